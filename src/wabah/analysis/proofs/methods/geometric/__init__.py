"""The methods for a block that need no Lyapunov function, and no formula for the equilibrium."""
