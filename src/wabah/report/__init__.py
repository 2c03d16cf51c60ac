"""Results become one document tree, which is written for a terminal or as HTML."""
