"""Exactly one endemic equilibrium above a threshold, and none at or below it, from one equation in one unknown.

Some functions of the classes, the *forces*, get names, and the rates are rewritten with them. Each class and each force
then has an *equation*, which is 0 at an equilibrium: the rewritten rate of a class, or else the definition of a force
or of a removed class, less its name. One class or force is the *unknown* z. Delays play no part in an equilibrium.

Theorem. Let each class and force x have a value X(z), and let r be a constant, the *excess*. Suppose that:

  U1. With the forces put in, the rewritten rates are the rates, and they and the forces divide by nothing new.
  U2. The unknown is non-negative at each non-negative state.
  U3. All but the unknown fall into stages. With the values of the earlier stages put in, the equations of a stage are
      -M(z) (x - X(z)), where det M(z) > 0 for z >= 0.
  U4. For z >= 0 the values are defined, and the equations are defined at them. No class has a negative value. That of
      an infected class is 0 for z = 0, and positive for z > 0.
  U5. At the values, the equation of the unknown is -z c(z) G(z), where c > 0, and G(0) is -r times a positive constant.
  U6. G has exactly one positive root if r > 0, and none if r <= 0.

Then on the level set exactly one non-negative equilibrium has an infected class positive if r > 0, and at that one
they all are. If r <= 0, there is no such equilibrium.

Proof. By U1 to U3, a non-negative equilibrium is X(z) for some z >= 0. If it has disease, then z > 0 by U4, and so
G(z) = 0 by U5. Conversely, by U3 to U5, a positive root of G gives a non-negative equilibrium with every infected class
positive. Two roots give two equilibria, since z is a function of the state.

The two theorems below differ in how they show U6.
"""

# not prose: its labels and failures are for whoever writes a method

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import final

from wabah.checker.arithmetic import require
from wabah.checker.conclusions import HasOneEndemicState
from wabah.checker.matrices import determinant
from wabah.checker.obligation import Obligation
from wabah.checker.setting import SCALE, Setting, are_distinct_among
from wabah.checker.signs import NONNEGATIVE, POSITIVE, Fact
from wabah.checker.smooth import divisors_of_smooth
from wabah.model.calculus import derivative, jacobian, substitute, without_lags
from wabah.model.expression import TIME, ZERO, Expr, add, names_in, symbol
from wabah.model.terms import canonical

# The unknown. Obligations range over all its non-negative values.
Z = symbol(SCALE)


def equations_at_rest(setting: Setting, forces: Mapping[str, Expr], rewritten: Mapping[str, Expr]) -> dict[str, Expr]:
    defined = {name: value - symbol(name) for name, value in (*setting.removed.items(), *forces.items())}
    return {name: rewritten[name] for name in setting.reduced} | defined


def polynomial(coefficients: Sequence[Expr], variable: Expr = Z) -> Expr:
    """Its coefficients are given from the constant term up."""
    return add(a * variable**k for k, a in reversed(list(enumerate(coefficients))))


@dataclass(frozen=True)
class Reduction:
    forces: Mapping[str, Expr]
    rewritten: Mapping[str, Expr]
    unknown: str
    stages: tuple[tuple[str, ...], ...]
    # X(z), for each class and each force.
    values: Mapping[str, Expr]


@dataclass(frozen=True)
class OneEquation(HasOneEndemicState):
    infected: tuple[str, ...]
    excess: Expr
    reduction: Reduction
    # c(z), and -G(0)/r.
    scale: Expr
    multiple: Expr

    @property
    @abstractmethod
    def function(self) -> Expr:
        """G(z)."""

    @abstractmethod
    def has_one_root(self) -> Iterator[Obligation]:
        """U6, given that G is smooth for z >= 0, and that G(0) has the sign of -r."""

    @property
    def equations(self) -> dict[str, Expr]:
        return equations_at_rest(self.setting, self.reduction.forces, self.reduction.rewritten)

    @final
    def obligations(self) -> Iterator[Obligation]:
        self.setting.require_autonomous(delays_allowed=True)
        self._require_the_right_names()
        yield from self.setting.level_set_is_invariant()
        yield from self._is_the_same_system()  # U1
        unknown = self.reduction.unknown
        yield Obligation("the unknown", self.reduction.forces.get(unknown, symbol(unknown)), "nonnegative")  # U2
        yield from self._is_the_one_equation()  # U5
        yield from self.has_one_root()  # U6
        yield from self._values_are_states()  # U4
        for count in range(len(self.reduction.stages)):  # U3
            yield from self._stage(count)

    @property
    def _rates(self) -> dict[str, Expr]:
        return {name: without_lags(rate) for name, rate in self.setting.rates.items()}

    def _require_the_right_names(self) -> None:
        setting, reduction = self.setting, self.reduction
        forces, values = reduction.forces, reduction.values
        in_use = names_in([*setting.rates.values(), *setting.removed.values(), *forces.values()])
        require(forces.keys().isdisjoint({TIME, SCALE, *setting.model.states, *in_use}), "a force has a name in use")
        names = [*setting.classes, *forces]
        solved = [reduction.unknown, *(name for stage in reduction.stages for name in stage)]
        require(sorted(solved) == sorted(names) == sorted(values), "the stages do not have each name once")
        require(reduction.rewritten.keys() >= setting.reduced.keys(), "a rate is missing")
        require(values[reduction.unknown] == Z, "the value of the unknown is not itself")
        require(self.infected and are_distinct_among(self.infected, setting.classes), "not a set of classes")
        require(SCALE not in names_in(self.equations.values()), "an equation has the value of the unknown")
        of_z = [*values.values(), self.scale, self.function]
        require(names_in([*of_z, self.excess, self.multiple]).isdisjoint(names), "a value depends on the state")
        setting.require_constant(self.excess, self.multiple)

    def _divisors(self, nodes: Iterable[Expr]) -> list[Expr]:
        return divisors_of_smooth(nodes, {SCALE, *self.reduction.values})

    def _is_the_same_system(self) -> Iterator[Obligation]:
        reduction, rates = self.reduction, self._rates
        known = set(map(canonical, self._divisors(rates.values())))
        for divisor in self._divisors(self.equations.values()):
            require(divisor.names.isdisjoint(reduction.values) or canonical(divisor) in known, "there is a new divisor")
        for name in self.setting.reduced:
            difference = substitute(reduction.rewritten[name], reduction.forces) - rates[name]
            yield Obligation(f"the rate of {name} is only rewritten", difference, "zero")

    def _is_the_one_equation(self) -> Iterator[Obligation]:
        reduction = self.reduction
        left = substitute(self.equations[reduction.unknown], reduction.values)
        yield Obligation("the last equation is as stated", left + Z * self.scale * self.function, "zero")
        at_zero = substitute(self.function, {SCALE: ZERO})
        yield Obligation("the function at 0 is as stated", at_zero + self.multiple * self.excess, "zero")
        yield Obligation("the multiple of the excess", self.multiple, "positive")
        yield Obligation("the scale of the last equation", self.scale, "positive")

    def _values_are_states(self) -> Iterator[Obligation]:
        """Most of these signs can be read off as they are."""
        values, domain = self.reduction.values, self.setting.domain()
        nodes = [*values.values(), *self.equations.values(), *self._rates.values()]
        for divisor in self._divisors([*nodes, self.scale, self.function, self.multiple]):
            if domain.sign(there := substitute(divisor, values)) != POSITIVE:
                yield Obligation("a divisor", there, "positive")
        for name in self.setting.classes:
            if name in self.infected:
                yield Obligation(f"{name} is 0 with the unknown", substitute(values[name], {SCALE: ZERO}), "zero")
                yield Obligation(f"the value of {name} over the unknown", values[name] / Z, "positive")
            elif domain.sign(values[name]) < NONNEGATIVE:
                yield Obligation(f"the value of {name}", values[name], "nonnegative")

    def _stage(self, count: int) -> Iterator[Obligation]:
        values, stages = self.reduction.values, self.reduction.stages
        earlier = [self.reduction.unknown, *(name for stage in stages[:count] for name in stage)]
        for name, row in zip(stages[count], self.matrix(stages[count]), strict=True):
            equation = substitute(self.equations[name], {other: values[other] for other in earlier})
            linear = add(m * (symbol(other) - values[other]) for m, other in zip(row, stages[count], strict=True))
            yield Obligation(f"the equation of {name} is linear", equation + linear, "zero")
        yield self.solvability(stages[count])

    def matrix(self, stage: Sequence[str]) -> list[list[Expr]]:
        """M(z)."""
        slopes = jacobian([self.equations[name] for name in stage], stage)
        return [[-substitute(slope, self.reduction.values) for slope in row] for row in slopes]

    def solvability(self, stage: Sequence[str]) -> Obligation:
        return Obligation(f"the determinant of {', '.join(stage)}", determinant(self.matrix(stage)), "positive")


@dataclass(frozen=True)
class OneChangeOfSign(OneEquation):
    """G = a0 + a1 z + ... + an z^n, with n >= 1, an > 0 and a2, ..., an >= 0, and with a1 >= 0 if r <= 0.

    If r > 0 then a0 < 0, and whatever a1 is there is one change of sign. So there is one positive root, by Descartes'
    rule. If r <= 0, no coefficient is negative.
    """

    coefficients: tuple[Expr, ...]

    @property
    def function(self) -> Expr:
        return polynomial(self.coefficients)

    def has_one_root(self) -> Iterator[Obligation]:
        require(len(self.coefficients) > 1, "the polynomial is constant")
        self.setting.require_constant(*self.coefficients)
        yield from map(self.sign_of, range(1, len(self.coefficients)))

    def sign_of(self, power: int) -> Obligation:
        if power == len(self.coefficients) - 1:
            return Obligation("the leading coefficient", self.coefficients[power], "positive")
        facts = (Fact(-self.excess),) if power == 1 else ()
        return Obligation(f"coefficient {power}", self.coefficients[power], "nonnegative", facts)


@dataclass(frozen=True)
class RisingFunction(OneEquation):
    """G' > 0 for z >= 0, and G >= p/q there, where q > 0 and p is a polynomial with a positive leading coefficient.

    So G is positive for large z, and has a positive root exactly if G(0) < 0, and then only one.
    """

    rising: Expr
    # The coefficients of p, and q.
    floor: tuple[Expr, ...]
    below_the_floor: Expr

    @property
    def function(self) -> Expr:
        return self.rising

    def has_one_root(self) -> Iterator[Obligation]:
        require(self.floor, "there is no polynomial")
        self.setting.require_constant(*self.floor)
        require(names_in([*self.floor, self.below_the_floor]).isdisjoint(self.reduction.values), "not a floor")
        yield Obligation("the leading coefficient", self.floor[-1], "positive")
        yield self.slope()
        for divisor in (*self._divisors([*self.floor, self.below_the_floor]), self.below_the_floor):
            yield Obligation("a divisor of the floor", divisor, "positive")
        room = self.rising * self.below_the_floor - polynomial(self.floor)
        yield Obligation("the function is above its floor", room, "nonnegative")

    def slope(self) -> Obligation:
        return Obligation("the slope of the function", derivative(self.rising, SCALE), "positive")
