"""The findings in plain words: one sentence for each statement of the analysis."""

from dataclasses import dataclass
from typing import Any, assert_never

from wabah.analysis.analyze import Analysis
from wabah.analysis.reproduction.conventions import Choice, Convention
from wabah.analysis.statements import conclusions as says
from wabah.analysis.statements import findings as of_the_analysis
from wabah.analysis.statements.conclusions import Conclusion, Outcome
from wabah.analysis.statements.statement import Scope, Statement
from wabah.analysis.status import Formula, Status
from wabah.analysis.structure.system import System
from wabah.errors import listing
from wabah.model.printing import text
from wabah.report.document import R0, Inline, Line, Math, equal, figure, formula, joined, notation, variable
from wabah.report.sections.hypotheses import closing, conditions
from wabah.report.sections.theorems import as_long_as, leaving_aside, theorem_line, verdict_line

_LONGEST_IN_LINE = 170
_ONE = notation("1")

STABILITY = {True: "locally asymptotically stable", False: "unstable", None: "undecided"}
_OUTCOMES = {
    Outcome.GROW: "a few cases grow in number",
    Outcome.DIE_OUT: "a few cases die out",
    Outcome.GROW_AT_FIRST: "a few cases grow in number at first",
    Outcome.FALL_AT_FIRST: "a few cases fall in number at first",
    Outcome.GROW_AS_A_FRACTION: "a few cases grow as a fraction of the population",
    Outcome.DIE_OUT_AS_A_FRACTION: "a few cases fall to nothing as a fraction of the population",
    Outcome.AT_THE_THRESHOLD: "the model is at its threshold",
}


@dataclass(frozen=True)
class Finding:
    """`id` names it in JSON. One that is proved always has the `statement` that it puts into words."""

    id: str
    line: Line
    statement: Statement[Any]

    @property
    def status(self) -> Status:
        return self.statement.status

    @property
    def marked(self) -> tuple[Status, Line]:
        return self.status, self.line

    @property
    def limits(self) -> list[str]:
        """What must stay true along a solution for the statement to go on holding."""
        conclusion = self.statement.conclusion
        return list(map(str, as_long_as(conclusion.proof))) if isinstance(conclusion, says.TheoremHolds) else []


def computed(name: str, line: Line) -> Finding:
    """A number at the file's values, from the numerical analysis of a model with indices."""
    return Finding(name, line, Statement(None, Status.COMPUTED, Scope.THESE_VALUES, ()))


def undecided(name: str, line: Line) -> Finding:
    return Finding(name, line, Statement(None, Status.UNDECIDED, Scope.THESE_VALUES, ()))


def r0_symbol(system: System) -> Math:
    return R0 if system.notation.r0 == "R0" else variable(system.notation.r0)


def findings(analysis: Analysis) -> list[Finding]:
    return [finding(analysis.system, statement) for statement in of_the_analysis.findings(analysis)]


def finding(system: System, statement: Statement[Conclusion]) -> Finding:
    conclusion = statement.conclusion
    name, words = _in_words(system, statement)
    if isinstance(conclusion, says.TheoremHolds):
        return Finding(name, words, statement)
    is_about_rest = isinstance(conclusion, says.EquilibriumCount | says.LocalStability)
    if is_about_rest and statement.status != Status.UNDECIDED:
        words += leaving_aside(system.running_counts)
    is_formula = isinstance(conclusion, says.R0Formula | says.Direction | says.ExistsAboveThreshold)
    could_pass_for_general = is_formula and statement.status == Status.PROVED
    return Finding(name, [*words, *closing(statement, could_pass_for_general), "."], statement)


def _in_words(system: System, statement: Statement[Conclusion]) -> tuple[str, list[Inline]]:
    """The id, and the sentence without its hypotheses."""
    r0, reason = r0_symbol(system), statement.reason
    match conclusion := statement.conclusion:
        case says.NoDiseaseFreeState():
            return "disease_free.absent", ["There is no disease-free state"]
        case says.InfectionWithoutSource():
            return "r0.absent", [f"{reason}, so there is no ", r0]
        case says.R0Value():
            return "r0.value", _value(r0, conclusion, reason)
        case says.R0Formula(None):
            return "r0.formula", ["No formula for ", r0, f" is given: {reason}"]
        case says.R0Formula():
            assert conclusion.formula
            there = [", at the disease-free state with ", *conditions(statement.region)] if statement.region else []
            return "r0.formula", [*_formula(system, conclusion.formula), *there]
        case says.R0Side(side, outcome):
            return "r0.side", about_side(r0, side, outcome)
        case says.R0IsThreshold():
            return "r0.threshold", [r0, f" is not shown to be a threshold: {reason}"]
        case says.OtherConvention(convention):
            return f"r0.convention.{convention.choice.name.lower()}", _convention(r0, convention)
        case says.R0IsOneAt(parameter, values):
            return "r0.crossing", about_threshold_values(r0, parameter, values)
        case says.StrainNumber():
            return _strain(conclusion)
        case says.Direction(direction):
            end = f" is {direction}" if direction else f" has no known direction: {reason}"
            return "bifurcation.direction", ["The bifurcation at ", equal(r0, _ONE), end]
        case says.Fold():
            return "bifurcation.fold", _fold(r0, conclusion, reason)
        case says.EquilibriumCount():
            return "equilibria.count", _count(conclusion, statement)
        case says.Continuum():
            return "equilibria.count", ["The equilibria form a continuum, so the list below cannot hold them all"]
        case says.ListIsComplete():
            return "equilibria.completeness", [f"The list is not proved complete: {reason}"]
        case says.ExistsAboveThreshold(number, kind):
            start = f"The {kind} state (equilibrium {number}) exists exactly when "
            return f"equilibrium.{number}.existence", [start, equal(r0, _ONE, ">")]
        case says.LocalStability(number, kind, stable):
            plane = [" among states with ", *conditions(statement.region)] if statement.region else []
            return f"equilibrium.{number}.stability", [about_stability(number, kind, stable, reason), *plane]
        case says.PersistsBelowThreshold():
            end = ", the disease can persist once it is established"
            return "persistence_below_threshold", ["Although ", equal(r0, _ONE, "<"), end]
        case says.TheoremHolds(subject):
            return subject.value, theorem_line(statement, conclusion)
        case says.TheoremFails(subject):
            return f"{subject.value}.verdict", verdict_line(statement, conclusion)
    assert_never(conclusion)


def _value(r0: Math, conclusion: says.R0Value, reason: str) -> list[Inline]:
    if conclusion.value is None:
        return [r0, f" has no value: {reason}"]
    line: list[Inline] = [equal(r0, figure(conclusion.value))]
    if conclusion.at_the_start:
        line.append(" at the start")
    if conclusion.in_fractions:
        line.append(", for the fractions of the population")
    return line


def _formula(system: System, short: Formula) -> list[Inline]:
    own = [pair for pair in short.where if pair[0] not in system.notation.abbreviations]
    if len(text(short.body)) + sum(len(text(value)) for _, value in own) > _LONGEST_IN_LINE:
        return [r0_symbol(system), " has a closed form, given below"]
    line: list[Inline] = [equal(r0_symbol(system), formula(short.body))]
    if own:
        line += [", where ", *joined([equal(variable(name), formula(value)) for name, value in own])]
    return line


def about_side(r0: Math, side: int, outcome: Outcome | None) -> list[Inline]:
    comparison = equal(r0, _ONE, {1: ">", 0: "=", -1: "<"}[side])
    return [comparison, f": {_OUTCOMES[outcome]}"] if outcome else [comparison]


def _convention(r0: Math, convention: Convention) -> list[Inline]:
    other = figure(convention.value)
    if convention.choice == Choice.SQUARE_ROOT:
        counted = " counts each passage between host and vector as a generation, hence its square root"
        return [r0, counted, ". A paper that counts the whole cycle as one gets ", other]
    what = " counts the shedding " if convention.choice == Choice.SHEDDING else " counts the vertical transmission "
    terms = joined(list(map(formula, convention.terms[:3])))
    if convention.is_new:
        return [r0, what, *terms, " as new infections. A paper that counts it as a transition gets ", other]
    return [r0, what, *terms, " as a transition. A paper that counts it as new infections gets ", other]


def about_threshold_values(r0: Math, parameter: str, values: tuple[float, ...]) -> list[Inline]:
    if not values:
        return ["No value of ", variable(parameter), " alone was found that brings ", r0, " to 1"]
    places = joined([equal(variable(parameter), figure(value)) for value in sorted(values)])
    return [equal(r0, _ONE), " at ", *places, ", with the other values as they are"]


def _strain(strain: says.StrainNumber) -> tuple[str, list[Inline]]:
    classes = joined(list(map(variable, strain.classes)))
    size = formula(strain.formula) if strain.formula else figure(strain.value or 0)
    if strain.equilibrium is None:
        return f"r0.strain.{strain.order}", ["The infection of ", *classes, " on its own has the number ", size]
    line = [f"At equilibrium {strain.equilibrium}, the invasion number of ", *classes, " is ", size]
    return f"equilibrium.{strain.equilibrium}.invasion.{strain.order}", line


def _fold(r0: Math, fold: says.Fold, reason: str) -> list[Inline]:
    if fold.value is None:
        return [f"How far the endemic states reach is open: {reason}"]
    line: list[Inline] = ["Endemic states exist as far as the fold at "]
    line.append(equal(variable(fold.parameter), figure(fold.value)))
    return line if fold.r0 is None else [*line, ", where ", equal(r0, figure(fold.r0))]


def _count(count: says.EquilibriumCount, statement: Statement[Conclusion]) -> list[Inline]:
    if count.kinds is None:
        return [f"Which equilibria exist depends on the values, and {statement.reason}"]
    size, noun = len(count.kinds), "equilibrium" if len(count.kinds) == 1 else "equilibria"
    if statement.status != Status.PROVED:
        line: list[Inline] = [f"The search found {size} non-negative {noun}"]
    elif size:
        line = [f"At these values the model has exactly {size} non-negative {noun}"]
    else:
        line = ["At these values the model has no non-negative equilibrium"]
    if statement.region:
        line += [" with ", *conditions(statement.region)]
    if size:
        line.append(": " + listing(f"{count.kinds.count(kind)} {kind}" for kind in dict.fromkeys(count.kinds)))
    return line


def about_stability(number: int, kind: str, stable: bool | None, reason: str) -> str:
    name = f"{kind} state (equilibrium {number})"
    return f"The stability of the {name} is open: {reason}" if stable is None else f"The {name} is {STABILITY[stable]}"
