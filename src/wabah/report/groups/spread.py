"""The tables of where the spread comes from, and the same as data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wabah.analysis.status import Status
from wabah.messages import Message, listing, message
from wabah.model.groups.names import family_of
from wabah.report.document import Block, Line, Paragraph, Section, Table, Verbatim, figure, variable

if TYPE_CHECKING:
    from wabah.analysis.groups.spread import Spread

MOST_GROUPS = 20
_MOST_LINKS = 10
_MEANINGS = message(
    "In isolation no infection passes between groups. A source has its own reproduction number above 1, and a sink "
    "does not. A share is the elasticity in the new infections of that group. A type reproduction number T counts "
    "the cases in a group that one case there leads to, by any path through the others: preventing a fraction "
    "1 - 1/T of its infections ends the spread. It is none where the others keep the disease going by themselves."
)


def spread_blocks(spreads: Sequence[Spread]) -> list[Block]:
    if len(spreads) == 1:
        return _by_one_index(spreads[0])
    return [Section(message("By the index {index}", index=spread.index), _by_one_index(spread)) for spread in spreads]


def _by_one_index(spread: Spread) -> list[Block]:
    blocks: list[Block] = [Paragraph(message("The whole has R0 = {r0}.", r0=figure(spread.r0))), group_table(spread)]
    if len(spread.axis) > MOST_GROUPS:
        words = message(
            "These are the {shown} of {count:,} groups with the largest shares. The JSON has them all.",
            shown=MOST_GROUPS,
            count=len(spread.axis),
        )
        blocks.append(Paragraph(words))
    if spread.links:
        words = message("The links that move R0 most, out of {count:,}:", count=spread.link_count)
        blocks += [Paragraph(words), link_table(spread)]
    notes = [_MEANINGS, *how_isolated(spread)]
    if spread.reason:
        notes.append(message("There are no values in isolation: {reason}.", reason=spread.reason))
    return [*blocks, *map(Paragraph, notes)]


def group_table(spread: Spread) -> Table:
    header = [
        message("Group"),
        message("R0 in isolation"),
        message("Role"),
        message("Share of R0"),
        message("Type reproduction number"),
    ]
    rows: list[list[Line]] = [
        [
            Verbatim(spread.axis.shown[i]),
            _number(spread.isolated[i]),
            _role(spread.isolated[i]) or "",
            _number(spread.shares[i]),
            _number(spread.types[i]),
        ]
        for i in spread.foremost(MOST_GROUPS)
    ]
    return Table(header, rows)


def _role(isolated: float) -> Message | None:
    if math.isnan(isolated):
        return None
    return message("source") if isolated > 1 else message("sink")


def _number(value: float) -> Line:
    if math.isnan(value):
        return ""
    return message("none") if math.isinf(value) else figure(float(value), 5)


def link_table(spread: Spread) -> Table:
    rows: list[list[Line]] = [
        [variable(family_of(link.name)), Verbatim(link.first), Verbatim(link.second), figure(link.elasticity, 4)]
        for link in spread.links[:_MOST_LINKS]
    ]
    return Table([message("Matrix"), message("Row"), message("Column"), message("Elasticity")], rows)


def how_isolated(spread: Spread) -> list[Message]:
    cut, said = spread.cut, []
    links, shares, travel = (listing(map(variable, families)) for families in (cut.links, cut.shares, cut.travel))
    if links:
        said.append(message("In isolation, only the diagonal of {matrices} is kept.", matrices=links))
    if shares:
        said.append(message("In isolation, the identity takes the place of {matrices}.", matrices=shares))
    if travel:
        said.append(message("In isolation, 0 takes the place of {matrices}.", matrices=travel))
    return said


def spread_data(spread: Spread) -> dict[str, Any]:
    groups = [
        {
            "label": label,
            "title": spread.axis.shown[i],
            "r0_isolated": spread.isolated[i],
            "role": _role(spread.isolated[i]),
            "share": spread.shares[i],
            "type_reproduction_number": spread.types[i],
            "enough_alone": None if math.isnan(spread.types[i]) else math.isfinite(spread.types[i]),
        }
        for i, label in enumerate(spread.axis.labels)
    ]
    links = [
        {"name": link.name, "row": link.first, "column": link.second, "elasticity": link.elasticity}
        for link in spread.links
    ]
    return {
        "index": spread.index,
        "status": Status.COMPUTED,
        "reason": spread.reason or None,
        "groups": groups,
        "links": links,
        "link_count": spread.link_count,
    }
