"""Small models with known bifurcations, and ways to read a diagram."""

import pytest

import wabah
from support import REFERENCE

# The Hopf normal form z' = (m + 2i) z + s z |z|^2, moved to (3, 3).
HOPF = "u = x - 3; v = y - 3; x' = m*u - 2*v + s*u*(u^2 + v^2); y' = 2*u + m*v + s*v*(u^2 + v^2)"
# Each loses stability where its rate times its delay is pi/2.
LINEAR = "x' = a - a*x(t - tau); a = 2; tau = 0.5; x(0) = 1.1"
HUTCHINSON = "x' = x*(1 - x(t - tau)); tau = 1; x(0) = 0.9"


def classic(name):
    return wabah.load(REFERENCE / f"{name}.epi")


def points_of(model, **ranges):
    """The type and the value of each bifurcation point."""
    return [(p["type"], p["value"]) for p in model.bifurcate(ranges, orbits=False).to_dict()["points"]]


def close(*points):
    """Pairs of a type and a value, to compare to eight digits."""
    return [(kind, pytest.approx(x, rel=1e-8)) for kind, x in points]


def late(model, until, name, **values):
    """The lowest and the highest value over the last tenth of a run."""
    series = model.with_values(values).simulate(until, rows=20_001)[name][-2000:]
    return series.min(), series.max()


def last_verdict(model, **options):
    """The JSON of `delay` for the last equilibrium."""
    return model.delay(**options).to_dict()["equilibria"][-1]
