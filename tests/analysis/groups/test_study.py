"""Models with indices, at either size, against the same models written out."""

import json
import re

import pytest
from support import shared

import wabah
from wabah.model.groups import indexed

PAIRS = [("cities-transport", "seis-transport"), ("cities-delay", "seis-delay"), ("regions-routes", "seir-routes")]


@pytest.fixture(params=["written out", "sparse"])
def either_way(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(indexed, "MOST_EXACT", 0)


def flat(name):
    return re.sub(r"[][]", "", name).replace(",", "_")


@pytest.mark.parametrize(("indexed", "plain"), PAIRS)
def test_the_indexed_examples_equal_the_written_out_ones(either_way, indexed, plain):
    first, second = wabah.load(indexed), wabah.load(plain)
    found, expected = (model.analyze(proofs=False) for model in (first, second))
    assert found.r0.value == pytest.approx(expected.r0.value, rel=1e-8)
    for equilibrium in found.equilibria:
        twin = next(e for e in expected.equilibria if e.kind == equilibrium.kind)
        assert {flat(n): x for n, x in equilibrium.state.items()} == pytest.approx(twin.state, rel=1e-7, abs=1e-9)
        assert equilibrium.stable == twin.stable
        assert equilibrium.eigenvalues[0].real == pytest.approx(twin.eigenvalues[0].real, rel=1e-5)
    assert [e.kind for e in found.equilibria] == ["disease-free", "endemic"]
    ours, theirs = first.simulate(50), second.simulate(50)
    for name in first.states:
        assert ours[name] == pytest.approx(theirs[flat(name)], rel=1e-5, abs=1e-6)
    assert ours.peak(first.states[-1])[1] == pytest.approx(theirs.peak(flat(first.states[-1]))[1], rel=1e-6)
    assert sum(ours.final_size.values()) == pytest.approx(sum(theirs.final_size.values()), rel=1e-6)


def test_the_indonesian_contact_matrix(run, tmp_path):
    (tmp_path / "age.epi").write_text(f"""index i, j: 1 .. 16
        C[i, j] = table("{shared("data/indonesia_prem2021_contacts_all.csv").as_posix()}")
        N[i] = table("{shared("data/indonesia_population_2020.csv").as_posix()}", population)
        dS[i]/dt = -q*S[i]*sum(j, C[i, j]*I[j]/N[j])
        dI[i]/dt = q*S[i]*sum(j, C[i, j]*I[j]/N[j]) - gamma*I[i]
        S[i](0) = N[i]\n I[1](0) = 1\n q = 0.03\n gamma = 0.2""")
    r0 = json.loads(run("analyze", "age.epi", "--json").out)["r0"]
    assert r0["value"] == pytest.approx(15.779 * 0.03 / 0.2, rel=3e-5)
    assert re.fullmatch(r"15\.77[89]\d*\*q/gamma", r0["formula"])
