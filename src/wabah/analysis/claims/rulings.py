"""The verdict on one claim, and the words for its evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from wabah.analysis.status import Status
from wabah.analysis.system import System
from wabah.errors import listing
from wabah.model.printing import text


@dataclass(frozen=True)
class Ruling:
    verdict: Literal["holds", "fails", "undecided"]
    status: Status
    evidence: str
    counterexample: dict[str, str] | None = None


def ruling(holds: bool, status: Status, evidence: str) -> Ruling:
    return Ruling("holds" if holds else "fails", status, evidence)


def undecided(evidence: str) -> Ruling:
    return Ruling("undecided", Status.UNDECIDED, evidence)


def fails_at(changes: Mapping[str, object], status: Status, finding: str, more: str = "") -> Ruling:
    settings = {name: str(value) for name, value in changes.items()}
    # A shell takes brackets for its own.
    words = (f'"{name}={value}"' if "(" in name + value else f"{name}={value}" for name, value in settings.items())
    where = "With " + " ".join(f"--set {word}" for word in words) if settings else "At the file's values"
    return Ruling("fails", status, f"{where}, {finding}. {more}".strip(), settings)


def taking(system: System) -> str:
    """The values that are not free in a general statement about this system."""
    fixed = [f"{name} = {text(value)}" for name, value in system.fixed.items()]
    return f", taking {listing(fixed)} as the file does" if fixed else ""


def state_text(state: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in state.items())


def complex_text(value: complex) -> str:
    return f"{value.real:.6g}" + (f" {'-' if value.imag < 0 else '+'} {abs(value.imag):.6g}i" if value.imag else "")
