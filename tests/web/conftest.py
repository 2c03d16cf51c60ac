"""A workbench that runs as the user starts it, in a folder with a table that the page must not reach."""

import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "private.csv").write_text("a,n\nx,1\ny,2\n", encoding="utf-8")
    command = [sys.executable, "-m", "wabah", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()
