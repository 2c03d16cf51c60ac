"""How far each parameter must move to end the spread, in words and as a table."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from wabah.analysis.status import Status
from wabah.experiments.control.targets import Caveat, Target, Targets
from wabah.messages import Message, counted, listing, message, sentences
from wabah.report.document import Block, Line, Paragraph, Table, equal, figure, notation, variable
from wabah.report.sections.experiments import r0_called


def target_findings(found: Targets) -> Iterator[tuple[Status, Message]]:
    if found.reason or found.r0 is None:
        status = Status.UNDECIDED if found.r0 is None else Status.COMPUTED
        yield status, message("No target is given: {reason}.", reason=found.reason)
        return
    if found.r0 < 1:
        r0 = equal(r0_called(found.r0_name), figure(found.r0))
        yield Status.COMPUTED, message("{r0} is below 1, yet an established disease can persist.", r0=r0)
    for target in found.targets:
        if target.needed is not None and target.has_no_known_obstacle:
            yield Status.COMPUTED, _enough(target, target.needed)
            return
    yield Status.UNDECIDED, message("No parameter was found that ends the spread alone.")


def _enough(target: Target, needed: float) -> Message:
    change = message(
        "One change that is enough to end the spread takes {parameter} from {value} to beyond {needed}",
        parameter=variable(target.parameter),
        value=figure(target.value),
        needed=figure(needed),
    )
    if target.fold is not None:
        return message("{change}, at the fold.", change=change)
    caveat = None
    if target.caveat is Caveat.NO_FOLD_SOUGHT:
        caveat = message("This holds unless the bifurcation is backward, which was not checked at this size.")
    return sentences(message("{clause}.", clause=change), caveat)


def target_blocks(found: Targets) -> list[Block]:
    if not found.targets or found.r0 is None:
        return []
    r0 = equal(r0_called(found.r0_name), figure(found.r0))
    opening = message("Now {r0}. Each parameter moves alone, and all values are computed.", r0=r0)
    blocks: list[Block] = [Paragraph(opening), target_table(found, found.targets)]
    if words := about_folds(found):
        blocks.append(Paragraph(words))
    return blocks


def target_table(found: Targets, targets: Sequence[Target], with_remarks: bool = True) -> Table:
    """A column that would be empty is left out."""
    header: list[Line] = [
        message("Parameter"),
        message("Value"),
        message("{threshold} at", threshold=equal(r0_called(found.r0_name), notation("1"))),
        message("Fold at"),
        message("Change"),
        message("Remark"),
    ]
    rows: list[list[Line]] = [
        [
            variable(target.parameter),
            figure(target.value),
            "" if target.threshold is None else figure(target.threshold),
            "" if target.fold is None else figure(target.fold),
            _change(target),
            remark(target.caveat, found.r0_name) if with_remarks else "",
        ]
        for target in targets
    ]
    kept = [i for i in range(len(header)) if any(row[i] != "" for row in rows)]
    return Table([header[i] for i in kept], [[row[i] for i in kept] for row in rows])


def about_folds(found: Targets) -> Message | None:
    if all(target.fold is None for target in found.targets):
        return None
    return message("Where the bifurcation is backward, an established disease ends only past the fold.")


def without_a_threshold(found: Targets) -> Message:
    """The sentences that stand for the rows of those parameters that have no number to show."""
    unable, unsought = (
        [variable(target.parameter) for target in found.targets if target.caveat is caveat]
        for caveat in (Caveat.NO_THRESHOLD, Caveat.NOT_SOUGHT_FROM_ZERO)
    )
    said = []
    if unable:
        words = counted(
            "{parameters} cannot bring {r0} to 1 alone.",
            "None of {parameters} can bring {r0} to 1 alone.",
            len(unable),
            parameters=listing(unable),
            r0=r0_called(found.r0_name),
        )
        said.append(words)
    if unsought:
        said.append(message("No target was sought from the value 0 of {parameters}.", parameters=listing(unsought)))
    return sentences(*said)


def _change(target: Target) -> str:
    """In per cent, or as a factor if it is very large."""
    if target.needed is None or not target.value:
        return ""
    ratio = target.needed / target.value
    if ratio > 10:
        return message("× {factor:g}", factor=float(f"{ratio:.3g}"))
    if 0 < ratio < 0.01:
        return message("÷ {factor:g}", factor=float(f"{1 / ratio:.3g}"))
    return message("{change:+.3g}%", change=100 * (ratio - 1))


def remark(caveat: Caveat | None, r0_name: str) -> str:
    match caveat:
        case None:
            return ""
        case Caveat.NO_THRESHOLD:
            return message("it cannot bring {r0} to 1 alone", r0=r0_called(r0_name))
        case Caveat.NOT_SOUGHT_FROM_ZERO:
            return message("it was not sought from 0")
        case Caveat.NO_FOLD_FOUND:
            return message("the bifurcation is backward, and no fold was found")
        case Caveat.NO_FOLD_SOUGHT:
            return message("no fold was sought at this size")
        case Caveat.BEYOND_BOUNDS:
            return message("beyond its bounds")
        case Caveat.ENDEMIC_STATES_REMAIN:
            return message("endemic states remain there")
    assert_never(caveat)
