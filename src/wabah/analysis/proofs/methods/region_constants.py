"""Names for the constants of a region, as papers give them: mu_min for a least rate, and C1 for a long limit."""

import re
from itertools import count

from wabah.algebra.shortening import length
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.totals import initial_values
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.invariant_region import Region
from wabah.model.calculus import substitute, transform
from wabah.model.expression import EXTREMES, Expr, members, symbol
from wabah.model.terms import canonical

# In characters. A longer one gets a name.
_LONGEST_LIMIT = 28


class RegionConstants:
    """The `meanings` of the names come in an order in which each uses only those before it."""

    def __init__(self, proof: Proof, region: Region) -> None:
        self._proof, self._notation = proof, proof.problem.system.notation
        self._initial = initial_values(proof.prover, region.bounds)
        self._extremes: dict[str, Expr] = {}
        self._limits: dict[Expr, Expr] = {}
        self.meanings: dict[Expr, Expr] = {}
        for bound in region.bounds:
            self._name_extremes(bound.rate, "mu")
            for constant in (*bound.weights, bound.limit):
                self._name_extremes(constant, "c")
            if bound.limit not in self._limits and self._length(limit := self.printed(bound.limit)) > _LONGEST_LIMIT:
                name = proof.letter(Role.LIMIT, len(self._limits) + 1)
                self._limits[bound.limit], self.meanings[name] = name, limit

    def _name_extremes(self, root: Expr, letter: str) -> None:
        """By the letter that the members share, as alpha1 and alpha2 do, or else by this one."""
        definitions = self._proof.problem.system.model.definitions
        for node in root.walk(is_opened=lambda node: node.op not in EXTREMES):
            if node.op not in EXTREMES or canonical(node) in self._extremes:
                continue
            for member in members(node):
                self._name_extremes(member, "c")
            stems = {re.split(r"[_\d\[]", member.name)[0] for member in members(node)}
            stem = stems.pop() if len(stems) == 1 and "" not in stems else letter
            wishes = (symbol(self._notation.fresh(f"{stem}_{node.op}{k if k > 1 else ''}")) for k in count(1))
            name = next(wish for wish in wishes if wish not in self.meanings and wish.name not in definitions)
            self.meanings[name] = self._notation.abbreviated(self.named(node))
            self._extremes[canonical(node)] = name

    def _length(self, node: Expr) -> int:
        return length(self._notation.in_named_sums(node))

    def named(self, root: Expr) -> Expr:
        """With the names of the minima and the maxima, and otherwise as it is."""
        return transform(root, self._name_of, fold=False) if self._extremes else root

    def _name_of(self, node: Expr) -> Expr | None:
        if node.op not in EXTREMES:
            return None
        return self._extremes.get(canonical(self._notation.unabbreviated(node)), self._extremes.get(canonical(node)))

    def printed(self, constant: Expr) -> Expr:
        """Simplified, and as a multiple of a named limit if that is shorter."""
        short = self._proof.short
        forms = [short(constant)]
        for limit, name in self._limits.items():
            multiple = short(constant / limit)
            if "inv" not in multiple.ops or multiple.names <= forms[0].names:
                forms.append(multiple * name)
        return min((self.named(substitute(form, self._initial, fold=False)) for form in forms), key=self._length)
