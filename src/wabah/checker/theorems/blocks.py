"""Global stability of the endemic state, by its attractor and a block at a time.

Theorem. Besides G1 to G4 of `GloballyStable`, suppose that:

  K1. The system is uniformly persistent, and every class is positive on the attractor of that theorem.
  K2. The classes of the limit system fall into blocks, each of which depends only on itself and on earlier ones.
  K3. For each block in turn, with the earlier ones at rest, the attractor is one point.

Then the attractor of the whole system is one point. That is an equilibrium, and the only one with the classes of the
cores positive. An attractor draws in a whole neighbourhood at once, so the equilibrium is stable as well.

Each theorem in K3 may suppose A1 to A4 of `PointAttractor`. The states with the totals at their limits and the earlier
blocks at rest form a convex invariant set that holds the attractor, and the projection of that set on the block gives
A1. An equilibrium with every class positive exists by K1, and lies in the attractor, which gives A4.
"""

# not prose: the labels and failures are for whoever writes a method

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from wabah.checker.arithmetic import require
from wabah.checker.attractor import PointAttractor
from wabah.checker.block import Block
from wabah.checker.obligation import Obligation
from wabah.checker.setting import State
from wabah.checker.signs import Fact
from wabah.checker.stability import GloballyStable
from wabah.checker.theorems.persistence import Persistent
from wabah.model.calculus import substitute
from wabah.model.expression import as_number, names_in


class AtRest(NamedTuple):
    """A block, with the theorem that its attractor is one point, and what that theorem supposes of the constants."""

    block: Block
    theorem: PointAttractor
    hypotheses: tuple[Fact, ...]

    def within_the_whole(self, obligation: Obligation) -> Obligation:
        """One of the theorem's, as the certificate of the whole system has it."""
        facts = (*obligation.facts, *self.hypotheses)
        return replace(obligation, facts=facts, positive=self.block.setting.positive)


@dataclass(frozen=True)
class ByBlocks(GloballyStable):
    allows_delays: ClassVar[bool] = True

    persistence: Persistent
    # The classes that a start must have positive.
    present: tuple[str, ...]
    # The `state` if there is one, and else a new symbol for each class.
    at_rest: State
    # What the theorems on the blocks may suppose of the parameters.
    conditions: tuple[Fact, ...]
    blocks: tuple[AtRest, ...]

    @property
    def positive_classes(self) -> tuple[str, ...]:
        return self.present

    def argument(self) -> Iterator[Obligation]:
        persistence, attractor = self.persistence, self.persistence.attractor
        its_foundations = persistence.setting, persistence.positivity, persistence.region
        require(its_foundations == (self.setting, self.positivity, self.region), "a part is about another model")
        require(all(set(core) & set(self.present) for core in persistence.cores), "a start may lack a whole core")
        require(attractor.positive == set(self.setting.classes), "a class may be 0 on the attractor")  # K1
        yield from persistence.argument()
        yield from self._values_at_rest()
        for condition in self.conditions:
            self.setting.require_constant(condition.value)
            # It may be about a parameter that a block has freed. The blocks take each such name to be positive.
            given = (self.setting.given[name] for name in condition.value.names & self.setting.given.keys())
            require(all((as_number(value) or 0) > 0 for value in given), "a condition has a value that is not positive")
            value = substitute(condition.value, self.setting.given)
            yield Obligation("a condition", value, "positive" if condition.strict else "nonnegative")
        earlier: tuple[str, ...] = ()
        for part in self.blocks:
            block = part.block
            require((block.attractor, block.at_rest, block.earlier) == (attractor, self.at_rest, earlier), "not next")
            yield from self._of_a_block(part)
            earlier += block.classes
        require(set(earlier) == attractor.setting.reduced.keys(), "a class is in no block")  # K2

    def _values_at_rest(self) -> Iterator[Obligation]:
        setting, attractor = self.setting, self.persistence.attractor
        if self.state is None:
            require(self.at_rest.keys() == set(setting.classes), "not a state")
            require(all(value.op == "name" for value in self.at_rest.values()), "a value at rest is not a symbol")
            facts = (fact.value for fact in (*attractor.facts, *self.conditions))
            in_use = names_in([*setting.rates.values(), *attractor.setting.removed.values(), *facts])
            symbols = names_in(self.at_rest.values()) - in_use - {*setting.model.parameters, *setting.model.states}
            require(len(symbols) == len(self.at_rest), "a symbol for a value at rest is not new")
            setting.require_constant(*self.at_rest.values())
            return
        # A positive equilibrium among the starts of the theorem lies in the attractor.
        require(self.at_rest == self.state, "the values at rest are not those of the state")
        for name, value in self.state.items():
            yield Obligation(f"{name} at rest", value, "positive")
        for fact in self.persistence.known[0].facts:
            yield Obligation("the state is in the region", substitute(fact.value, self.state), "nonnegative")

    def _of_a_block(self, part: AtRest) -> Iterator[Obligation]:
        """K3."""
        block, theorem, hypotheses = part
        require(theorem.setting is block.setting, "a theorem is about another block")
        require(theorem.state in (None, block.state), "a theorem is about another state")
        require(set(theorem.facts) <= set(block.facts), "a fact is not known of the attractor")
        known = block.known_of_the_constants(self.conditions, has_a_state=theorem.state is not None)
        known += [Fact(fact.value) for fact in known]
        require(set(hypotheses) <= set(known), "a hypothesis of a block is not known")
        yield from block.obligations()
        yield from map(part.within_the_whole, theorem.obligations())
