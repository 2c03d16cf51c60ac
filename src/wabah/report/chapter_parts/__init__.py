"""The parts of a chapter that take work beyond the analysis. Each is a function that returns a `Part`."""
