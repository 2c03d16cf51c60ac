"""`wabah analyze`."""

import json
from pathlib import Path

import pytest

import wabah


def test_the_answer_comes_on_one_screen_and_the_working_on_request(run):
    brief, full = run("analyze", "seis"), run("analyze", "seis", "--working")
    assert brief.status == 0
    assert "R0 = A*beta*c/(b*(b + c)*(d + e)) = 7.496" in brief.out.splitlines()[2]
    assert len((brief.out + brief.err).splitlines()) <= 40
    assert max(map(len, (brief.out + brief.err + full.out).splitlines())) <= 100
    assert full.out.index("R0 = 7.49625") < full.out.index("dS/dt = A - beta*S*I - b*S + d*I")
    assert "Routh" not in brief.out
    assert "(s + b)*(s^2 + p1*s + p2)" in full.out
    assert "Routh table" in " ".join(full.out.split())


def test_json_with_a_scenario_and_settings(run):
    got = json.loads(run("analyze", "seis", "--json", "--scenario", "low", "--set", "A=1/2").out)
    assert got["format"] == 1
    assert got["r0"]["value"] == pytest.approx(0.7496251874 / 2)


def test_a_users_text_stays_text(run):
    text = (
        "title: <script>x</script> [red]$\\frac{$\nS' = 1 - β*S*I - S\nI' = β*S*I - I\nβ = 2  # <b>rate</b>\nI(0) = 1"
    )
    Path("m.epi").write_text(text, encoding="utf-8")
    assert "<script>x</script> [red]$\\frac{$" in run("analyze", "m.epi", "--report", "r.html").out
    for page in (Path("r.html").read_text(encoding="utf-8"), wabah.load("m.epi").analyze()._repr_html_()):
        assert "&lt;script&gt;" in page
        assert "<script>" not in page
        assert "<b>" not in page
