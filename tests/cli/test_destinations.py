"""No output takes the place of an input or of another output, under any name."""

import os

import pytest

from wabah.formats.csv_out import write_csv
from wabah.formats.files import may_be_the_same_file


def test_a_second_name_of_the_input_is_refused(run, tmp_path):
    """A hard link is what another spelling of a name is on a disk that ignores case."""
    table = tmp_path / "values.csv"
    table.write_text("beta\n1\n")
    os.link(table, tmp_path / "other.csv")
    finished = run("sweep", "seis", "--table", "values.csv", "--out", "other.csv")
    assert (finished.status, table.read_text(encoding="utf-8")) == (2, "beta\n1\n")
    assert "would destroy" in finished.err


def test_outputs_whose_names_differ_only_in_case_count_as_one(tmp_path):
    assert may_be_the_same_file(tmp_path / "Runs.png", tmp_path / "runs.png")
    assert not may_be_the_same_file(tmp_path / "runs.png", tmp_path / "phase.png")


def test_an_old_result_may_be_replaced(run, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    assert run("sweep", "seis", "--vary", "beta=1,2", "--out", "out.csv").status == 0
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").startswith("run,beta,R0")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def rows():
        yield ["t"]
        raise KeyboardInterrupt

    (tmp_path / "old.csv").write_text("kept")
    with pytest.raises(KeyboardInterrupt):
        write_csv(tmp_path / "old.csv", rows())
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [("old.csv", "kept")]
