"""Expressions for the tests of the algebra."""

from wabah.formats.epi import parse_model


def read(written):
    return parse_model(f"z' = {written}").rates["z"]


def random_fraction(pick, depth=3):
    """The text of a rational function of a, b and c."""
    if depth == 0:
        return pick.choice(["a", "b", "c", "2", "(a + b)", "(1 - c)"])
    a, b = random_fraction(pick, depth - 1), random_fraction(pick, depth - 1)
    return pick.choice([f"({a} + {b})", f"({a} + {b})", f"({a} - {b})", f"{a}*{b}", f"{a}/(a + 3*c)"])
