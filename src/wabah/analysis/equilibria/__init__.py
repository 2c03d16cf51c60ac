"""The equilibria of x' = f(x): the solutions of f(x) = 0 with x >= 0.

Two questions are asked, by separate routes. Both start from `polynomials`, which clears the denominators of f(x) = 0.

At the given values, `solving` finds every equilibrium as numbers, and says whether its list is proved complete.

For all parameters, `endemic_forms` finds the states with disease as formulas. It draws on:

- `symmetry`: the classes that can be taken equal, as in identical patches.
- `endemic_equations`: the equations, and the changes of variable that keep their solution short.
- `force_polynomial` and `descartes`: where there is no formula, a polynomial and the signs of its coefficients.
- `closed_forms` and `threshold_forms`: a state as formulas, written with R0 where that helps.

`found` joins the two answers for one state, and `batch` evaluates the formulas on the many rows of a sweep.
"""
