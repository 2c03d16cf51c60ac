"""The options that ask for a chapter: --report, --sections and --fragment."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wabah.cli.common.commands import option
from wabah.cli.common.output import wrote
from wabah.errors import InputError
from wabah.messages import language, listing, message
from wabah.report.outline import Topic, chosen_topics
from wabah.report.writers.files import BIBLIOGRAPHY

if TYPE_CHECKING:
    from wabah.api.analysis import Analysis
    from wabah.api.reported import Reported


@dataclass(frozen=True)
class ReportWanted:
    path: Path
    sections: tuple[str, ...] | None
    fragment: bool

    def write(self, result: Analysis | Reported) -> None:
        result.report(self.path, lang=language(), sections=self.sections, fragment=self.fragment)
        if self.fragment:
            wrote(self.path.with_name(BIBLIOGRAPHY))


def takes_report(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets the three options as one argument, `report`, which is None if no chapter is wanted."""
    file = click.Path(dir_okay=False, path_type=Path, readable=False)
    topics = listing(topic.value for topic in Topic)

    @option("--report", type=file, help=message("Write a chapter to this .html, .docx, .tex or .md file."))
    @option(
        "--sections",
        multiple=True,
        metavar="A,B",
        help=message("Only these sections of the chapter, from {names}.", names=topics),
    )
    @option("--fragment", is_flag=True, help=message("Write LaTeX for a thesis to \\input, with a .bib file."))
    @functools.wraps(command)
    def with_report(
        *model: Any, report: Path | None, sections: tuple[str, ...], fragment: bool, **options: Any
    ) -> None:
        if report is None and (sections or fragment):
            cause = message("{option} needs a report to act on.", option="--sections" if sections else "--fragment")
            raise InputError(cause, message("Add --report with the name of a file, such as --report chapter.tex."))
        chosen_topics(sections or None)  # this refuses an unknown name before any work is done
        wanted = ReportWanted(report, sections or None, fragment) if report else None
        command(*model, report=wanted, **options)

    return with_report
