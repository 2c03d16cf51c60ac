"""The notes of a sweep stay messages, and are counted by their reasons."""

import pickle

import pytest
from support import model_of

from wabah.experiments import written_out
from wabah.experiments.notes import reason_counts, with_reason
from wabah.messages import message, say, speaking
from wabah.simulation.solution import Outcome

SIS = "S' = m - b*S*I - m*S + g*I; I' = b*S*I - (g + m)*I; m = 0.1; g = 0.4; b = 1; S(0) = 0.9; I(0) = 0.1"


def test_runs_that_stop_for_one_reason_count_together():
    negative = message("a class goes negative")
    notes = [Outcome.BLOW_UP.sentence(1.5), "", with_reason(Outcome.BLOW_UP.sentence(2), negative)]
    counts = reason_counts(pickle.loads(pickle.dumps(notes)))
    assert counts == {"the solution blows up": 2, "a class goes negative": 1}
    with speaking("id"):
        assert say(notes[2]) == "solusi menuju tak hingga pada t = 2; sebuah kompartemen menjadi negatif"


def test_a_resumed_sweep_says_its_earlier_notes_in_indonesian_and_writes_them_in_english(tmp_path, monkeypatch):
    monkeypatch.setattr(written_out, "_QUICK_CHUNK", 2)
    out = tmp_path / "runs.csv"

    def sweep(progress=None):
        """R0 = 2 b, so only the first two runs have no endemic equilibrium."""
        return model_of(SIS).sweep({"b": [0.1, 0.2, 1, 2]}, ["endemic:I"], out=out, progress=progress)

    def interrupt(done, count):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(interrupt)
    with speaking("id"):
        assert list(map(say, sweep().notes)) == ["tidak ada titik kesetimbangan endemik"] * 2 + [""] * 2
    assert out.read_text().count("no endemic state") == 2
