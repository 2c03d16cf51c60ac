"""Many runs of one model: sweeps, sensitivity, fitting and control.

A sweep goes through these modules, in this order:

    requests     turns the user's options into a design
    designs      the sets of values to try, a row for each run
    quantities   what is wanted of each run: R0, peak:I, endemic:S, ...
    evaluator    the job, and what any evaluator of it must do
    choice       picks `written_out` for an ordinary model, and `groups` for a large one with indices
    sweep        runs the design in chunks, here or on a `cluster`, into a `table` and its `journal` on disk

The package `sensitivity` makes designs of its own and sweeps them. `fitting` and `control` run the model themselves.
"""
