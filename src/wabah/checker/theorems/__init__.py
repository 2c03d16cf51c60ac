"""One file for each theorem. Its docstring numbers the hypotheses, and each obligation names the one that it serves."""
