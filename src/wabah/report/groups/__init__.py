"""Documents, figures and data for models with indices."""
