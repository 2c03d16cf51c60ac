"""Judging what a paper claims. A claim holds only by a proof, or by a computation at the values that it is about."""
