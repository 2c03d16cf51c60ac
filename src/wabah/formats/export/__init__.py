"""Writing a model in the model language, and for other programs. `formats.writing` lists the writers."""
