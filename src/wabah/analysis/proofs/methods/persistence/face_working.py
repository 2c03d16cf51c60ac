"""How the classes in a face come to rest, as a proof of persistence prints it."""

from collections.abc import Sequence

from wabah.analysis.proofs.evident import shortened
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.steps import Chain, Either, Step, Where, chain, rate
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.invasion import Invasion
from wabah.checker.lasalle import restoring_matrix, restoring_rate
from wabah.checker.theorems.persistence import Persistent
from wabah.messages import Message, listing, message
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, Expr, add, symbol


class FaceWorking:
    """`at_rest` has the printed value of each class that the steps so far have brought to rest."""

    def __init__(self, proof: Proof[Persistent], invasion: Invasion) -> None:
        self._proof, self._invasion = proof, invasion
        self._setting = proof.theorem.setting
        self.at_rest = dict.fromkeys(invasion.classes, ZERO)

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for group in self._invasion.groups:
            steps.append(self._coming_to_rest(group))
            self.at_rest |= {name: self._value(name) for name in group}
        return steps

    def _value(self, name: str) -> Expr:
        if self._invasion.state[name] == ZERO:
            return ZERO
        return self._proof.problem.system.notation.disease_free_value(name)

    def _are_at_rest(self, classes: Sequence[str]) -> Message:
        return listing(Hypothesis(symbol(name), "=", self._value(name)) for name in classes)

    def _becomes(self, name: str, form: Expr) -> Chain:
        removed = {own: substitute(value, self.at_rest) for own, value in self._setting.removed.items()}
        return chain(rate(name), ("=", form), where=Where(values={**removed, **self.at_rest}))

    def _coming_to_rest(self, classes: Sequence[str]) -> Step:
        """Each rate is written in the distances from the values at rest."""
        proof, equations, at_rest = self._proof, self._proof.equations_of(classes), self._are_at_rest(classes)
        briefly = message("There {equations} leave only {at_rest}.", equations=equations, at_rest=at_rest)
        # A printed step can give a class a value now, but not in the past.
        if any("lag" in self._setting.rates[name].ops for name in classes):
            return briefly
        gaps = {name: symbol(name) - self._value(name) for name in classes}
        given = self._setting, self._invasion.state, list(self.at_rest)
        if len(classes) == 1:
            name = classes[0]
            becomes = self._becomes(name, times(-shortened(proof, restoring_rate(*given, name)), gaps[name]))
            shown = message(
                "There {equations} becomes {rate}, so {at_rest}.", equations=equations, rate=becomes, at_rest=at_rest
            )
            return Either([shown], [briefly])
        rows = []
        for name, row in zip(classes, restoring_matrix(*given, classes), strict=True):
            terms = [times(shortened(proof, -entry), gap) for entry, gap in zip(row, gaps.values(), strict=True)]
            rows.append(self._becomes(name, add(terms)))
        shown = message(
            "There {equations} become {rates}. The matrix of these coefficients is stable, so {at_rest}.",
            equations=equations,
            rates=listing(rows),
            at_rest=at_rest,
        )
        return Either([shown], [briefly])
