"""The tables of where the spread comes from, and the same as data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wabah.analysis.status import Status
from wabah.model.groups.names import family_of
from wabah.report.document import R0, Block, Line, Paragraph, Section, Table, figure, joined, variable

if TYPE_CHECKING:
    from wabah.analysis.groups.spread import Spread

_MOST_GROUPS = 20
_MOST_LINKS = 10
_MEANINGS = (
    "In isolation no infection passes between groups. A source has its own reproduction number above 1, and a sink "
    "does not. A share is the elasticity in the new infections of that group. A type reproduction number T counts "
    "the cases in a group that one case there leads to, by any path through the others: preventing a fraction "
    "1 - 1/T of its infections ends the spread. It is none where the others keep the disease going by themselves."
)


def spread_blocks(spreads: Sequence[Spread], with_pictures: bool) -> list[Block]:
    if len(spreads) == 1:
        return _by_one_index(spreads[0], with_pictures)
    return [Section(f"By the index {spread.index}", _by_one_index(spread, with_pictures)) for spread in spreads]


def _by_one_index(spread: Spread, with_picture: bool) -> list[Block]:
    shown, count = spread.foremost(_MOST_GROUPS), len(spread.axis)
    rows: list[list[Line]] = [
        [
            spread.axis.shown[i],
            _number(spread.isolated[i]),
            _role(spread.isolated[i]) or "",
            _number(spread.shares[i]),
            _number(spread.types[i]),
        ]
        for i in shown
    ]
    blocks: list[Block] = [
        Paragraph(["The whole has ", R0, " = ", figure(spread.r0), "."]),
        Table(["Group", [R0, " in isolation"], "Role", ["Share of ", R0], "Type reproduction number"], rows),
    ]
    if with_picture and not spread.reason:
        from wabah.report.groups.figures import spread_picture

        blocks.append(spread_picture(spread))
    if count > len(shown):
        blocks.append(
            Paragraph(f"These are the {len(shown)} of {count:,} groups with the largest shares. The JSON has them all.")
        )
    return [*blocks, *_links(spread), Paragraph(_MEANINGS), *_how_isolated(spread)]


def _role(isolated: float) -> str | None:
    if math.isnan(isolated):
        return None
    return "source" if isolated > 1 else "sink"


def _number(value: float) -> Line:
    if math.isnan(value):
        return ""
    return "none" if math.isinf(value) else figure(float(value), 5)


def _links(spread: Spread) -> list[Block]:
    if not spread.links:
        return []
    rows: list[list[Line]] = [
        [variable(family_of(link.name)), link.first, link.second, figure(link.elasticity, 4)]
        for link in spread.links[:_MOST_LINKS]
    ]
    return [
        Paragraph(["The links that move ", R0, f" most, out of {spread.link_count:,}:"]),
        Table(["Matrix", "Row", "Column", "Elasticity"], rows),
    ]


def _how_isolated(spread: Spread) -> list[Block]:
    links, shares, travel = (
        joined(list(map(variable, families))) for families in (spread.cut.links, spread.cut.shares, spread.cut.travel)
    )
    blocks: list[Block] = []
    if links:
        blocks.append(Paragraph(["In isolation, only the diagonal of ", *links, " is kept."]))
    if shares:
        blocks.append(Paragraph(["In isolation, the identity takes the place of ", *shares, "."]))
    if travel:
        blocks.append(Paragraph(["In isolation, 0 takes the place of ", *travel, "."]))
    if spread.reason:
        blocks.append(Paragraph(f"There are no values in isolation: {spread.reason}."))
    return blocks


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
