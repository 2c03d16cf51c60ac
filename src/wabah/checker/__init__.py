"""The proof checker. It trusts the model's expression trees, FLINT's polynomial arithmetic and the textbook theorems.

Each file in `theorems/` states one theorem, and derives its hypotheses from the model's own rates as a list of
*obligations*: identities, and signs. For each sign, a *certificate* gives a *witness*: the same function, written so
that its sign can be read off. The search for proofs may be as clever and as wrong as it likes, for nothing is called
proved until `certificate.verify` has accepted it.

    certificate   obligations, certificates, and the check itself
    conclusions   what "bounded", "locally stable" and "globally stable" mean
    setting       the system of equations that a theorem is about
    arithmetic    when two expressions are the same function
    signs         when a sign can be read off an expression
    printed       the formulas that a proof prints, with the meanings of their symbols
    attractor     what a theorem on one block of a limit system must show

The other files are lemmas that several theorems use, such as `matrices`, `lasalle`, `volterra` and `invasion`.
"""
