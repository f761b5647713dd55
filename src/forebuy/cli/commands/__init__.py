"""One module a command, each with a `run` that imports the heavy libraries late."""
