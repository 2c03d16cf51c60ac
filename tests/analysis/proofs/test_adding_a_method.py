"""The manual's worked example, followed to the letter in a copy of the checkout."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import CHECKOUT

pytestmark = pytest.mark.xdist_group("adding-a-method")

PAGE = (CHECKOUT / "docs" / "adding-a-method.md").read_text(encoding="utf-8")
# A block that stands under a path is that file, or a change to it.
FILES = re.findall(r"^`([\w/.]+)`\n\n```(\w+)\n(.*?)^```", PAGE, re.M | re.S)
COMMANDS = [line for block in re.findall(r"^```sh\n(.*?)^```", PAGE, re.M | re.S) for line in block.splitlines()]
(OUTPUT,) = re.findall(r"^```output\n(.*?)^```", PAGE, re.M | re.S)
# What each command must print, by a word in it.
EXPECTED = {
    "--working": OUTPUT,
    "test_contraction": "4 passed",
    "its_indonesian": "1 passed",
    "audit": "0 failures",
    "logging": "block S, E, I, R: Contraction",
}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    for folder in ("src", "tests"):
        shutil.copytree(CHECKOUT / folder, root / folder)
    shutil.copy(CHECKOUT / "pyproject.toml", root)
    for name, language, text in FILES:
        path = root / name
        if language == "diff":
            context, added = (line[1:] + "\n" for line in text.splitlines())
            before = path.read_text(encoding="utf-8")
            assert before.count(context) == 1
            text = before.replace(context, context + added)
        elif language == "po" and path.exists():
            text = path.read_text(encoding="utf-8") + "\n" + text
        path.write_text(text, encoding="utf-8")
    return root


def test_the_method_touches_three_source_files():
    assert len({name for name, _, _ in FILES if re.fullmatch(r"src/.*\.py", name)}) == 3


def test_the_links_lead_somewhere():
    for target in re.findall(r"\]\(([^)#]+)", PAGE):
        assert (CHECKOUT / "docs" / target).exists()


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_prints_what_the_page_says(checkout, command):
    (expected,) = (output for word, output in EXPECTED.items() if word in command)
    words, folders = shlex.split(command.replace("--models 300", "--models 1")), ["src"]
    if words[0].startswith("PYTHONPATH="):
        folders.append(words.pop(0).removeprefix("PYTHONPATH="))
    arguments = words[1:] if words[0] == "python" else ["-m", *words]
    path = os.pathsep.join(str(checkout / folder) for folder in folders)
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": path, "PYTHONUTF8": "1", "COLUMNS": "110"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout
    assert " ".join(expected.split()) in " ".join(done.stdout.split())
