"""The two ways in which a check ends early. A check that returns has tried its statement and found nothing wrong."""


class Broken(Exception):
    """A counterexample was found. The message gives it."""


class Inconclusive(Exception):
    """Nothing was learnt: a state was not found, an eigenvalue is 0, or a rate is undefined."""


def show(values):
    return ", ".join(f"{name} = {float(value):.12g}" for name, value in values.items())
