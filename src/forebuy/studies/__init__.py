"""Questions that are answered by solving one problem or many."""
