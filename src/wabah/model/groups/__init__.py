"""Models with indices: families of classes and parameters, kept as they were written."""
