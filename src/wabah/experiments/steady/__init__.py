"""R0, thresholds and equilibria of a written-out model, for many sets of values.

The structure of the model is worked out once, at values in general position (`general`). The rows are then done
together in floating point, and a row on which that casts doubt gets a full analysis of its own (`reproduction` and
`endemic`).
"""
