"""The immutable model, and the expression trees that it is made of.

Start with `expression` and `model`. Then `calculus` substitutes and differentiates, `evaluation` computes values,
`terms` splits a rate into its terms, and `printing` writes text and LaTeX. `groups` holds the models with indices.
"""
