import csv
import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from support import REFERENCE, model_of
from support.random_models import random_model

import wabah
from wabah.experiments import evaluator

DECAY = "x' = -k*x; x(0) = 1; k = 1"


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_surabaya_table_comes_out_of_the_threshold(run):
    done = run(
        "sweep",
        "dengue",
        "--table",
        "surabaya-dengue",
        "--column",
        "eta_h=recovered",
        "--of",
        "threshold:beta_h",
        "--out",
        "-",
    )
    rows = table(done.out)
    assert len(rows) == 243
    assert [float(row["threshold:beta_h"]) for row in rows] == pytest.approx(
        [float(row["printed_beta_h"]) for row in rows], rel=5e-6
    )
    assert "Dinas Kesehatan Kota Surabaya" in done.err
    assert "only restates a count" in done.err


def test_a_grid_of_r0_definitions_and_equilibria():
    model = model_of("S' = m - b*S*I - m*S; I' = b*S*I - Q*I; Q = g + m; m = 0.1; b = 1; g = 0.4")
    sweep = model.sweep(
        {"b": "0.15..1.95:7", "g": [0, 0.3, 0.8]},
        ["R0", "Q", "threshold:b", "endemic:I", "endemic_count", "disease_free:S"],
    )
    r0 = sweep["b"] / (sweep["g"] + 0.1)
    assert len(sweep) == 21
    assert sweep["R0"] == pytest.approx(r0)
    assert sweep["Q"] == pytest.approx(sweep["g"] + 0.1) == sweep["threshold:b"]
    assert sweep["endemic:I"] == pytest.approx(np.where(r0 > 1, 0.1 * (r0 - 1) / sweep["b"], np.nan), nan_ok=True)
    assert sweep.notes == ["" if above else "no endemic state" for above in r0 > 1]
    assert (list(sweep["endemic_count"]), set(sweep["disease_free:S"])) == (list(r0 > 1), {1})


@pytest.mark.parametrize("seed", range(10))
def test_each_row_agrees_with_its_own_full_analysis(seed):
    source = random_model(seed)
    model, names = wabah.parse(source.text()), list(source.values)[-4:]
    ranges = {name: f"{source.values[name] / 5}..{source.values[name] * 3}" for name in names}
    sweep = model.sweep(ranges, ["R0", "endemic_count", "stable_endemic_count"], samples=4, seed=seed)
    for row in range(4):
        want = model.with_values({name: sweep[name][row] for name in names}).analyze(effort=0.2, proofs=False)
        endemic = [found.stable for found in want.equilibria if found.kind == "endemic"]
        assert sweep["R0"][row] == pytest.approx(want.r0.value)
        assert (sweep["endemic_count"][row], sweep["stable_endemic_count"][row]) == (len(endemic), sum(endemic))


def test_the_disease_free_state_and_the_structure_may_change_along_a_sweep():
    assert wabah.load("dengue").sweep({"phi": [0.1, 27 / 70]})["R0"] == pytest.approx([0, 1.4325815435])
    sweep = wabah.load("dengue-printed").with_values(phi="27/70", beta_h=6).sweep({"p": [0, 0.09]})
    assert sweep["R0"] == pytest.approx([1.4325815435, np.nan], nan_ok=True)
    assert sweep.notes == ["", "no R0: p*S_h infects people with no source"]


def test_a_varied_initial_value_moves_a_conserved_total():
    sweep = model_of("S' = I - S*I; I' = S*I - I; S(0) = 1; I(0) = 1").sweep(
        {"S(0)": [2, 5]}, ["R0", "endemic:I", "final:I"], until=50
    )
    assert [list(sweep[name]) for name in ("R0", "endemic:I", "final:I")] == [
        pytest.approx(x) for x in ([3, 6], [2, 5], [2, 5])
    ]


def test_a_latin_hypercube_tries_each_slice_once_and_is_seeded():
    first, again, other = (
        model_of(DECAY).sweep({"k": "0..50"}, "k*2", samples=50, seed=seed)["k"] for seed in (1, 1, 2)
    )
    assert sorted(first.astype(int)) == list(range(50))
    assert list(first) == list(again) != list(other)


def test_a_run_that_fails_is_marked_and_costs_no_other():
    sweep = model_of("x' = k*x^2 - s*(x - y); y' = k*y^2; x(0) = 1; y(0) = 1").sweep(
        {"s": [0, 1e9], "k": "-1..1:21"}, "final:x", until=1.9
    )
    fine = sweep["k"] < 0.55
    assert sweep["final:x"][fine] == pytest.approx(1 / (1 - 1.9 * sweep["k"][fine]), rel=1e-5)
    assert np.isnan(sweep["final:x"][~fine]).all()
    assert [bool(note) for note in sweep.notes] == list(~fine)
    assert sweep.notes[20] == "the solution blows up at t = 1"


def test_each_lane_has_its_own_delay_and_switch_and_no_run_affects_another():
    model = model_of("x' = -x(t - tau) + step(t - on); x(0) = 1")
    vary = {"tau": [-1, 0, 0.01, 0.5, 1], "on": "0.5..3:30"}
    sweep = model.sweep(vary, "final:x", until=2)
    assert sweep["final:x"][-1] == pytest.approx(-0.5)
    assert set(sweep.notes[:30]) == {"a delay is negative or undefined"}
    for row in (31, 77, 100, 128):
        alone = model.sweep({name: [sweep[name][row]] for name in vary}, "final:x", until=2)
        assert alone["final:x"][0] == sweep["final:x"][row]


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(evaluator, "_QUICK_CHUNK", 100)


def test_an_interrupted_sweep_resumes(tmp_path, small_chunks):
    def sweep(name, progress=None):
        return wabah.load("seis-transport").sweep(
            {"alpha": "0.3..1"}, ["R0", "final:S1"], samples=950, out=tmp_path / name, progress=progress
        )

    def interrupt(done, count):
        if done == 400:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep("a.csv", interrupt)
    (part,) = tmp_path.iterdir()
    part.write_bytes(part.read_bytes() + b"401,0.5,8.2")
    seen = []
    resumed, whole = sweep("a.csv", lambda done, count: seen.append(done)), sweep("b.csv")
    assert seen[:2] == [400, 500]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.csv"]
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    assert resumed.notes == whole.notes
    assert resumed["final:S1"] == pytest.approx(whole["final:S1"], nan_ok=True)


def test_a_cluster_that_loses_a_worker_gives_the_same_file(tmp_path, small_chunks):
    from distributed import Client, LocalCluster

    def sweep(name, **options):
        wabah.load("seis-transport").sweep(
            {"alpha": "0.3..1"}, ["R0", "peak:E2"], samples=4000, out=tmp_path / name, **options
        )
        return (tmp_path / name).read_bytes()

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        alive = list(client.run(os.getpid).values())

        def kill_one(done, count):
            if done == 1000:
                os.kill(alive.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        assert sweep("cluster.csv", scheduler=cluster.scheduler_address, progress=kill_one) == sweep("local.csv")
        assert len(alive) == 1


@pytest.mark.parametrize(
    "content", ["place,k\n=A1,0.5\n", "\ufeffplace;k\r\n=A1;0,5\r\n\r\n", "# a title\nplace\tk\n=A1\t 5e-1\n"]
)
def test_a_table_carries_its_other_columns_as_text(run, content):
    Path("m.epi").write_text(DECAY.replace(";", "\n"))
    Path("t.csv").write_bytes(content.encode())
    (row,) = table(run("sweep", "m.epi", "--table", "t.csv", "--of", "final:x", "--until", 2, "--out", "-").out)
    assert (row["place"], float(row["final:x"])) == ("'=A1", pytest.approx(np.exp(-1)))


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


def test_contours_have_the_line_where_r0_is_one():
    figure = wabah.load("seis").sweep({"beta": "0.05..1:30", "A": "0.1..2:30"}).plot()
    (line,) = figure.axes[0].collections[-1].get_paths()
    assert line.vertices.prod(axis=1) == pytest.approx(0.1334, rel=1e-6)


@pytest.mark.parametrize(
    "words",
    [
        ["sweep", "seis", "--of", "R0,peak:I"],
        ["sweep", "seis", "--samples", 20],
        ["sweep", "seis", "--vary", "beta", "--vary", "A=0.1..2:9", "--of", "R0,endemic_count"],
        ["sensitivity", "seis"],
        ["sensitivity", "seis", "--method", "prcc"],
        ["sensitivity", "seis", "--method", "sobol", "--samples", 64],
        ["simulate", "seis", "--compare", "low", "--phase", "S,E+I"],
    ],
)
def test_each_kind_of_figure_is_drawn(run, words):
    assert run(*words, "--plot", "f.svg").status == 0
    assert "<svg" in Path("f.svg").read_text(encoding="utf-8")


def test_overlaid_runs_make_one_tidy_table(run):
    rows = table(
        run(
            "simulate", "seis-delay", "--vary", "tau=0,20", "--until", 50, "--rows", 2, "--show", "I1+I2", "--out", "-"
        ).out
    )
    want = json.loads((REFERENCE / "seis-delay.json").read_text())["trajectory"]["state"]
    assert [row["run"] for row in rows] == ["tau = 0"] * 2 + ["tau = 20"] * 2
    assert float(rows[-1]["I1+I2"]) == pytest.approx(want["I1"] + want["I2"])
