"""The words for each kind of note."""
