"""Files for people's spreadsheets, from plain rows."""
