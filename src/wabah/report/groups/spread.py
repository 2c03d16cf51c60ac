"""Where the spread comes from, in words and as data."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wabah.analysis.groups.spread import Spread
from wabah.analysis.status import Status
from wabah.model.groups.names import some
from wabah.report.document import R0, Block, Inline, Line, Paragraph, Section, Table, figure, joined, variable
from wabah.report.sections.findings import Finding, computed

_MOST_PLACES = 20
_MOST_LINKS = 10


def role(isolated: float) -> str | None:
    return None if np.isnan(isolated) else "source" if isolated > 1 else "sink"


def _ranked(spread: Spread) -> list[int]:
    return np.lexsort((-np.nan_to_num(spread.isolated), -np.nan_to_num(spread.shares).round(6))).tolist()


def spread_findings(spreads: Sequence[Spread]) -> list[Finding]:
    lines: list[Finding] = []
    for spread in spreads:
        labels, order, index = spread.axis.shown, _ranked(spread), variable(spread.axis.indices[0])
        if not spread.reason:
            sources = [labels[i] for i in order if spread.isolated[i] > 1]
            named = f": {some(sources)}" if 0 < len(sources) < len(labels) else ""
            line: list[Inline] = [
                "Of the groups of ",
                index,
                f", {len(sources):,} of {len(labels):,} would keep the disease going in isolation",
            ]
            lines.append(computed(f"spread.{spread.axis.indices[0]}.sources", [*line, f"{named}."]))
        if np.nanmax(spread.shares, initial=0) > 1.001 / len(labels):
            share = f", {100 * spread.shares[order[0]]:.3g}%, is that of the group {labels[order[0]]} of "
            lines.append(
                computed(f"spread.{spread.axis.indices[0]}.share", ["The largest share of ", R0, share, index, "."])
            )
    return lines


def _number(value: float) -> Line:
    return "" if np.isnan(value) else "none" if np.isinf(value) else figure(float(value), 5)


def _method(spread: Spread) -> list[Block]:
    cut, blocks = spread.cut, list[Block]()
    if cut.links:
        blocks.append(
            Paragraph(["In isolation, only the diagonal of ", *joined(list(map(variable, cut.links))), " is kept."])
        )
    if cut.shares:
        blocks.append(
            Paragraph(["In isolation, the identity takes the place of ", *joined(list(map(variable, cut.shares))), "."])
        )
    if cut.travel:
        blocks.append(Paragraph(["In isolation, 0 takes the place of ", *joined(list(map(variable, cut.travel))), "."]))
    text = (
        "In isolation no infection passes between groups. A source has its own reproduction number above 1, and a sink "
        "does not. A share is the elasticity in the new infections of that group. A type reproduction number T counts "
        "the cases in a group that one case there leads to, by any path through the others: preventing a fraction "
        "1 - 1/T of its infections ends the spread. It is none where the others keep the disease going by themselves."
    )
    return [
        Paragraph(text),
        *blocks,
        *([Paragraph(f"There are no values in isolation: {spread.reason}.")] if spread.reason else []),
    ]


def _one(spread: Spread, r0: float) -> list[Block]:
    labels, order = spread.axis.shown, _ranked(spread)
    shown = order[:_MOST_PLACES] if len(order) > _MOST_PLACES else range(len(order))
    rows: list[list[Line]] = [
        [
            labels[i],
            _number(spread.isolated[i]),
            role(spread.isolated[i]) or "",
            _number(spread.shares[i]),
            _number(spread.types[i]),
        ]
        for i in shown
    ]
    blocks: list[Block] = [
        Paragraph(["The whole has ", R0, " = ", figure(r0), "."]),
        Table(["Group", [R0, " in isolation"], "Role", ["Share of ", R0], "Type reproduction number"], rows),
    ]
    if len(order) > len(shown):
        blocks.append(
            Paragraph(
                f"These are the {len(shown)} of {len(order):,} groups with the largest shares. The JSON has them all."
            )
        )
    if spread.links:
        links: list[list[Line]] = [
            [variable(link.name.partition("[")[0]), link.first, link.second, figure(link.elasticity, 4)]
            for link in spread.links[:_MOST_LINKS]
        ]
        blocks += [
            Paragraph(["The links that move ", R0, f" most, out of {spread.link_count:,}:"]),
            Table(["Matrix", "Row", "Column", "Elasticity"], links),
        ]
    return [*blocks, *_method(spread)]


def spread_blocks(spreads: Sequence[Spread], r0: float, as_report: bool) -> list[Block]:
    parts = []
    for spread in spreads:
        parts.append(_one(spread, r0))
        if as_report and not spread.reason:
            from wabah.report.groups.figures import spread_picture

            parts[-1].insert(2, spread_picture(spread, r0, _ranked(spread)))
    if len(parts) == 1:
        return parts[0]
    return [
        Section(f"By the index {spread.axis.indices[0]}", blocks) for spread, blocks in zip(spreads, parts, strict=True)
    ]


def spread_data(spreads: Sequence[Spread]) -> list[dict[str, Any]]:
    return [
        {
            "index": spread.axis.indices[0],
            "status": Status.COMPUTED,
            "reason": spread.reason or None,
            "groups": [
                {
                    "label": label,
                    "title": title,
                    "r0_isolated": isolated,
                    "role": role(isolated),
                    "share": share,
                    "type_reproduction_number": number,
                    "enough_alone": None if np.isnan(number) else bool(number < np.inf),
                }
                for label, title, isolated, share, number in zip(
                    spread.axis.labels, spread.axis.shown, spread.isolated, spread.shares, spread.types, strict=True
                )
            ],
            "links": [
                {"name": link.name, "row": link.first, "column": link.second, "elasticity": link.elasticity}
                for link in spread.links
            ],
            "link_count": spread.link_count,
        }
        for spread in spreads
    ]
