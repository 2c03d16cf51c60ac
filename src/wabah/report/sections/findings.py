"""The findings in plain words, each with its status."""

from wabah.analysis.analyze import Analysis
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.status import Status, proved_if
from wabah.analysis.threshold import Threshold
from wabah.errors import listing
from wabah.report.document import R0, Inline, Line, equal, figure, formula, joined, notation, variable
from wabah.report.sections.theorems import proof_findings

Finding = tuple[Status, Line]
_LONGEST_IN_LINE = 170
_MOST_LISTED = 8


def findings(analysis: Analysis) -> list[Finding]:
    return [*_about_r0(analysis), *_about_equilibria(analysis), *proof_findings(analysis.proofs)]


def _about_r0(analysis: Analysis) -> list[Finding]:
    r0, system = analysis.reproduction, analysis.system
    if analysis.no_source:
        lines: list[Finding] = [(Status.COMPUTED, [f"{analysis.no_source}, so there is no ", R0, "."])]
        if not analysis.gap and all(found.kind != "disease-free" for found in analysis.equilibria):
            return [(Status.PROVED, "There is no disease-free state."), (Status.PROVED, lines[0][1])]
        return lines
    lines = []
    if r0.value is None:
        lines.append((Status.UNDECIDED, [R0, f" has no value: {r0.reason}."]))
    else:
        frozen = f" for the rates frozen at t = {system.frozen_at:g}" if system.frozen_at is not None else ""
        lines.append((Status.COMPUTED, [equal(R0, figure(r0.value)), f"{frozen}."]))
    if short := r0.shortest:
        own = [pair for pair in short.where if pair[0] not in system.abbreviations]
        line: list[Inline] = [equal(R0, formula(short.body))]
        line += [", where ", *joined([equal(variable(name), formula(value)) for name, value in own])] if own else []
        if len(formula(short.body).text) + sum(len(formula(value).text) for _, value in own) > _LONGEST_IN_LINE:
            line = [R0, " has a closed form, given below"]
        lines.append((r0.formula_status, [*line, *provisos(analysis), "."]))
    elif r0.value is not None:
        lines.append((Status.UNDECIDED, ["No formula for ", R0, f" is given: {r0.formula_reason}."]))
    if r0.numbers and r0.value is not None and not system.is_stand_in:
        side = r0.numbers.side if r0.numbers.side is not None else (r0.value > 1 + 1e-9) - (r0.value < 1 - 1e-9)
        lines.append((proved_if(r0.numbers.side is not None), about_side(side, system.has_delay)))
    if analysis.threshold and r0.linear:
        lines += _about_threshold(analysis, analysis.threshold)
    return lines


def about_side(side: int, has_delay: bool) -> Line:
    meanings = [
        ("=", "the model is at its threshold"),
        (">", "a few cases grow in number"),
        ("<", "a few cases die out"),
    ]
    sign, meaning = meanings[side]
    return [equal(R0, notation("1"), sign), "." if has_delay else f": {meaning}."]


def _about_threshold(analysis: Analysis, found: Threshold) -> list[Finding]:
    values = analysis.reproduction.thresholds.get(found.parameter)
    lines = [] if values is None else [about_threshold_values(found.parameter, values)]
    start: list[Inline] = ["The bifurcation at ", equal(R0, notation("1"))]
    if found.direction:
        general = [", for all positive parameters", *strict_provisos(analysis)] if found.status == Status.PROVED else []
        lines.append((found.status, [*start, f" is {found.direction}", *general, "."]))
    elif values or found.formulas:
        lines.append((Status.UNDECIDED, [*start, f" has no known direction: {found.reason}."]))
    if found.fold:
        value, critical = found.fold
        there: list[Inline] = [", where ", equal(R0, figure(critical))] if critical is not None else []
        lines.append(
            (
                Status.COMPUTED,
                [
                    "Endemic states exist as far as the fold at ",
                    equal(variable(found.parameter), figure(value)),
                    *there,
                    ".",
                ],
            )
        )
    elif found.direction == "backward" and found.reason:
        lines.append((Status.UNDECIDED, f"How far the endemic states reach is open: {found.reason}."))
    return lines


def provisos(analysis: Analysis) -> list[Inline]:
    derivation = analysis.reproduction.derivation
    needed = [equal(formula(node), notation("0"), ">=", "\\ge") for node in derivation.provided] if derivation else []
    return [", provided that ", *joined(needed)] if needed else []


def strict_provisos(analysis: Analysis) -> list[Inline]:
    needed = [equal(formula(node), notation("0"), ">") for node in analysis.endemic.provided]
    return [", provided that ", *joined(needed)] if needed else []


def about_threshold_values(parameter: str, values: tuple[float, ...]) -> Finding:
    if not values:
        return Status.COMPUTED, ["No value of ", variable(parameter), " alone was found that brings ", R0, " to 1."]
    places = joined([equal(variable(parameter), figure(value)) for value in sorted(values)])
    return Status.COMPUTED, [equal(R0, notation("1")), " at ", *places, ", with the other values as they are."]


def verdict(found: Equilibrium) -> str:
    return {True: "locally asymptotically stable", False: "unstable", None: "undecided"}[found.stability.stable]


def _about_equilibria(analysis: Analysis) -> list[Finding]:
    listed, system = analysis.equilibria, analysis.system
    kinds = [found.kind for found in listed]
    counts = listing(f"{kinds.count(kind)} {kind}" for kind in dict.fromkeys(kinds))
    noun = "equilibrium" if len(listed) == 1 else "equilibria"
    lines: list[Finding] = []
    if system.lacking:
        lines.append((Status.UNDECIDED, f"Which equilibria exist depends on the values, and {analysis.gap}."))
    elif analysis.families:
        lines.append((Status.COMPUTED, "The equilibria form a continuum, so the list below cannot hold them all."))
    elif not analysis.gap:
        count = f"exactly {len(listed)} non-negative {noun}: {counts}" if listed else "no non-negative equilibrium"
        lines.append((Status.PROVED, f"At these values the model has {count}."))
    else:
        lines.append(
            (Status.COMPUTED, f"The search found {len(listed)} non-negative {noun}{': ' * bool(listed)}{counts}.")
        )
        lines.append((Status.UNDECIDED, f"The list is not proved complete: {analysis.gap}."))
    for number, found in enumerate(listed[:_MOST_LISTED], 1):
        name, stability = f"{found.kind} state (equilibrium {number})", found.stability
        if any(found.form is form for form in analysis.endemic.above_threshold):
            lines.append(
                (
                    Status.PROVED,
                    [
                        f"The {name} exists exactly when ",
                        equal(R0, notation("1"), ">"),
                        *strict_provisos(analysis),
                        ".",
                    ],
                )
            )
        if stability.stable is not None:
            lines.append((stability.status, f"The {name} is {verdict(found)}."))
        elif found.point and not system.is_stand_in:
            lines.append((Status.UNDECIDED, f"The stability of the {name} is open: {stability.reason}."))
    value = analysis.reproduction.value
    persistent = [found for found in listed if found.kind != "disease-free" and found.stability.stable and found.point]
    if persistent and value is not None and value < 1:
        line: Line = ["Although ", equal(R0, notation("1"), "<"), ", the disease can persist once it is established."]
        lines.append((persistent[0].stability.status, line))
    return lines
