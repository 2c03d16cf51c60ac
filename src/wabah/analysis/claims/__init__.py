"""Judging what a paper claims.

A claim holds only by a proof, or by a computation at the values that it is about. It fails by a counterexample.
Anything else is undecided, since a search that finds no counterexample proves nothing.

`judge` hands each claim to the module for its kind: `reproduction`, `equilibria`, `stability`, `bifurcation` or
`positivity`. They share `identities`, which proves two formulas equal, `trials`, which gives the values at which to
look for a counterexample, and `rulings`, which holds a verdict and its evidence.
"""
