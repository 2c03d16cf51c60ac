"""The model as it was read."""

from collections.abc import Sequence
from pathlib import Path

from wabah.model.expression import symbol
from wabah.model.model import Model
from wabah.report.document import (
    Block,
    Document,
    Equations,
    Paragraph,
    Section,
    Table,
    Verbatim,
    equal,
    formula,
    joined,
    rate_of,
    variable,
)
from wabah.report.sections.parameters import parameter_table


def title_of(model: Model) -> str:
    return model.title or Path(model.source).stem


def names_of(model: Model) -> frozenset[str]:
    return frozenset([*model.states, *model.parameters, *model.definitions])


def model_blocks(model: Model, as_table: bool = False) -> list[Block]:
    if model.grouped:
        from wabah.report.groups.model import group_blocks

        return group_blocks(model, model.grouped, as_table)
    blocks: list[Block] = [Equations([(rate_of(state), formula(rate)) for state, rate in model.equations.items()])]
    if as_table and (meanings := [(s, model.comments[s]) for s in model.states if s in model.comments]):
        blocks.append(Table(["Class", "Description"], [[variable(state), Verbatim(text)] for state, text in meanings]))
    if model.definitions:
        blocks += [Paragraph("where"), Equations([(variable(n), formula(v)) for n, v in model.definitions.items()])]
    values = {name: model.given.get(name) for name in model.parameters}
    if as_table:
        blocks += parameter_table((name, value, model.comments.get(name, "")) for name, value in values.items())
    elif model.exact_values:
        settings = [equal(variable(name), formula(value)) for name, value in model.exact_values.items()]
        blocks.append(Paragraph(["Values: ", *joined(settings, ", "), "."]))
    unset = [variable(name) for name, value in values.items() if value is None]
    if unset and not as_table:
        blocks.append(Paragraph(["Without a value: ", *joined(unset), "."]))
    starts = {name: value for name, value in model.given.items() if name.endswith("(0)")}
    if starts:
        initial = [equal(formula(symbol(name)), formula(value)) for name, value in starts.items()]
        blocks.append(Paragraph(["Initial values: ", *joined(initial, ", "), "."]))
    if model.history:
        pasts = [equal(variable(state), formula(past)) for state, past in model.history.items()]
        blocks.append(Paragraph(["Before the start: ", *joined(pasts, ", "), "."]))
    if model.assumptions:
        blocks.append(Paragraph(["Assumed: ", *joined(list(map(formula, model.assumptions))), "."]))
    return blocks


def result_document(model: Model, title: str, blocks: Sequence[Block]) -> Document:
    return Document(title_of(model), [Section("The model as read", model_blocks(model)), Section(title, blocks)])
