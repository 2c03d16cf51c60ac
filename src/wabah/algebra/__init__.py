"""Exact polynomials, roots and signs. Nothing here knows of epidemics."""
