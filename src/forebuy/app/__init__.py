"""The browser app: a form over the same functions as the command line."""
