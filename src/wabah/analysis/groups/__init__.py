"""The numerical analysis of models with indices, on sparse matrices. Every result here is computed, not proved."""
