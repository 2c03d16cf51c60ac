"""The three kinds of answer, and formulas that carry their abbreviations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from wabah.messages import message
from wabah.model.calculus import substitute
from wabah.model.expression import Expr
from wabah.model.printing import text

OVER_BUDGET = message("the formulas grew too long to handle")


class Status(StrEnum):
    PROVED = "proved"
    COMPUTED = "computed"
    UNDECIDED = "undecided"


def proved_if(rigorous: bool) -> Status:
    return Status.PROVED if rigorous else Status.COMPUTED


@dataclass(frozen=True)
class Formula:
    """An expression, and the abbreviations that it uses, each after those that use it."""

    body: Expr
    where: tuple[tuple[str, Expr], ...] = ()

    @classmethod
    def using(cls, body: Expr, abbreviations: Mapping[str, Expr]) -> "Formula":
        return cls(body, used_abbreviations([body], abbreviations))

    def expanded(self) -> Expr:
        result, meanings = self.body, dict(self.where)
        while not result.names.isdisjoint(meanings):
            result = substitute(result, meanings)
        return result

    def length(self) -> int:
        return len(text(self.body)) + sum(len(name) + len(text(value)) + 3 for name, value in self.where)


def used_abbreviations(nodes: Iterable[Expr], known: Mapping[str, Expr]) -> tuple[tuple[str, Expr], ...]:
    used: dict[str, Expr] = {}
    waiting = list(nodes)
    for node in waiting:
        for name in known:
            if name in node.names and name not in used:
                used[name] = known[name]
                waiting.append(known[name])
    return tuple(used.items())
