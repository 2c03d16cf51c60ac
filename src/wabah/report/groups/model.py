"""A model with indices as it was read."""

from wabah.analysis.references import THE_MODEL, THE_PARAMETERS
from wabah.messages import counted, listing, message, separated
from wabah.model.evaluation import evaluate
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Data, Grouped, Lines, Rule
from wabah.model.groups.names import some
from wabah.model.model import Model
from wabah.report.document import (
    Block,
    Equations,
    Math,
    Matrix,
    Paragraph,
    Verbatim,
    equal,
    figure,
    formula,
    rate_of,
    variable,
)
from wabah.report.sections.parameters import described, parameter_table

_MOST_LINES = 40
_LARGEST_SHOWN = 6


def rows_of(lines: Lines, as_rates: bool = False) -> list[tuple[Math, Math]]:
    rules = [rule for own in lines.values() for rule in own[:_MOST_LINES]]
    left = rate_of if as_rates else variable
    return [(left(rule.name), formula(rule.value)) for rule in rules if isinstance(rule.value, Expr)]


def _index_lines(groups: Grouped) -> list[Block]:
    blocks: list[Block] = []
    for axis in dict.fromkeys(groups.axes.values()):
        labels = some(axis.labels)
        if axis.is_numbered:
            labels = message("{low} to {high}", low=axis.labels[0], high=axis.labels[-1])
        if axis.titles:
            labels = message("{labels}, which stand for {titles}", labels=labels, titles=some(axis.titles))
        words = counted(
            "The index {indices} runs over {labels}.",
            "The indices {indices} run over {labels}.",
            len(axis.indices),
            indices=listing(map(variable, axis.indices)),
            labels=labels,
        )
        blocks.append(Paragraph(words))
    return blocks


def _data_block(groups: Grouped, rule: Rule, data: Data) -> Block:
    shape, name = groups.shape(rule.left.family), variable(rule.left.family)
    if len(shape) <= 2 and max(shape) <= _LARGEST_SHOWN:
        entries = map(data.at, range(groups.size(rule.left.family)))
        cells = [formula(entry) if data.exact else figure(evaluate(entry, {}), 8) for entry in entries]
        return Matrix(name, [cells[i : i + shape[-1]] for i in range(0, len(cells), shape[-1])], ending=".")
    values = message("all its values are 0")
    if len(data.values):
        values = message(
            "{count:,} values other than 0, from {lowest} to {highest}",
            count=len(data.values),
            lowest=figure(float(data.values.min())),
            highest=figure(float(data.values.max())),
        )
    name = variable(rule.name)
    if data.source:
        return Paragraph(
            message("{name} is read from {file}: {values}.", name=name, file=Verbatim(data.source), values=values)
        )
    return Paragraph(message("{name} is a list: {values}.", name=name, values=values))


def _introduced(rule: Rule) -> Paragraph:
    name, (description, _) = variable(rule.name), described(rule.comment)
    if not description:
        return Paragraph(message("The values of {name} are", name=name))
    return Paragraph(message("The values of {name} ({description}) are", name=name, description=Verbatim(description)))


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

    rates = rows_of(groups.equations, as_rates=True)
    blocks: list[Block] = [Equations(rates, ending="," if definitions else ".", label=THE_MODEL.label)]
    if definitions:
        blocks += [Paragraph(message("where")), Equations(definitions, ending=".")]
    blocks += _index_lines(groups)
    if as_table and values:
        words = message("{table} gives the parameters that are single numbers.", table=THE_PARAMETERS)
        blocks += [Paragraph(words), *parameter_table(values)]
    elif settings := separated(equal(variable(name), formula(value)) for name, value, _ in values):
        blocks.append(Paragraph(message("Values: {values}.", values=settings)))
    for rule in (rule for rules in groups.given.values() for rule in rules):
        if isinstance(rule.value, Data):
            shown = _data_block(groups, rule, rule.value)
            blocks += [_introduced(rule), shown] if as_table and isinstance(shown, Matrix) else [shown]

    unset = [family for family in groups.used if family not in groups.given and family not in groups.varying]
    starts = {family: rules for family, rules in groups.given.items() if family.endswith("(0)")}
    if names := listing(variable(family) for family in unset if not family.endswith("(0)")):
        blocks.append(Paragraph(message("Without a value: {names}.", names=names)))
    if initial := separated(equal(*row) for row in rows_of(starts)):
        blocks.append(Paragraph(message("Initial values: {values}.", values=initial)))
    if history := separated(equal(*row) for row in rows_of(groups.history)):
        blocks.append(Paragraph(message("Before the start: {values}.", values=history)))
    if assumed := listing(map(formula, model.assumptions[:_MOST_LINES])):
        blocks.append(Paragraph(message("Assumed: {conditions}.", conditions=assumed)))
    return blocks
