"""The numerical analysis of a model with indices, in vectors and sparse matrices.

A *family* is a class with its subscripts left open, such as S[i]. A *place* is one choice of subscripts: a patch, an
age group, or a pair of them. Nothing here is symbolic class by class, and no large matrix is ever made dense.

    structure      which families are infected, and which terms infect
    study          the rates as functions of a vector, the disease-free state, F and V
    totals         the conserved totals
    generation     R0, and the eigenvectors that belong to it
    blocks         F and V in block form
    elasticities   how R0 moves with each constant
    response       thresholds, and a formula for R0 where one fits
    isolation      what it means to cut the links between places
    spread         each place's R0 in isolation, share of R0 and type reproduction number
    endemic        the equilibria with disease
    stability      their local stability, with or without delays
    branches, survey, diagram, delays
                   equilibria as one parameter moves
    claims         verdicts on a paper's claims
    remarks        warnings and notes
"""
