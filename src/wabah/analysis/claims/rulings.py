"""The verdict on one claim, and the words for its evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status


@dataclass(frozen=True)
class Ruling:
    """A claim about all parameters holds only by a `statement`, whose hypotheses are printed after the evidence and
    before the `remark`."""

    verdict: Literal["holds", "fails", "undecided"]
    status: Status
    evidence: str
    counterexample: dict[str, str] | None = None
    statement: Statement[Any] | None = None
    remark: str = ""


def ruling(holds: bool, status: Status, evidence: str) -> Ruling:
    return Ruling("holds" if holds else "fails", status, evidence)


def by_statement(holds: bool | None, statement: Statement[Any], evidence: str, remark: str = "") -> Ruling:
    """`evidence` is a sentence without its end. With `holds` None, the statement says less than the claim."""
    if holds is None:
        return Ruling("undecided", Status.UNDECIDED, evidence, None, statement, remark)
    return Ruling("holds" if holds else "fails", statement.status, evidence, None, statement, remark)


def undecided(evidence: str) -> Ruling:
    return Ruling("undecided", Status.UNDECIDED, evidence)


def fails_at(changes: Mapping[str, object], status: Status, finding: str, more: str = "") -> Ruling:
    settings = {name: str(value) for name, value in changes.items()}
    # A shell takes brackets for its own.
    words = (f'"{name}={value}"' if "(" in name + value else f"{name}={value}" for name, value in settings.items())
    where = "With " + " ".join(f"--set {word}" for word in words) if settings else "At the file's values"
    return Ruling("fails", status, f"{where}, {finding}. {more}".strip(), settings)


def state_text(state: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in state.items())


def complex_text(value: complex) -> str:
    return f"{value.real:.6g}" + (f" {'-' if value.imag < 0 else '+'} {abs(value.imag):.6g}i" if value.imag else "")
