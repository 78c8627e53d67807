"""Signs that a table was misread, though every cell could be read."""
