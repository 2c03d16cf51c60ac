"""The verdict on one claim, with its evidence.

Rulings are made by the four functions here, so that a verdict always has a status that suits it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from wabah.analysis.statements.statement import Statement
from wabah.analysis.status import Status
from wabah.messages import message, sentences


@dataclass(frozen=True)
class Ruling:
    verdict: Literal["holds", "fails", "undecided"]
    status: Status
    evidence: str
    # The values to change so that the claim fails. It is empty if the claim fails at the file's own.
    counterexample: dict[str, str] | None = None
    # A claim about all parameters holds only by a statement. Its hypotheses are printed after the evidence.
    statement: Statement[Any] | None = None
    # Printed after those hypotheses.
    remark: str = ""
    # The parts of the evidence for a counterexample, from which a chapter words it without options.
    finding: str = ""
    more: str = ""


def ruling(holds: bool, status: Status, evidence: str) -> Ruling:
    return Ruling("holds" if holds else "fails", status, evidence)


def by_statement(holds: bool | None, statement: Statement[Any], evidence: str, remark: str = "") -> Ruling:
    """`evidence` is a sentence without its end. With `holds` None, the statement says less than the claim."""
    if holds is None:
        return Ruling("undecided", Status.UNDECIDED, evidence, statement=statement, remark=remark)
    return Ruling("holds" if holds else "fails", statement.status, evidence, statement=statement, remark=remark)


def undecided(evidence: str) -> Ruling:
    return Ruling("undecided", Status.UNDECIDED, evidence)


def fails_at(changes: Mapping[str, object], status: Status, finding: str, more: str = "") -> Ruling:
    """By a counterexample, given as options that can be pasted into a command. `finding` is a clause that says what
    happens there, and `more` is any further sentence."""
    settings = {name: str(value) for name, value in changes.items()}
    if settings:
        options = " ".join(_set_option(name, value) for name, value in settings.items())
        sentence = message("With {options}, {finding}.", options=options, finding=finding)
    else:
        sentence = message("At the given values, {finding}.", finding=finding)
    return Ruling("fails", status, sentences(sentence, more), settings, finding=finding, more=more)


def _set_option(name: str, value: str) -> str:
    setting = f"{name}={value}"
    # A shell gives brackets a meaning of its own.
    if "(" in setting:
        setting = f'"{setting}"'
    return f"--set {setting}"
