"""Requests for a sweep that must be refused, each with its remedy."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "bta=1,2"], "Did you mean beta?"),
        (["--vary", "beta=2..1"], "smaller end first"),
        (["--vary", "beta=a..b"], "Cannot read"),
        (["--vary", "A"], "has no range"),
        (["--vary", "A=1..2:99999", "--vary", "b=1..2:99999"], "The limits are"),
        (["--of", "I"], "final:I"),
        (["--of", "peek:I"], "Did you mean peak?"),
        (["--of", "peak:J"], "has no J"),
        (["--table", "bad.csv"], "line 3: 'n/a' in the column beta is not a number"),
        (["--table", "marks.csv"], "thousands mark"),
        (["--table", "bad.csv", "--out", "bad.csv"], "would destroy"),
    ],
)
def test_bad_requests(run, words, message):
    Path("bad.csv").write_text("beta\n1\nn/a\n")
    Path("marks.csv").write_text("A;beta\n1.000;1\n")
    done = run("sweep", "seis", *words)
    assert done.status == 2
    assert message in done.err
