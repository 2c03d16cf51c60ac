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
    definitions, values = [], []
    for family, rules in groups.given.items():
        for rule in rules[:_MOST_LINES]:
            if family.endswith("(0)") or not isinstance(rule.value, Expr):
                continue
            if rule.value.names:
                definitions.append((variable(rule.name), formula(rule.value)))
            else:
                values.append((rule.name, rule.value, rule.comment))

    blocks: list[Block] = [Equations(rows_of(groups.equations, as_rates=True))]
    if definitions:
        blocks += [Paragraph("where"), Equations(definitions)]
    blocks += _index_lines(groups)
    if as_table:
        blocks += parameter_table(values)
    else:
        blocks += _listed("Values: ", [equal(variable(name), formula(value)) for name, value, _ in values], ", ")
    for rules in groups.given.values():
        blocks += [_data_block(groups, rule, rule.value) for rule in rules if isinstance(rule.value, Data)]

    unset = [family for family in groups.used if family not in groups.given and family not in groups.varying]
    starts = {family: rules for family, rules in groups.given.items() if family.endswith("(0)")}
    return [
        *blocks,
        *_listed("Without a value: ", [variable(family) for family in unset if not family.endswith("(0)")]),
        *_listed("Initial values: ", [equal(*row) for row in rows_of(starts)], ", "),
        *_listed("Before the start: ", [equal(*row) for row in rows_of(groups.history)], ", "),
        *_listed("Assumed: ", list(map(formula, model.assumptions[:_MOST_LINES]))),
    ]


def _listed(opening: str, parts: list[Math], last: str = " and ") -> list[Block]:
    return [Paragraph([opening, *joined(parts, last), "."])] if parts else []
