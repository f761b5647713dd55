"""Numbers, dates and the words for them."""
