"""The answers of `check`, `bifurcate`, `delay`, `fit` and `control`, each on one screen that looks like `analyze`'s.

Each module gives an `Answer`, and `frame` fits it to the screen.
"""
