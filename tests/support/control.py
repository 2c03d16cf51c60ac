"""A problem of optimal control that several tests share."""

VACCINE = """dS/dt = -beta*S*I - u*S; dI/dt = beta*S*I - gamma*I; dR/dt = gamma*I + u*S; control u: 0 .. 0.2;
beta = 0.6; gamma = 0.2; S(0) = 0.99; I(0) = 0.01; R(0) = 0; time: 0 .. 50;"""
