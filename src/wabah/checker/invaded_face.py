"""The solutions in an invariant face that are bounded for all time, and two ways to learn where they lie.

`Linear`     Some classes come to rest, by the lemma in `checker.lasalle`.
`Between`    A class rises below one level and falls above another, so it keeps between them. This serves where its
             value at rest is irrational.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import assert_never

from wabah.checker.arithmetic import require
from wabah.checker.lasalle import comes_to_rest, rate_with
from wabah.checker.limit_system import LimitSystem
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State
from wabah.checker.signs import Fact
from wabah.model.calculus import substitute
from wabah.model.expression import Expr, symbol


@dataclass(frozen=True)
class Linear:
    classes: tuple[str, ...]


@dataclass(frozen=True)
class Between:
    name: str
    lowest: Expr
    highest: Expr


Finding = Linear | Between


@dataclass(frozen=True)
class Face:
    """On its solutions, the classes `at_rest` have their values in the `state`, and the `bounds` hold."""

    known: LimitSystem
    state: State
    at_rest: tuple[str, ...]
    bounds: tuple[Fact, ...] = ()

    def there(self, node: Expr) -> Expr:
        values = {name: self.state[name] for name in self.at_rest}
        return substitute(self.known.setting.on_the_level_set(node), values)

    def after(self, finding: Finding) -> "Face":
        if isinstance(finding, Between):
            y = symbol(finding.name)
            return replace(self, bounds=(*self.bounds, Fact(y - finding.lowest), Fact(finding.highest - y)))
        return replace(self, at_rest=(*self.at_rest, *finding.classes))

    def obligations(self, finding: Finding) -> Iterator[Obligation]:
        match finding:
            case Linear(classes):
                for obligation in comes_to_rest(self.known.setting, self.state, self.at_rest, classes):
                    yield replace(obligation, positive=self.known.positive)
            case Between():
                yield from self._between(finding)
            case _:
                assert_never(finding)

    def _between(self, finding: Between) -> Iterator[Obligation]:
        """At its least value on these solutions, and at its greatest, the class has the rate 0."""
        setting, y = self.known.setting, symbol(finding.name)
        setting.require_constant(finding.lowest, finding.highest)
        require(finding.name in setting.reduced.keys() - set(self.at_rest), "not a class that may move")
        rate, positive = rate_with(setting, self.state, self.at_rest, finding.name), self.known.positive
        yield Obligation(f"{y} rises from below", rate, "positive", (Fact(finding.lowest - y),), positive)
        yield Obligation(f"{y} falls from above", -rate, "positive", (Fact(y - finding.highest),), positive)
