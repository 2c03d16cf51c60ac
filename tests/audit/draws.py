"""Random parameters that meet given hypotheses, and random states in a given region."""

from itertools import pairwise

from audit.formulas import FUNCTIONS, Condition, mp
from audit.outcomes import Inconclusive


def parameters(system, statement, pick, *, on_threshold=False):
    """The given values if the statement is about those, and else positive values that meet its hypotheses.

    Half the draws are moved to the edge of one hypothesis, where a wrong theorem is likeliest to fail: onto it if it
    allows equality, and else just inside. With `on_threshold`, one parameter is moved so that R0 = 1.
    """
    hypotheses = statement.hypotheses
    free = _free_levels(system, statement)
    if statement.scope == "all":
        free += system.parameters
    named = set().union(*(condition.names for condition in hypotheses + statement.region))
    unknown = named - {*free, *system.values, *system.totals, *system.classes, *FUNCTIONS}
    if any(name.endswith("_dfe") for name in unknown):
        raise Inconclusive("a hypothesis needs a disease-free state that has no formula")
    if unknown:
        raise ValueError(f"the statement names {sorted(unknown)}, which the audit does not know")

    fixed = [condition for condition in hypotheses if condition.relation == "=" and condition.left in free]
    free = [name for name in free if name not in {condition.left for condition in fixed}]
    equations = [condition for condition in hypotheses if condition.relation == "=" and condition not in fixed]
    equations += system.hypotheses(["R0 = 1"] * on_threshold)

    def settled(values):
        for condition in fixed * 2:  # twice, for b = mu before mu = 0
            values = values | {condition.left: condition.high(values)}
        return values | {name: level(values) for name, level in system.planes.items()}

    def moved_onto(condition, values, margin=0):
        names = [name for name in free if name in condition.names] or free
        name = pick.choice(names)

        def gap(x):
            moved = settled(values | {name: x})
            return condition.high(moved) - condition.low(moved) - margin * abs(condition.high(moved))

        return settled(values | {name: root(gap, values[name])})

    if not free:
        if all(condition.holds(system.values) for condition in hypotheses):
            return system.values
        raise Inconclusive("the given values do not meet the hypotheses")

    decades, near_file = pick.choice([(6, False), (6, False), (2, False), (2, True)])

    def draw(name):
        centre = float(system.values.get(name, 1)) if near_file else 1
        return mp.mpf(f"{(centre or 1) * 10 ** pick.uniform(-decades / 2, decades / 2):.3g}")

    values = system.values | {name: draw(name) for name in free + [condition.left for condition in fixed]}
    inequalities = [condition for condition in hypotheses if condition.relation != "="]
    for _ in range(150):
        try:
            values = settled(values)
            if all(condition.holds(values) for condition in inequalities):
                for condition in equations:
                    values = moved_onto(condition, values)
        except Inconclusive:
            pass
        failing = [condition for condition in hypotheses + equations if not condition.holds(values)]
        if not failing:
            break
        name = pick.choice([name for name in free if name in failing[0].names] or free)
        values = values | {name: draw(name)}
    else:
        raise Inconclusive("no values were found that meet the hypotheses")

    if inequalities and not equations and pick.random() < 0.5:
        edge = pick.choice(inequalities)
        try:
            moved = moved_onto(edge, values, 10 ** pick.uniform(-3, -0.5) if edge.relation == "<" else 0)
        except Inconclusive:
            return values
        if all(condition.holds(moved) for condition in hypotheses):
            return moved
    return values


def _free_levels(system, statement):
    """The names, other than parameters, that stand for any positive number.

    They are a bound such as S_total, the size of a population on a continuum of disease-free states, and the levels of
    the conserved totals. That of a total such as N - S - I keeps its value, and so do all if R0 is taken at the start.
    """
    in_conditions = set().union(*(condition.names for condition in statement.hypotheses + statement.region))
    formulas = [system.printed("R0"), *(x for _, state in system.closed_forms for x in state.values())]
    names = {name for name in in_conditions if name.endswith("_total")}
    names |= {name for formula in formulas for name in formula.names if not name.endswith("_dfe")}
    names -= {"R0", *system.parameters, *system.classes, *system.totals, *FUNCTIONS}
    for name, total in system.totals.items():
        keeps_value = statement.scope == "values" or "-" in total.text or system.result["r0"]["at_the_start"]
        if name not in system.planes and not (keeps_value and name in system.values):
            names.add(name)
    return sorted(names)


def root(function, start):
    """A positive root within six decades of the start."""
    at_start = function(start)
    if at_start == 0:
        return start
    for powers in [(0, 1, 2, 4, 6), (0, -1, -2, -4, -6)]:
        for near, far in pairwise(start * mp.mpf(10) ** power for power in powers):
            if function(far) * at_start <= 0:
                for _ in range(6):
                    middle = mp.sqrt(near * far)
                    near, far = (middle, far) if function(middle) * at_start > 0 else (near, middle)
                return _secant(function, near, far)
    raise Inconclusive("no change of sign")


def _secant(function, before, x):
    at_before = function(before)
    for _ in range(25):
        at_x = function(x)
        if abs(x - before) < abs(x) * mp.mpf("1e-120") or at_x == 0:
            if x > 0:
                return x
            break
        if at_x == at_before:
            break
        before, at_before, x = x, at_x, x - at_x * (x - before) / (at_x - at_before)
    raise Inconclusive("the secant method did not converge")


def state(system, values, region, pick, *, zero=(), edge=None):
    """A non-negative state in the region and on the level set. The classes in `zero` are 0, and the others positive.

    It lies on the boundary of the condition `edge`. A condition that fails is mended by scaling some of its classes.
    """
    conditions = [*region, *system.level_set()]
    if edge:
        conditions.append(Condition(f"{edge.low.text} = {edge.high.text}", {}))
    for _ in range(6):
        centre, spread = pick.uniform(-3, 3), pick.choice([0.5, 3])
        point = {name: mp.mpf(10 ** (centre + pick.uniform(-spread, spread))) for name in system.classes}
        point |= dict.fromkeys(zero, mp.zero)
        for _ in range(2 * len(conditions) + 1):
            failing = [condition for condition in conditions if not condition.holds(values | point)]
            if not failing:
                return point
            point = _mended(failing[-1], values, point, pick)
    raise Inconclusive("no state was found in the region")


def _mended(condition, values, point, pick):
    names = [name for name in point if name in condition.names and point[name] > 0]
    if not names:
        raise Inconclusive("the region does not meet this face")
    if "-" in condition.text and pick.random() < 0.5:
        names = [pick.choice(names)]

    def scaled(factor):
        return point | {name: point[name] * factor for name in names}

    at_one, at_two = (condition.slack(values | scaled(factor)) for factor in [1, 2])
    if at_one == at_two:
        return point
    factor = 1 - at_one / (at_two - at_one)
    if condition.relation != "=":
        factor *= (1 - pick.random() ** 2) ** (1 if at_two < at_one else -1)
    return scaled(factor) if factor > 1e-50 else point


def some(names, pick):
    """A random subset, which is often empty."""
    share = pick.choice([0, 0.3, 0.6])
    return [name for name in names if pick.random() < share]
