import json
import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import wabah
from wabah.cli import main

REFERENCE = Path(__file__).parent / "reference"


def reference_cases():
    """The study models ship as examples; the classic ones sit beside their answers. The tests of one model run
    in one process, where they share its analysis."""
    for path in sorted(REFERENCE.glob("*.json")):
        model = path.with_suffix(".epi")
        yield pytest.param(
            str(model) if model.exists() else path.stem,
            json.loads(path.read_text()),
            id=path.stem,
            marks=pytest.mark.xdist_group(path.stem),
        )


def program(*names):
    """The path of the first of these programs that is installed. Without one the test is skipped, but never in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    missing = f"{' or '.join(names)} is not installed"
    return pytest.fail(missing) if os.environ.get("WABAH_NO_SKIPS") else pytest.skip(missing)


def shared(name):
    """A third-party file that may lie beside the checkout. The tests that need one are extras."""
    path = Path(__file__).parents[2] / "shared" / name
    return path if path.exists() else pytest.skip(f"{name} is not beside the checkout")


def model_of(lines):
    """A model from statements separated by semicolons."""
    return wabah.parse(lines.replace(";", "\n"))


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """The command, run in this process inside an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WABAH_DEBUG", "1")

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wabah", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Finished(stop.value.code, *capsys.readouterr())

    return run
