"""Delay equations: their linearisation, and stability as a delay grows.

linear          the matrices A_0, A_1, ... at an equilibrium, and its stability at the given delays
characteristic  the factors of the characteristic equation, and their polynomials in the frequency
verdicts        the results of `wabah delay`
every_delay     a verdict for every delay, by counting the roots that cross the imaginary axis
over_range      a verdict for a range of delays, from a traced branch
switches        the choice between those two for each equilibrium
"""
