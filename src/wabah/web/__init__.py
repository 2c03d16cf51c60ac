"""The workbench: a page on this computer, and the server and the workers behind it.

The page (static/) posts the model's text to `server`, which passes it to one of the `workers`. Each of those is a
process that runs the functions in `jobs`.
"""
