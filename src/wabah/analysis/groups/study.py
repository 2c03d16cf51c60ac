"""The numerical facts about a model with indices, each worked out when it is first asked for."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from wabah.algebra.newton import Array
from wabah.algebra.sparse import Solver, Sparse
from wabah.analysis.groups.generation import Generation
from wabah.analysis.groups.structure import Structure
from wabah.analysis.groups.totals import Totals, conserved
from wabah.analysis.reproduction.matrices import NoReproductionNumber
from wabah.model.groups.indexed import IndexedModel
from wabah.simulation.groups.field import Field
from wabah.simulation.groups.graph import selection
from wabah.simulation.groups.network import Network

# The longest implicit step, in units of the fastest rate. A longer one would let rounding move a conserved total.
LONGEST_STEP = 1e7


class GroupStudy:
    """`infected`, `healthy` and `active` are positions in the vector of all classes. The active are both together,
    and leave out the running counts. `settling` are the healthy classes that come to rest without disease."""

    def __init__(
        self,
        indexed: IndexedModel,
        at: float | None = None,
        structure: Structure | None = None,
        overrides: Mapping[str, tuple[Array, Array]] | None = None,
    ) -> None:
        self.indexed, self.groups, self.at = indexed, indexed.groups, at
        self.structure = structure or Structure(indexed)
        self.time = indexed.start_time if at is None else at
        self.is_stand_in = at is None and indexed.depends_on_time
        self.network = Network(indexed, overrides)
        self.rates = Field(self.network, self.network.rates, self.time)
        system = self.structure.system
        self.infected, self.healthy, self.active = map(
            self.positions, (system.infected, system.uninfected, system.states)
        )
        self.settling = self.positions(tuple(f for f in system.uninfected if f not in self.structure.held))
        self.initial: Array = np.array(self.network.initial.value)
        self.size = float(np.abs(self.initial).max()) or 1.0

    def moved(self, values: Mapping[str, float]) -> "GroupStudy":
        changed = self.indexed.with_numbers(values)
        assert isinstance(changed, IndexedModel)
        return GroupStudy(changed, self.at, self.structure)

    def positions(self, families: tuple[str, ...]) -> Array:
        return np.concatenate([np.empty(0, dtype=int), *map(self.groups.span, families)])

    @cached_property
    def places(self) -> Array:
        """A number for each class, shared by those with the same subscripts."""
        groups, starts, parts = self.groups, dict[object, int](), list[Array]()
        for family in groups.equations:
            parts.append(
                starts.setdefault(groups.axes_of(family), sum(len(part) for part in parts))
                + np.arange(groups.size(family))
            )
        return np.unique(np.concatenate(parts), return_inverse=True)[1]

    @cached_property
    def totals(self) -> Totals:
        system = self.structure.system
        return conserved(self.rates, [*reversed(system.uninfected), *system.infected], self.places, self.size)

    @cached_property
    def to_susceptible(self) -> Sparse:
        """The map that makes everyone susceptible where they are."""
        groups, targets = self.groups, np.arange(self.groups.count)
        for family, home in self.structure.homes.items():
            shape, own = groups.shape(home), np.arange(groups.size(family))
            is_within = groups.axes_of(family)[: len(shape)] == groups.axes_of(home)
            targets[groups.span(family)] = groups.offsets[home] + own * groups.size(home) // len(own) * is_within
        kept = self.active[~np.isin(targets[self.active], self.infected)]
        return selection(targets[kept], kept, (groups.count, groups.count))

    @cached_property
    def no_source(self) -> str:
        trial = self.size * (0.5 + np.random.default_rng(0).random(self.groups.count))
        trial[self.infected] = 0
        moving = self.infected[np.nan_to_num(self.rates(trial)[self.infected]) != 0]
        return f"{self.indexed.states[moving[0]]} changes when no one is infected" if len(moving) else ""

    @cached_property
    def disease_free(self) -> Array:
        """Where the classes settle without disease, when everyone starts susceptible. Implicit Euler steps of growing
        length lead there, and keep every conserved total."""
        if not len(self.infected):
            raise NoReproductionNumber("no infected classes could be worked out (name them with 'infected:')")
        if self.no_source:
            raise NoReproductionNumber(self.no_source)
        state, own, length = self.to_susceptible @ self.initial, self.settling, LONGEST_STEP
        for family in (f for f in self.structure.susceptible if not state[self.groups.span(f)].any()):
            if self.totals.weights[:, self.groups.span(family)].nnz:
                raise NoReproductionNumber(f"there is no value for {self.groups.general(family)}(0)")
            state[self.groups.span(family)] = self.size
        for _ in range(300):
            rates, slopes = self.rates(state)[own], self.rates.jacobian(state)[own][:, own]
            if not np.isfinite(rates).all():
                break
            turnover = abs(slopes) @ state[own]
            if (np.abs(rates) <= 1e-13 * turnover + 1e-16 * turnover.max(initial=0)).all():
                return state
            try:
                trial = state[own] + self.relaxation(slopes, length)[0](rates)
            except np.linalg.LinAlgError:
                trial = np.full(len(own), np.nan)
            if -1e-9 * trial.max() <= trial.min() and trial.max() < 1e30 * self.size:
                state[own], length = (
                    np.where(trial < 1e-14 * min(self.size, state.max()), 0, trial),
                    min(4 * length, LONGEST_STEP),
                )
            else:
                length /= 30
        raise NoReproductionNumber("the uninfected classes come to no state of rest at which the rates are defined")

    def relaxation(self, slopes: Sparse, length: float = LONGEST_STEP) -> tuple[Solver, float]:
        """For an implicit step of the healthy classes: the solver, and one over the step."""
        pull = (float(np.abs(slopes.data).max(initial=0)) or 1.0) / length
        return Solver(pull * sparse.identity(len(self.settling)) - slopes, self.places[self.settling]), pull

    def matrices(self, state: Array) -> tuple[Sparse, Sparse]:
        """F and V."""
        if not self.structure.new:
            raise NoReproductionNumber("no term was found that makes new infections; name one with 'new infections in'")
        new, whole = (
            field.jacobian(state)[self.infected][:, self.infected]
            for field in (Field(self.network, self.network.of_classes(self.structure.new), self.time), self.rates)
        )
        transitions = new - whole
        return new, transitions.multiply(abs(transitions) > 1e-13 * abs(new)).tocsr() if np.isfinite(
            transitions.data
        ).all() else transitions

    @cached_property
    def _generation(self) -> Generation | str:
        try:
            return Generation(*self.matrices(self.disease_free), self.places[self.infected])
        except NoReproductionNumber as stop:
            return str(stop)

    @property
    def generation(self) -> Generation | None:
        return None if isinstance(self._generation, str) else self._generation

    @property
    def reason(self) -> str:
        """Why there is no R0."""
        return self._generation if isinstance(self._generation, str) else ""

    @property
    def r0(self) -> float:
        return self.generation.value if self.generation else np.nan

    @cached_property
    def without_disease(self) -> Array | None:
        """The disease-free state, if it is an equilibrium."""
        if self.structure.held:
            return None
        try:
            return self.disease_free
        except NoReproductionNumber:
            return None

    def by_family(self, state: Array) -> dict[str, float]:
        return {family: float(state[self.groups.span(family)].sum()) for family in self.structure.system.states}
