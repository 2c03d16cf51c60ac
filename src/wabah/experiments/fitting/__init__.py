"""Estimating parameters from case data, by maximum likelihood. `fit` puts these modules together:

observations, clock   the counts y_j, what each one counts, and when
unknowns              what is estimated, and the coordinates z in which the search moves
trial_model           the model with the values of z in place
noise_kinds, noise    the distribution of a count about its mean
likelihood            the means m_j(z) that the model gives, and the cost -2 log L(z)
reproduction          R0 as a function of z
search                the method of Levenberg and Marquardt
profiles, estimates   intervals from the profile likelihood
diagnostics           what should make the user doubt the result
"""
