"""An audit of the statements that Wabah marks as proved.

For a random model it takes each proved statement, draws parameters that meet exactly the printed hypotheses, and looks
for a counterexample. It sees only the JSON of the analysis, and computes with NumPy, SciPy and mpmath.
`make audit` runs the long form, and test_audit.py the quick one.
"""
