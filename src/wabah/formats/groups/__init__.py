"""Reading models with indices."""
