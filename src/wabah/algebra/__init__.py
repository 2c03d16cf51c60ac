"""The mathematics that knows nothing of epidemics.

Exact, on FLINT:

    budget            limits on symbolic work
    polynomials       the terms and the factors of one polynomial
    rational          rational functions of many variables
    reals             numbers that are exact or rigorously enclosed
    matrices          Gaussian elimination over rational functions
    signs             the sign of a formula for all positive values
    elimination       a polynomial system, split into simpler cases
    groebner          a system with finitely many solutions, as one polynomial in one unknown
    points            the real solutions of a case, with certified signs
    routh             the number of roots in the right half-plane
    quasipolynomials  the delays at which roots cross the imaginary axis
    shortening        a formula as a paper would print it
    nesting           a positive polynomial, printed with no minus sign
    exact_simplex     small linear programs
    graphs            reachability and block triangular form

In floating point:

    newton            the zeros of a system, from many starts
    bracketing        a zero of a function of one variable
    linear_programs   the simplex method
    curves            pseudo-arclength continuation
    settling_runs     which positive solutions of a stiff system come to rest
    delay_roots       the rightmost characteristic roots of a delay equation
    sparse            linear systems and eigenvalues of large matrices
"""
