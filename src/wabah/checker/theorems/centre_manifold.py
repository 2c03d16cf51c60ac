"""A stable endemic equilibrium just above a threshold, by the centre manifold (Castillo-Chavez and Song 2004; van den
Driessche and Watmough 2002, Theorem 4).

Theorem. Let x* be an equilibrium of x' = f(x, p) for every value of the parameter p, with no one infected. Let r(p) be
the *excess*. Let p* be positive. At p = p*, let J be the Jacobian of the reduced system at x*, and suppose that:

  C1. r is p - p* times a positive function, so p* is the only positive value of p at which r can be 0.
      The rates are smooth near x* and p*.
  C2. The rows of J for some classes, the *core*, are 0 outside the columns of the core. That block is irreducible, and
      has no negative entry off its diagonal.
  C3. J w = 0 and v J = 0, where w and v are positive on the core, and v is 0 elsewhere.
  C4. Every eigenvalue of the block of J for the other classes has a negative real part.
  C5. a = v . f_xx(w, w) < 0 and b = v . f_xp w > 0.
  C6. Each class is positive at x*, or else is 0 there and has a positive entry of w.

Then for each p near enough to p* with r(p) > 0, there is a positive equilibrium near x*, and it is asymptotically
stable on its level set. How near is enough depends on the other parameters.

Proof. By C2, C3 and the theorem of Perron and Frobenius, 0 is a simple eigenvalue of the core, and its others have
negative real parts. By C4 the same is true of J. On the centre manifold x = x* + c w + ..., where up to a positive
factor c' = a c^2/2 + b (p - p*) c + .... By C1, r > 0 means p > p*, and then by C5 there is a small stable equilibrium
with c > 0. It is positive by C6.
"""

# not prose: its labels and failures are for whoever writes a method

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from wabah.checker.arithmetic import is_zero, require
from wabah.checker.conclusions import StableNearThreshold
from wabah.checker.matrices import Factors, is_stable, linearised
from wabah.checker.obligation import Obligation
from wabah.checker.setting import MULTIPLE, Setting, State, are_distinct_among
from wabah.checker.signs import POSITIVE
from wabah.checker.smooth import divisors_of_smooth
from wabah.model.calculus import directional, substitute
from wabah.model.expression import ONE, ZERO, Expr, add, names_in, symbol

Slopes = dict[str, dict[str, Expr]]


def slopes_at(setting: Setting, state: State) -> Slopes:
    """The Jacobian, by the classes of its row and its column."""
    classes, rows = setting.reduced, linearised(setting, state)
    return {name: dict(zip(classes, row, strict=True)) for name, row in zip(classes, rows, strict=True)}


def is_plainly_positive(setting: Setting, value: Expr) -> bool:
    return setting.domain().sign(value) == POSITIVE


@dataclass(frozen=True)
class ForwardBranch(StableNearThreshold):
    state: State
    infected: tuple[str, ...]
    # p, p* and r.
    parameter: str
    critical: Expr
    excess: Expr
    # w, for each class of the reduced system, and v, for each class of the core.
    right: Mapping[str, Expr]
    left: Mapping[str, Expr]
    # Those of the characteristic polynomial in C4.
    factors: Factors

    def obligations(self) -> Iterator[Obligation]:
        """A sign is shown at p* if that is plainly positive. Otherwise it is shown for every positive p, since the
        formula for p* has a difference in it, which would hide the sign. No hypothesis can then restrict p."""
        self._require_the_right_names()
        yield from self.setting.level_set_is_invariant()
        yield from self.setting.is_equilibrium(self.state)
        at_threshold, anywhere = {self.parameter: self.critical}, {self.parameter: symbol(MULTIPLE)}
        for obligation in self._hypotheses():
            if obligation.sign == "zero" or is_plainly_positive(self.setting, self.critical):
                yield replace(obligation, target=substitute(obligation.target, at_threshold))
            else:
                yield replace(obligation, target=substitute(obligation.target, anywhere))
        crossing = self.excess / (symbol(self.parameter) - self.critical)
        yield Obligation("the excess over p - p*", substitute(crossing, anywhere), "positive")  # C1

    def _hypotheses(self) -> Iterator[Obligation]:
        """Those that are about p*, with p still in them."""
        setting = self.setting
        slopes = slopes_at(setting, self.state)
        yield self.quadratic_coefficient()  # C5
        yield self.linear_coefficient()
        yield from self._is_the_threshold()  # C1
        yield from self._core_is_irreducible(slopes)  # C2
        yield from self._are_null_vectors(slopes)  # C3
        others = [name for name in slopes if name not in self.left]
        yield from is_stable(setting, [[slopes[i][j] for j in others] for i in others], self.factors)  # C4
        for name, value in self.state.items():  # C6
            moved = directional(setting.removed[name], self.right) if name in setting.removed else self.right[name]
            leading = self._there(moved) if value == ZERO else value
            yield Obligation(f"{name} on the branch", leading, "positive")

    def _require_the_right_names(self) -> None:
        setting, parameter = self.setting, self.parameter
        require(parameter in setting.model.parameters and parameter not in setting.given, "not a parameter")
        require(self.right.keys() == setting.reduced.keys(), "w is malformed")
        require(self.left and are_distinct_among(list(self.left), setting.reduced), "v is malformed")
        require(self.infected and all(self.state.get(name) == ZERO for name in self.infected), "someone is infected")
        fixed = [self.critical, *self.state.values()]
        setting.require_constant(self.excess, *fixed, *self.right.values(), *self.left.values())
        require(parameter not in names_in([*fixed, *setting.removed.values()]), "the parameter moves what is fixed")

    def _there(self, node: Expr) -> Expr:
        return substitute(node, self.state)

    def _is_the_threshold(self) -> Iterator[Obligation]:
        varying = {self.parameter, *self.setting.classes}
        yield Obligation("the excess is 0 there", self.excess, "zero")
        functions = [self.excess, *self.setting.reduced.values(), *self.setting.removed.values()]
        for divisor in divisors_of_smooth(functions, varying):
            if divisor.names & varying:
                yield Obligation("a divisor", self._there(divisor), "positive")
        constants = [self.critical, *self.state.values(), *self.right.values(), *self.left.values()]
        for divisor in divisors_of_smooth(constants, varying):
            if not is_plainly_positive(self.setting, divisor):
                yield Obligation("the square of a constant divisor", divisor**2, "positive")

    def _core_is_irreducible(self, slopes: Slopes) -> Iterator[Obligation]:
        links = {(i, j) for i in self.left for j in slopes if i != j and not is_zero(slopes[i][j])}
        require(all(j in self.left for _, j in links), "the Jacobian is not block triangular")
        for i, j in sorted(links):
            yield Obligation(f"the slope of {i} in {j}", slopes[i][j], "positive")
        paths = links | {(i, i) for i in self.left}
        for middle in self.left:
            paths |= {(i, k) for i, j in paths if j == middle for start, k in paths if start == middle}
        require(len(paths) == len(self.left) ** 2, "the core is reducible")

    def _are_null_vectors(self, slopes: Slopes) -> Iterator[Obligation]:
        for name, row in slopes.items():
            yield Obligation(f"J w is 0 in {name}", add(row[j] * w for j, w in self.right.items()), "zero")
        for name in self.left:
            yield Obligation(f"v J is 0 in {name}", add(v * slopes[i][name] for i, v in self.left.items()), "zero")
            yield Obligation(f"w in {name}", self.right[name], "positive")
            yield Obligation(f"v in {name}", self.left[name], "positive")

    def _second_derivative(self, direction: Mapping[str, Expr]) -> Expr:
        """Of v . f, along this direction and then along w. Neither v nor w is differentiated."""
        rates = self.setting.reduced
        terms = (v * directional(directional(rates[name], direction), self.right) for name, v in self.left.items())
        return self._there(add(terms))

    def quadratic_coefficient(self) -> Obligation:
        return Obligation("-a", -self._second_derivative(self.right), "positive")

    def linear_coefficient(self) -> Obligation:
        return Obligation("b", self._second_derivative({self.parameter: ONE}), "positive")
