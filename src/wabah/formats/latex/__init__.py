"""Reading a model from the LaTeX of a paper."""
