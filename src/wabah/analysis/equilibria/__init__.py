"""The states of rest: at the file's values, and as formulas."""
