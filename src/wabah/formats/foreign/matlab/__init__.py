"""The right-hand sides that MATLAB users hand to ode45 and dde23.

The file is followed with formulas in place of numbers. `source` splits it into functions and statements, `formulas`
gives each expression one of the `values`, `interpreter` follows the assignments, `solver` makes sense of the call of
the solver, and `reader` names the classes and builds the model.
"""
