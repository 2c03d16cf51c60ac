"""The words for each statement on R0, the threshold, the equilibria and the groups.

Each function gives None for a statement that the head of the screen has already shown.
"""

from typing import assert_never

from wabah.analysis.questions import equilibria, reproduction, spread, threshold
from wabah.analysis.questions.reproduction import Outcome, StrainNumber
from wabah.analysis.reproduction.conventions import Choice, Convention
from wabah.analysis.result import Analysis
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import Message, counted, listing, message, separated
from wabah.model.expression import ONE, symbol
from wabah.model.groups.names import some
from wabah.model.printing import text
from wabah.report.document import Math, equal, formula, variable
from wabah.report.screen.detail import Detail
from wabah.report.screen.layout import rounded
from wabah.report.screen.table import in_the_table, name_of

_SIDES: dict[int, Relation] = {1: ">", 0: "=", -1: "<"}
_MOST_TERMS = 3


def _r0(analysis: Analysis) -> Math:
    return variable(analysis.system.notation.r0)


def _side(analysis: Analysis, relation: Relation) -> Hypothesis:
    return Hypothesis(symbol(analysis.system.notation.r0), relation, ONE)


def leaving_aside(words: str, running_counts: tuple[str, ...]) -> str:
    if not running_counts:
        return words
    return message("{statement} (leaving aside {classes})", statement=words, classes=listing(running_counts))


# R0


def on_r0(analysis: Analysis, statement: Statement[reproduction.AboutR0], detail: Detail) -> str | None:
    r0 = _r0(analysis)
    match conclusion := statement.conclusion:
        case reproduction.NoDiseaseFreeState():
            return message("there is no disease-free equilibrium")
        case reproduction.InfectionWithoutSource():
            return message("there is no {r0}, because {reason}", r0=r0, reason=statement.reason)
        case reproduction.R0Value(value):
            return message("the value of {r0}", r0=r0) if value is None else None
        case reproduction.R0Formula(short):
            return message("a formula for {r0}", r0=r0) if short is None else None
        case reproduction.R0FitsFormula():
            return None
        case reproduction.R0Side(side, outcome):
            comparison = _side(analysis, _SIDES[side])
            return separated([comparison, _outcome(outcome)], ": ") if outcome else separated([comparison])
        case reproduction.R0IsThreshold():
            return message("whether {r0} is a threshold", r0=r0)
        case reproduction.OtherConvention(convention):
            return _convention(r0, convention)
        case StrainNumber():
            return _strain(analysis, conclusion, detail)
    assert_never(conclusion)


def _outcome(outcome: Outcome) -> Message:
    match outcome:
        case Outcome.GROW:
            return message("a small outbreak grows")
        case Outcome.DIE_OUT:
            return message("a small outbreak dies out")
        case Outcome.GROW_AT_FIRST:
            return message("a small outbreak grows at first")
        case Outcome.FALL_AT_FIRST:
            return message("a small outbreak shrinks at first")
        case Outcome.GROW_AS_A_FRACTION:
            return message("a small outbreak grows as a fraction of the population")
        case Outcome.DIE_OUT_AS_A_FRACTION:
            return message("a small outbreak dies out as a fraction of the population")
        case Outcome.AT_THE_THRESHOLD:
            return message("the model is at its threshold")
    assert_never(outcome)


def _convention(r0: Math, convention: Convention) -> Message:
    other = equal(r0, rounded(convention.value))
    match convention.choice:
        case Choice.SQUARE_ROOT:
            return message("{value} if the whole cycle of host and vector counts as one generation", value=other)
        case Choice.SHEDDING | Choice.VERTICAL:
            terms = listing(convention.terms[:_MOST_TERMS])
            if len(convention.terms) > _MOST_TERMS:
                terms = separated([*convention.terms[:_MOST_TERMS], "..."])
            if convention.is_new:
                return message("{value} if one counts {terms} as a transition", value=other, terms=terms)
            return message("{value} if one counts {terms} as new infections", value=other, terms=terms)
    assert_never(convention.choice)


def _strain(analysis: Analysis, strain: StrainNumber, detail: Detail) -> Message:
    size: Math | Message
    if strain.formula is None:
        size = rounded(strain.value or 0)
    elif len(text(strain.formula)) <= detail.longest_formula:
        size = formula(strain.formula)
    else:
        size = message("as --working gives it")
    classes = listing(strain.classes)
    if strain.equilibrium is None:
        return message("the reproduction number of {classes} alone is {size}", classes=classes, size=size)
    place = name_of(analysis, analysis.equilibria[strain.equilibrium - 1].kind, strain.equilibrium)
    return message(
        "at {equilibrium}, the invasion number of {classes} is {size}", equilibrium=place, classes=classes, size=size
    )


# The threshold


def on_threshold(analysis: Analysis, statement: Statement[threshold.AboutThreshold], detail: Detail) -> str | None:
    r0 = _r0(analysis)
    match conclusion := statement.conclusion:
        case threshold.R0IsOneAt(parameter, values):
            if values:
                return None
            return message("no value of {parameter} alone was found to bring {r0} to 1", parameter=parameter, r0=r0)
        case threshold.Direction(None):
            return message("the direction of the bifurcation at {r0} = 1", r0=r0)
        case threshold.Direction(direction):
            forward = message("the bifurcation at {r0} = 1 is forward", r0=r0)
            backward = message("the bifurcation at {r0} = 1 is backward", r0=r0)
            return {"forward": forward, "backward": backward}[str(direction)]
        case threshold.Fold(parameter, value, r0_there):
            if value is None:
                return message("how far the endemic equilibria reach")
            place = [equal(variable(parameter), rounded(value))]
            if r0_there is not None:
                place.append(equal(r0, rounded(r0_there)))
            return message("endemic equilibria exist as far as the fold with {place}", place=listing(place))
    assert_never(conclusion)


# The equilibria


def on_equilibria(analysis: Analysis, statement: Statement[equilibria.AboutEquilibria], detail: Detail) -> str | None:
    match conclusion := statement.conclusion:
        case equilibria.EquilibriumCount(kinds):
            if kinds is None:
                return message("which equilibria exist")
            words = _count(len(kinds), statement.status)
            if statement.region:
                words = message(
                    "{count} with {conditions}", count=words, conditions=detail.conditions(statement.region)
                )
            return leaving_aside(words, analysis.system.running_counts)
        case equilibria.Continuum():
            return message("the equilibria form a continuum, so no table can hold them all")
        case equilibria.ListIsComplete():
            return message("whether there are more equilibria")
        case equilibria.ExistsAboveThreshold(number, kind):
            name, side = name_of(analysis, kind, number), _side(analysis, ">")
            return message("{equilibrium} exists exactly when {side}", equilibrium=name, side=side)
        case equilibria.LocalStability():
            return _local_stability(analysis, conclusion, statement, detail)
        case StrainNumber():
            return _strain(analysis, conclusion, detail)
        case equilibria.PersistsBelowThreshold():
            return message("although {side}, the disease can persist once it is established", side=_side(analysis, "<"))
    assert_never(conclusion)


def _count(size: int, status: Status) -> Message:
    if status != Status.PROVED:
        return counted(
            "the search found {count} non-negative equilibrium",
            "the search found {count} non-negative equilibria",
            size,
        )
    if size == 0:
        return message("there is no non-negative equilibrium")
    return counted(
        "there is exactly {count} non-negative equilibrium", "there are exactly {count} non-negative equilibria", size
    )


def _local_stability(
    analysis: Analysis,
    found: equilibria.LocalStability,
    statement: Statement[equilibria.AboutEquilibria],
    detail: Detail,
) -> str:
    """All the rows of the table get the same words, which are then said once for each status."""
    name = name_of(analysis, found.kind, found.equilibrium)
    if found.stable is None:
        return message("the local stability of {equilibrium}", equilibrium=name)
    listed = in_the_table(analysis)
    if statement.is_general or found.equilibrium not in listed:
        if found.stable:
            words = message("{equilibrium} is locally asymptotically stable wherever it exists", equilibrium=name)
        else:
            words = message("{equilibrium} is unstable wherever it exists", equilibrium=name)
    elif statement.status == Status.COMPUTED:
        words = message("the local stability that the table marks with *")
    elif all(other.stability.status == Status.PROVED for other in listed.values()):
        words = message("local stability is as in the table")
    else:
        words = message("the local stability that the table gives without a *")
    if statement.region:
        region = detail.conditions(statement.region)
        words = message("{statement}, among states with {conditions}", statement=words, conditions=region)
    return leaving_aside(words, analysis.system.running_counts)


# The groups of a model with indices


def on_spread(analysis: Analysis, statement: Statement[spread.AboutSpread], detail: Detail) -> str:
    match conclusion := statement.conclusion:
        case spread.Sources(index, sources, count):
            words = message(
                "{sources:,} of the {groups:,} groups of {index} would keep the disease going in isolation",
                sources=len(sources),
                groups=count,
                index=index,
            )
            return separated([words, some(sources)], ": ") if 0 < len(sources) < count else words
        case spread.LargestShare(index, group, share):
            return message(
                "the group {group} of {index} has the largest share of {r0}, {percentage:.3g}%",
                group=group,
                index=index,
                r0=_r0(analysis),
                percentage=100 * share,
            )
    assert_never(conclusion)
