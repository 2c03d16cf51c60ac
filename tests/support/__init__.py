"""What many tests share: models written on one line, the reference answers, and the programs that tests need."""

import json
import os
import shutil
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

import wabah
from wabah.analysis.proofs.methods import METHODS

CHECKOUT = Path(__file__).parents[2]
REFERENCE = CHECKOUT / "tests" / "reference"


def reference_cases():
    """The study models ship as examples; the classic ones sit beside their answers. The tests of one model run
    in one process, where they share its analysis."""
    for path in sorted(REFERENCE.glob("*.json")):
        model = path.with_suffix(".epi")
        yield pytest.param(
            str(model) if model.exists() else path.stem,
            json.loads(path.read_text(encoding="utf-8")),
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
    path = CHECKOUT.parent / "shared" / name
    return path if path.exists() else pytest.skip(f"{name} is not beside the checkout")


def model_of(lines):
    """A model from statements separated by semicolons."""
    return wabah.parse(lines.replace(";", "\n"))


@cache
def analysed(lines, proofs=True):
    """The JSON of the analysis of a model on one line. Tests share it, so none may change it."""
    return model_of(lines).analyze(proofs=proofs).to_dict()


def verdicts_of_the_methods(lines):
    """The JSON of the proofs with no refutation from equilibria or runs. Those come first, and so would hide a method
    that proves global stability at values where it is false."""
    with (
        mock.patch("wabah.analysis.proofs.global_stability.other_equilibrium", return_value=None),
        mock.patch("wabah.analysis.proofs.global_stability.from_many_starts", return_value=None),
    ):
        return model_of(lines).analyze().to_dict()["proofs"]


@cache
def analysed_for(lines, *subjects):
    """The analysis with only the methods for these subjects, and for those on which they stand. That is far sooner."""
    kept = [entry for entry in METHODS if entry.subject in ("positivity", "bounded", *subjects)]
    with (
        mock.patch("wabah.analysis.proofs.attempts.METHODS", kept),
        mock.patch("wabah.analysis.proofs.global_stability.from_many_starts", return_value=None),
    ):
        return model_of(lines).analyze()


def findings(lines, proofs=True):
    """The findings of that analysis, by their ids."""
    return {finding["id"]: finding for finding in analysed(lines, proofs)["findings"]}


def ruling(lines, claim):
    """The JSON of the verdict on one claim."""
    return model_of(lines).check(claim).to_dict()["claims"][0]
