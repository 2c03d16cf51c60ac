"""The immutable model: expressions, equations, values and source positions."""
