import csv
import json
import math
from pathlib import Path

import pytest
from support.dynamics import HUTCHINSON

import wabah


def test_the_figure_and_the_table(run):
    done = run("bifurcate", "ebola-media-backward", "--against", "R0", "--plot", "d.pdf", "--out", "d.csv", "--json")
    (fold,) = (
        row for row in csv.DictReader(Path("d.csv").read_text(encoding="utf-8").splitlines()) if row["what"] == "fold"
    )
    assert float(fold["R0"]) == pytest.approx(0.222832, abs=1e-6)
    assert json.loads(done.out)["bistable"] == [pytest.approx([0.1744428755, 0.782844885])]
    assert Path("d.pdf").read_bytes().startswith(b"%PDF")
    axes = wabah.load("seis").bifurcate().plot(against_r0=True).axes[0]
    healthy = {
        line.get_linestyle(): line.get_xdata()
        for line in axes.lines
        if len(line.get_ydata()) > 1 and not line.get_ydata().any()
    }
    assert (healthy["-"].max(), healthy["--"].min()) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--parameter", "beta", "--from", 2, "--to", 1], "smaller number first"),
        (["--parameter", "beta", "--from", 1], "its own --from and --to"),
        (["--parameter", "bta", "--from", 1, "--to", 2], "Did you mean beta?"),
    ],
)
def test_bad_requests(run, words, message):
    done = run("bifurcate", "seis", *words)
    assert done.status == 2
    assert message in done.err


def test_the_command_draws_and_refuses_a_model_with_no_delay(run):
    Path("m.epi").write_text(HUTCHINSON.replace(";", "\n"))
    done = run("delay", "m.epi", "--parameter", "tau", "--json", "--plot", "d.png", "--out", "d.csv")
    assert json.loads(done.out)["equilibria"][1]["critical"] == pytest.approx(math.pi / 2)
    assert "2,endemic,0,-1\n" in Path("d.csv").read_text(encoding="utf-8")
    assert "first loses stability at tau = 1.570796327" in " ".join(run("delay", "m.epi", "--working").out.split())
    assert run("delay", "seis").status == 2
