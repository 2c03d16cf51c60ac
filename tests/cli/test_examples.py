"""`wabah examples`."""

import wabah


def test_an_example_is_copied_but_no_file_is_overwritten(run):
    assert "Ebola with media coverage" in run("examples").out
    assert run("examples", "seis", "--out", "mine.epi").status == 0
    assert run("examples", "dengue", "--out", "mine.epi").status == 2
    assert run("simulate", "mine.epi", "--out", "mine.epi").status == 2
    assert wabah.load("mine.epi").title == "SEIS in one city"
