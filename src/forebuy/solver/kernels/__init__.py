"""The compiled loops. All compiled code lives here, and knows only arrays."""
