"""A function for each command. Heavy libraries are imported late, as `forebuy.NAME` also does."""
