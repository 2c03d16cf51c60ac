"""The right side of a line in a model with indices: a formula, a table or a list, or a formula that holds some.

In C[i,j] = 2*table("c.csv") the table becomes a family of its own, C_data, and the line is C[i,j] = 2*C_data[i,j].
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wabah.errors import InputError, Place
from wabah.formats.grammar import Vocabulary
from wabah.formats.groups.data import Tables
from wabah.formats.groups.grammar import IndexedParser
from wabah.formats.groups.lists import listed_data
from wabah.formats.keywords import setting_target
from wabah.formats.tokens import Token
from wabah.messages import message
from wabah.model.expression import TIME, Expr, symbol
from wabah.model.groups.grouped import Data, Grouped, Rule
from wabah.model.groups.names import Reference, family_of, join_name


class RightSides:
    """`groups` grows by the families that are made for tables and lists."""

    def __init__(self, groups: Grouped, tables: Tables, vocabulary: Vocabulary) -> None:
        self.groups = groups
        self.tables = tables
        self.vocabulary = vocabulary

    @classmethod
    def of(cls, groups: Grouped, folder: Path | None) -> "RightSides":
        """For text that comes after the file: options, claims and the like."""
        known = frozenset([*groups.given, *groups.used]) - {TIME}
        return cls(groups, Tables(folder), Vocabulary(frozenset(groups.equations), known))

    def parser(
        self, tokens: Sequence[Token], line: Place, bound: Sequence[str] = (), totals: bool = False
    ) -> IndexedParser:
        return IndexedParser(tokens, line, self.groups, self.vocabulary, bound, totals)

    def value(self, parser: IndexedParser, name: str, may_be_data: bool = False) -> Expr | Data:
        """The right side for the left side `name`. With `may_be_data`, a table that is all of it gets no family."""
        before, left = self.groups, self.groups.reference(name)
        new_families: dict[str, tuple[Rule, ...]] = {}

        def on_data(parser: IndexedParser) -> Expr:
            whole, rules = self._data_family(parser, name, left)
            new_families[whole.family] = rules
            return symbol(self.groups.name(whole))

        parser.bound, parser.on_data = list(left.indices), on_data
        value = parser.expression()
        is_all_data = value.op == "name" and family_of(value.name) in new_families
        if may_be_data and is_all_data and len(left.indices) == len(left.subscripts):
            data = new_families[family_of(value.name)][0].value
            if isinstance(data, Data):
                self.groups = before
                return data
        self.groups = replace(self.groups, given={**self.groups.given, **new_families})
        return value

    def _data_family(self, parser: IndexedParser, name: str, left: Reference) -> tuple[Reference, tuple[Rule, ...]]:
        """Reads the table or the list that comes next, as a new family over the indices of the left side."""
        place = parser.next.place
        if not left.indices:
            cause = message("A table or a list needs an index to run over.")
            raise InputError(cause, message("Write N[i] = ..."), place)
        family = left.family.removesuffix("(0)") + "_data"
        while family in self.groups.shapes or family in self.groups.given:
            family += "2"
        axes = tuple(self.groups.axes[index] for index in left.indices)
        groups = self.groups = replace(self.groups, shapes={**self.groups.shapes, family: axes})
        whole = groups.reference(join_name(family, left.indices))
        data = listed_data(parser, axes) if parser.next.kind == "[" else self.tables.data(parser, axes, name)
        if isinstance(data, Data):
            return whole, (Rule(groups.name(whole), whole, data, place),)
        entries = zip(groups.elements(family), data, strict=True)
        return whole, tuple(Rule(element, groups.reference(element), value, place) for element, value in entries)

    def setting(self, parser: IndexedParser) -> tuple[str, Place, Expr]:
        """name = value, where a bare family stands for all its elements."""
        name, place = setting_target(parser)
        if self.groups.shape(name):
            name = self.groups.general(name)
        value = self.value(parser, name)
        assert isinstance(value, Expr)
        return name, place, value
