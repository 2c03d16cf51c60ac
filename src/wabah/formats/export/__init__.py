"""Writing a model in the model language, and for other programs."""
