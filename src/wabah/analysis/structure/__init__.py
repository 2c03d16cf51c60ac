"""The structure of a model, which is settled once, before any question is asked.

`settling.settle` goes through these steps in order, and each uses only those before it:

1. `flows`: the terms of each rate, and which of them are the two ends of one flow.
2. `infected`: the infected classes.
3. `special_values`: the exponents, zeros and equalities that the formulas must keep.
4. `running_counts`: the classes that only count events, which are left out.
5. `totals`: the conserved totals.
6. `feasible`: the region in which the model has a meaning.

The result is a `system.System`, which never changes. For a population that grows without end, `growth` gives the system
of its fractions instead.
"""
