"""Expressions that have derivatives of every order wherever they do not divide by zero."""

# not prose: its failure is for whoever writes a method

from collections.abc import Iterable
from collections.abc import Set as AbstractSet

from wabah.checker.arithmetic import require
from wabah.model.expression import Expr, as_number

_SMOOTH = frozenset({"name", "add", "neg", "mul", "inv", "exp"})


def is_smooth(root: Expr, varying: AbstractSet[str]) -> bool:
    """Whether it is made from these names by arithmetic, whole powers and exponentials alone."""
    return all(node.op in _SMOOTH or _is_whole_power(node) for node in root.walk() if node.names & varying)


def is_polynomial(root: Expr, varying: AbstractSet[str]) -> bool:
    """In these names, by its form."""
    return all(
        node.op in ("name", "add", "neg", "mul") or (_is_whole_power(node) and (as_number(node.args[1]) or 0) > 0)
        for node in root.walk()
        if node.names & varying
    )


def _is_whole_power(node: Expr) -> bool:
    exponent = as_number(node.args[1]) if node.op == "pow" else None
    return exponent is not None and exponent.denominator == 1


def divisors_of_smooth(roots: Iterable[Expr], varying: AbstractSet[str]) -> list[Expr]:
    """All that they divide by, at any depth. Where none of those is 0, they are defined and smooth in these names."""
    found = []
    for root in roots:
        require(is_smooth(root, varying), "a function may not be smooth")
        for node in root.walk():
            if node.op == "inv" or (node.op == "pow" and (as_number(node.args[1]) or 0) < 0):
                found.append(node.args[0])
    return list(dict.fromkeys(found))
