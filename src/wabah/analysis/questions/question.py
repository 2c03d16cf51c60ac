"""What a question is.

To add one:

1. Give `Analysis`, in `analysis/result.py`, a field for its answer.
2. Write a file here with its conclusions, the functions `exactly`, `numerically` and `statements`, and a `QUESTION`.
   Add that to `QUESTIONS` in `analysis/analyze.py`.
3. Write a file of the same name in `report/questions/` with its sentences and its JSON. Add that to
   `PRESENTATIONS` there.
4. Write its section in `report/chapter/`, and add that to `contents.py` there.
4. Word its conclusions for the terminal in `report/screen/entries.py`, and list that in `report/screen/whole.py`.

`spread.py` is a short example of both files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from wabah.analysis.result import Analysis
from wabah.analysis.statements.statement import Statement
from wabah.analysis.study import Study

if TYPE_CHECKING:
    from wabah.analysis.groups.study import GroupStudy

AnyConclusion = TypeVar("AnyConclusion")


@dataclass(frozen=True, eq=False)
class Question(Generic[AnyConclusion]):
    """`exactly` answers it for a model with an equation for each class, and `numerically` for a large model with
    indices. Each is given the analysis so far, in which the questions that it `needs` are answered, and returns that
    with its own part filled in. `statements` reads the findings off the finished analysis."""

    needs: tuple[Question[Any], ...]
    exactly: Callable[[Study, Analysis], Analysis]
    numerically: Callable[[GroupStudy, Analysis], Analysis]
    statements: Callable[[Analysis], Iterable[Statement[AnyConclusion]]]
