"""Long sweeps: resuming one, and running one on a cluster."""

import os
import signal

import pytest

import wabah
from wabah.experiments import written_out


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(written_out, "_QUICK_CHUNK", 100)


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
