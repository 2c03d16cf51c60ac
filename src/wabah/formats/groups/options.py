"""Values, names and expressions for a model with indices, as options give them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.groups.grammar import standard_tokens
from wabah.formats.groups.indices import standard_name
from wabah.formats.groups.right_sides import RightSides
from wabah.formats.statements import Statement
from wabah.formats.tokens import tokenize
from wabah.messages import message
from wabah.model.expression import Expr
from wabah.model.groups.grouped import Grouped
from wabah.model.groups.indexed import IndexedModel
from wabah.model.groups.written_out import Writer, written_out
from wabah.model.model import Model, initial_name

_THE_NAME = message("the name")


def with_setting(model: Model, line: Place) -> IndexedModel:
    """A table that an option names is looked for in the working folder, if the model came from a file."""
    assert isinstance(model, IndexedModel)
    sides = RightSides.of(model.groups, Path() if model.reads_files else None)
    parser = sides.parser(tokenize(line, indexed=True), line)
    name, place, value = sides.setting(parser)
    parser.finish()
    groups = replace(sides.groups, files=(*model.groups.files, *sides.tables.files))
    changed = replace(model.regrouped(groups), notes=(*model.notes, *sides.tables.notes))
    return changed.with_values({name: value}, {name: place})


def indexed_expression(model: Model, groups: Grouped, line: Place) -> Expr:
    """A name without its subscripts is their total. For a model that is written out, so is the expression."""
    sides = RightSides.of(groups, None)
    node = sides.parser(tokenize(line, indexed=True), line, totals=True).whole_expression()
    known = {*groups.used, *groups.given, *groups.varying, *map(initial_name, groups.equations), *model.given}
    if name := min(groups.families_in(node) - known, default=None):
        remedy = did_you_mean(name, known, message("Use the names that the equations use."))
        raise InputError(message("The model has no {name}.", name=name), remedy, sides.vocabulary.first_use.get(name))
    if isinstance(model, IndexedModel):
        return node
    return Writer(groups, is_named=lambda name: name in model.given).expression(node, {})


def for_claims(model: Model, statements: Sequence[Statement]) -> tuple[Model, list[Statement]]:
    """The model whose names the claims may use, and the claims with those names in their standard spelling."""
    assert isinstance(model, IndexedModel)
    spelled_out = [replace(s, tokens=standard_tokens(s.tokens, model.groups)) for s in statements]
    named = [token.text for s in spelled_out for token in s.tokens if token.kind == "name"]
    return written_out(model) if model.is_small else model.exposing(named), spelled_out


def spelled_name(groups: Grouped, name: str) -> str:
    return standard_name(name.strip(), groups.axes, groups.shapes, Place(_THE_NAME, 0, name))
