"""The proofs as they are printed, read back and redone by a reader that shares no algebra with Wabah."""

from functools import cache

import pytest
from support.pencil import redo

import wabah
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.verdicts import Subject

FOUNDATIONS = ["positivity", "bounded", "disease_free_local"]
PROOFS = {
    "seis": [*FOUNDATIONS, "endemic_local"],
    "ebola-media": FOUNDATIONS,
    "dengue": FOUNDATIONS,
    "seis-transport": ["bounded", "disease_free_local"],
}


@cache
def proofs_of(example):
    return analyze(wabah.load(example)._equations).proofs


def case(example, *more):
    return pytest.param(example, *more, marks=pytest.mark.xdist_group(f"printed {example}"))


@pytest.mark.parametrize(("example", "subject"), [case(name, key) for name, keys in PROOFS.items() for key in keys])
def test_each_printed_step_is_true(example, subject):
    checked = redo(proofs_of(example), Subject(subject))
    assert checked["="] and checked["sign"]


@pytest.mark.parametrize("example", [case(name) for name in PROOFS])
def test_no_step_of_an_example_is_left_out(example):
    proofs = proofs_of(example)
    for subject in proofs.subjects_shown:
        if proof := proofs.verdict(subject).proof:
            checked = checked_steps(proof)
            assert (checked.refused, checked.too_long) == ([], 0), subject


@pytest.mark.xdist_group("printed seis")
@pytest.mark.parametrize(
    ("subject", "printed", "misprint"),
    [
        ("positivity", "A + d*I", "A + e*I"),
        ("bounded", "(e - mu_min)*I", "(e - mu_min)*E"),
        ("bounded", "<= A - mu_min*N", ">= A - mu_min*N"),
        ("bounded", "exp(-mu_min*t)", "exp(-e*t)"),
        ("disease_free_local", "1 - R0", "R0 - 1"),
        ("endemic_local", "d - beta*S_star", "d + beta*S_star"),
        ("endemic_local", "p2*s", "p1*s"),
    ],
)
def test_the_reader_notices_a_misprint(subject, printed, misprint):
    with pytest.raises(AssertionError):
        redo(proofs_of("seis"), Subject(subject), change=lambda text: text.replace(printed, misprint))
