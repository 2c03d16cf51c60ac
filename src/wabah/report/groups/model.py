"""A model with indices as it was read."""

from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Data, Grouped, Lines, Rule
from wabah.model.groups.names import some
from wabah.model.model import Model
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Math,
    Matrix,
    Paragraph,
    equal,
    figure,
    formula,
    joined,
    rate_of,
    variable,
)
from wabah.report.sections.parameters import parameter_table

_MOST_LINES = 40
_LARGEST_SHOWN = 6


def rows_of(lines: Lines, as_rates: bool = False) -> list[tuple[Math, Math]]:
    rules = [rule for own in lines.values() for rule in own[:_MOST_LINES]]
    left = rate_of if as_rates else variable
    return [(left(rule.name), formula(rule.value)) for rule in rules if isinstance(rule.value, Expr)]


def _index_lines(groups: Grouped) -> list[Block]:
    blocks: list[Block] = []
    for axis in dict.fromkeys(groups.axes.values()):
        labels = f"{axis.labels[0]} to {axis.labels[-1]}" if axis.is_numbered else some(axis.labels)
        titles = f", which stand for {some(axis.titles)}" if axis.titles else ""
        word = "The indices " if len(axis.indices) > 1 else "The index "
        verb = "run over" if len(axis.indices) > 1 else "runs over"
        indices = joined([variable(index) for index in axis.indices])
        blocks.append(Paragraph([word, *indices, f" {verb} {labels}{titles}."]))
    return blocks


def _data_block(groups: Grouped, rule: Rule, data: Data) -> Block:
    shape, name = groups.shape(rule.left.family), variable(rule.left.family)
    if len(shape) <= 2 and max(shape) <= _LARGEST_SHOWN:
        entries = map(data.at, range(groups.size(rule.left.family)))
        cells = [formula(entry) if data.exact else figure(evaluate(entry, {}), 8) for entry in entries]
        return Matrix(name, [cells[i : i + shape[-1]] for i in range(0, len(cells), shape[-1])])
    line: list[Inline] = [variable(rule.name), f" is read from {data.source}: " if data.source else " is a list: "]
    if not len(data.values):
        return Paragraph([*line, "all its values are 0."])
    ends: list[Inline] = [figure(float(data.values.min())), " to ", figure(float(data.values.max()))]
    return Paragraph([*line, f"{len(data.values):,} values other than 0, from ", *ends, "."])


def group_blocks(model: Model, groups: Grouped, as_table: bool) -> list[Block]:
    blocks: list[Block] = [Equations(rows_of(groups.equations, as_rates=True))]
    given = {family: rules for family, rules in groups.given.items() if not family.endswith("(0)")}
    rules = [rule for own in given.values() for rule in own[:_MOST_LINES]]
    written = [(rule, rule.value) for rule in rules if isinstance(rule.value, Expr)]
    if defined := [(variable(rule.name), formula(value)) for rule, value in written if value.names]:
        blocks += [Paragraph("where"), Equations(defined)]
    blocks += _index_lines(groups)
    values = [(rule, value) for rule, value in written if not value.names]
    if as_table and values:
        blocks += parameter_table((rule.name, value, rule.comment) for rule, value in values)
    elif values:
        blocks.append(
            Paragraph(["Values: ", *joined([equal(variable(r.name), formula(v)) for r, v in values], ", "), "."])
        )
    everything = (rule for own in groups.given.values() for rule in own)
    blocks += [_data_block(groups, rule, rule.value) for rule in everything if isinstance(rule.value, Data)]
    if unset := [
        variable(f) for f in groups.used if f not in groups.given and f not in groups.varying and not f.endswith("(0)")
    ]:
        blocks.append(Paragraph(["Without a value: ", *joined(unset), "."]))
    starts = {family: own for family, own in groups.given.items() if family.endswith("(0)")}
    for opening, lines in (("Initial values: ", starts), ("Before the start: ", groups.history)):
        if pairs := [equal(*pair) for pair in rows_of(lines)]:
            blocks.append(Paragraph([opening, *joined(pairs, ", "), "."]))
    if model.assumptions:
        blocks.append(Paragraph(["Assumed: ", *joined(list(map(formula, model.assumptions[:_MOST_LINES]))), "."]))
    return blocks
