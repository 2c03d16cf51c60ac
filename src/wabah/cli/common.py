"""What the commands share: the model with its options, and where output goes."""

from __future__ import annotations

import functools
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wabah.api.model import Model, load
from wabah.errors import InputError

if TYPE_CHECKING:
    from wabah.report.document import Document

FILE = click.Path(dir_okay=False, path_type=Path, readable=False)


def name_and_value(written: str, option: str, example: str) -> tuple[str, str]:
    name, equals, value = written.partition("=")
    if not equals:
        raise InputError(f"{option} {written} has no '='.", f"Write {option} {example}, with no spaces.")
    return name.strip(), value


def takes_model(command: Callable[..., None]) -> Callable[..., None]:
    @click.argument("source", metavar="MODEL")
    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a value. May be repeated.")
    @click.option("--scenario", metavar="NAME", help="Use one of the model's scenarios.")
    @functools.wraps(command)
    def with_model(source: str, settings: tuple[str, ...], scenario: str | None, **options: Any) -> None:
        model = load(source)
        model = model if scenario is None else model.with_scenario(scenario)
        command(model.with_values(dict(name_and_value(s, "--set", "beta=0.5") for s in settings)), **options)

    return with_model


def check_outputs(model: Model, *paths: Path | None) -> None:
    """Before any work is done, so that none is lost."""
    files = [path for path in paths if path is not None and str(path) != "-"]
    for path in files:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.", "Make the folder first.")
        if path.resolve() == Path(model._equations.source).resolve() or files.count(path) > 1:
            raise InputError(f"Writing {path} would destroy the model or another result.", "Choose another name.")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def tell(message: str) -> None:
    click.echo(message, err=True)


def print_json(data: dict[str, Any]) -> None:
    click.echo(json.dumps(data, indent=1, allow_nan=False))


def print_document(document: Document) -> None:
    from wabah.report.terminal import WIDTH, as_text

    width = min(shutil.get_terminal_size().columns, WIDTH + 20) if sys.stdout.isatty() else WIDTH
    click.echo(as_text(document, width, colour=sys.stdout.isatty() and "NO_COLOR" not in os.environ), nl=False)
