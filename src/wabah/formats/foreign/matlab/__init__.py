"""The right-hand sides that MATLAB users hand to ode45 and dde23."""
