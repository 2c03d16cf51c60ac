"""Models with indices as operations on vectors and sparse matrices, and their integration."""
