"""The theorems of a thesis: the search for their proofs, which `wabah.checker` then verifies.

`theorems.prove` poses a `Problem` for each subject, and hands it to the methods that `methods/__init__.py` lists for
that subject. A method guesses what its theorem needs, such as the weights of a Lyapunov function. The `Prover` finds a
witness for each obligation of that theorem, and has the certificate checked. docs/adding-a-method.md walks through
this.

    What a method uses       method, stability_methods, block_method, problem, prover, lasalle, characteristic
    Writing its steps        steps, evident, totals, at_rest, characteristic_steps; pencil, reasons, regions
    Verifying those steps    checked_steps, reading_signs
    How a sign is shown      witnesses, slacks
    From proofs to verdicts  theorems, subjects, attempts, well_posedness, persistence, global_stability, verdicts
    Where none is found      special_cases, simplifications, many_starts
    Refutations              leaks, obstacles
"""
