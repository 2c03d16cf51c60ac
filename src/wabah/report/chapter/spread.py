"""Where the spread comes from, in a chapter on a model with groups."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from wabah.analysis.result import Analysis
from wabah.literature import ROBERTS_HEESTERBEEK
from wabah.messages import Message, Reference, counted, message, sentences, without_advice
from wabah.model.groups.names import family_of, some
from wabah.report.chapter.part import Part
from wabah.report.document import R0, Block, Paragraph, Picture, Section, Verbatim, equal, figure, variable
from wabah.report.groups.spread import MOST_GROUPS, group_table, how_isolated, link_table

if TYPE_CHECKING:
    from wabah.analysis.groups.spread import Spread


def spread_part(analysis: Analysis) -> Part:
    blocks: list[Block] = []
    undecided, conclusions = [], []
    for place, spread in enumerate(analysis.spreads, 1):
        own = [*_groups(spread, place), *_picture(spread, place), *_links(spread, place)]
        title = message("By the index {index}", index=variable(spread.index))
        blocks += [Section(title, own)] if len(analysis.spreads) > 1 else own
        if spread.reason:
            words = message("The groups have no reproduction numbers in isolation: {reason}.", reason=spread.reason)
            undecided.append(without_advice(words))
        if conclusion := sentences(_largest_share(spread), _easiest_group(spread)):
            conclusions.append(conclusion)
    return Part(blocks, undecided, conclusions)


def _groups(spread: Spread, place: int) -> list[Block]:
    table = Reference(f"groups {place}", message("the table of groups"))
    opening = message(
        "The whole population has {r0}. {table} gives three computed numbers for each group. In isolation no "
        "infection passes between groups, and a group is a source if its own reproduction number is then above 1, and "
        "else a sink.",
        r0=equal(R0, figure(spread.r0, 4)),
        table=table,
    )
    meanings = message(
        "The share of a group is the elasticity of R0 in its new infections. Its type reproduction number, as in "
        "{source}, counts the cases in the group that one case there leads to, by any path through the others. There "
        "is none where the others keep the disease going by themselves.",
        source=ROBERTS_HEESTERBEEK,
    )
    caption = message("The groups of the index {index}.", index=variable(spread.index))
    if len(spread.axis) > MOST_GROUPS:
        caption = message(
            "The {shown} of the {count:,} groups with the largest shares.", shown=MOST_GROUPS, count=len(spread.axis)
        )
    words = sentences(opening, *how_isolated(spread), meanings)
    return [Paragraph(words), replace(group_table(spread), caption=caption, label=table.label)]


def _picture(spread: Spread, place: int) -> list[Block]:
    if spread.reason:
        return []
    from wabah.report.groups.figures import spread_figure

    picture = Reference(f"spread {place}", message("the figure"))
    opening = message("{figure} shows each group in isolation, beside its share of R0.", figure=picture)
    caption = message("Each group in isolation, and its share in the whole.")
    words = sentences(opening, _sources(spread), _largest_share(spread))
    return [Paragraph(words), Picture(spread_figure(spread), caption, picture.label)]


def _sources(spread: Spread) -> Message | None:
    if any(map(math.isnan, spread.isolated)):
        return None
    sources = [Verbatim(name) for name, own in zip(spread.axis.shown, spread.isolated, strict=True) if own > 1]
    if not sources:
        return message("No group would keep the disease going in isolation.")
    if len(sources) == len(spread.axis):
        return message("Every group would keep the disease going in isolation.")
    return counted(
        "One group would keep the disease going in isolation: {groups}.",
        "In isolation, {count} groups would keep the disease going: {groups}.",
        len(sources),
        groups=some(sources),
    )


def _largest_share(spread: Spread) -> Message | None:
    first = spread.ranked[0]
    share = float(spread.shares[first])
    if math.isnan(share):
        return None
    equals = sum(math.isclose(other, share, rel_tol=1e-6) for other in spread.shares)
    if equals > 1:
        return message("The largest share of R0 is {share:.1%}, which {count} groups have.", count=equals, share=share)
    group = Verbatim(spread.axis.shown[first])
    return message("The group {group} has the largest share of R0, {share:.1%}.", group=group, share=share)


def _easiest_group(spread: Spread) -> Message | None:
    """Preventing a fraction 1 - 1/T of the infections in a group brings R0 to 1."""
    enough = [(float(own), i) for i, own in enumerate(spread.types) if 1 < own < math.inf]
    if not enough:
        return None
    least, index = min(enough)
    return message(
        "Preventing more than {fraction:.1%} of the infections in the group {group} alone would bring R0 below 1.",
        fraction=math.ceil(1000 * (1 - 1 / least)) / 1000,
        group=Verbatim(spread.axis.shown[index]),
    )


def _links(spread: Spread, place: int) -> list[Block]:
    if not spread.links:
        return []
    table, first = Reference(f"links {place}", message("the table of links")), spread.links[0]
    words = message(
        "Of the {count:,} links between groups, {table} lists those that move R0 most. The first is the entry of "
        "{matrix} in the row {row} and the column {column}, with the elasticity {elasticity:.3g}.",
        count=spread.link_count,
        table=table,
        matrix=variable(family_of(first.name)),
        row=Verbatim(first.first),
        column=Verbatim(first.second),
        elasticity=first.elasticity,
    )
    caption = message("The elasticities of R0 in the strongest links.")
    return [Paragraph(words), replace(link_table(spread), caption=caption, label=table.label)]
