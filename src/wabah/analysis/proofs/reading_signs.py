"""Witnesses for the inequalities that a proof prints, found as a reader finds them: term by term, factor by factor.

A printed formula is mostly written so that its sign can be read off, once the signs of a few brackets such as 1 - R0
are known. So only those brackets go to the search in `witnesses`, which would otherwise multiply everything out.
"""

import numpy as np

from wabah.algebra.budget import Budget
from wabah.analysis.proofs.prover import Prover
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Domain, Fact, cited
from wabah.model.evaluation import Columns
from wabah.model.expression import ONE, Expr, as_number, names_in

_TRIALS = 400


class SignReader:
    def __init__(self, prover: Prover, budget: Budget) -> None:
        self._prover, self._budget = prover, budget
        self._found: dict[tuple[Expr, frozenset[str], tuple[Fact, ...], bool], Expr | None] = {}

    def witness(self, target: Expr, domain: Domain, strict: bool) -> Expr | None:
        """For target >= 0, or target > 0 if `strict`."""
        key = target, domain.nonnegative, tuple(domain.facts), strict
        if key not in self._found:
            found = self._read_off(target, domain, strict)
            if not found and not _has_a_counterexample(target, domain):
                found = self._prover.witness_in(domain, target, strict, self._budget)
            self._found[key] = found
        return self._found[key]

    def _read_off(self, node: Expr, domain: Domain, strict: bool) -> Expr | None:
        needed = POSITIVE if strict else NONNEGATIVE
        for plain in (node, cited(node * ONE)):
            if domain.sign(plain, None if strict else []) >= needed:
                return plain
        sign, inner = (-1, node.args[0]) if node.op == "neg" else (1, node)
        if inner.op == "add":
            return self._of_sum(_uncancelled([term if sign == 1 else -term for term in inner.args]), domain, strict)
        if inner.op in ("mul", "inv", "pow"):
            found = self._signed(inner, domain, strict)
            return found[1] if found and found[0] == sign else None
        return None

    def _of_sum(self, terms: list[Expr], domain: Domain, strict: bool) -> Expr | None:
        if any(domain.sign(-term, []) >= NONNEGATIVE for term in terms):
            return None
        parts, lacks_a_positive_term = [], strict
        for term in terms:
            part = self.witness(term, domain, True) if lacks_a_positive_term else None
            if part:
                lacks_a_positive_term = False
            elif not (part := self.witness(term, domain, False)):
                return None
            parts.append(part)
        return None if lacks_a_positive_term else Expr("add", tuple(parts))

    def _signed(self, node: Expr, domain: Domain, strict: bool) -> tuple[int, Expr] | None:
        """A sign, and a witness for that sign times the node."""
        if domain.sign(node, None if strict else []) >= (POSITIVE if strict else NONNEGATIVE):
            return 1, node
        order = as_number(node.args[1]) if node.op == "pow" else None
        if node.op in ("neg", "mul", "inv"):
            sign, parts = -1 if node.op == "neg" else 1, []
            for arg in node.args:
                found = self._signed(arg, domain, strict or node.op == "inv")
                if found is None:
                    return None
                sign *= found[0]
                parts.append(found[1])
            return sign, parts[0] if node.op == "neg" else Expr(node.op, tuple(parts))
        if order is not None and order.denominator == 1 and order > 0:
            found = self._signed(node.args[0], domain, strict)
            return found and (found[0] ** int(order), Expr("pow", (found[1], node.args[1])))
        for sign in (1, -1):
            if witness := self.witness(node if sign == 1 else -node, domain, strict):
                return sign, witness
        return None


def _has_a_counterexample(target: Expr, domain: Domain) -> bool:
    """Whether it is plainly negative at a random point that meets the facts. A search that must fail is slow."""
    nodes = [target, *(fact.value for fact in domain.facts)]
    if any("lag" in node.ops for node in nodes):
        return False
    names = sorted(names_in(nodes))
    points = np.exp(np.random.default_rng(0).uniform(-1.5, 1.5, (_TRIALS, len(names))))
    values = Columns(nodes, names)(points)
    return bool(np.any((values[:, 0] < -1e-6) & np.all(values[:, 1:] > 1e-6, axis=1)))


def _uncancelled(terms: list[Expr]) -> list[Expr]:
    """Of the difference of two sides, the terms that are not on both. Any other sum is left as it is."""
    opened: list[Expr] = []
    for term in terms:
        if term.op == "neg" and term.args[0].op == "add":
            opened += [-part for part in term.args[0].args]
        else:
            opened += term.args if term.op == "add" else [term]
    left: list[Expr] = []
    for term in opened:
        if -term in left:
            left.remove(-term)
        else:
            left.append(term)
    return left if 0 < len(left) < len(opened) else terms
