"""The fixture that runs the command."""

import os
import sys
from typing import NamedTuple

import pytest

from wabah.cli import main

# As the command does. With a thread for each core in each worker, small matrices take many times as long.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """The command, run in this process inside an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WABAH_DEBUG", "1")
    monkeypatch.delenv("WABAH_LANG", raising=False)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wabah", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Finished(stop.value.code, *capsys.readouterr())

    return run
