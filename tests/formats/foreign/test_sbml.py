"""Reading SBML."""

import numpy as np
import pytest
from support import shared
from support.samples import DECAY, EVENT, sbml

import wabah


def test_sbml_volumes_stoichiometry_and_events():
    assert wabah.parse(sbml(DECAY % 0 + EVENT % (1, "k"))).simulate(3)["x"][-1] == pytest.approx(
        3 * np.exp(-1 - 2 * 0.5)
    )


def test_the_curated_sbml_models_agree_with_libroadrunner():
    folder, roadrunner = shared("sbml"), pytest.importorskip("roadrunner")
    for path in sorted(folder.glob("*.xml")):
        model, peer = wabah.load(path), roadrunner.RoadRunner(str(path))
        peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
        run, expected = model.simulate(200, rows=201), peer.simulate(0, 200, 201, list(model.states))
        for state in model.states:
            assert np.abs(run[state] - expected[state]).max() <= 1e-4 * np.abs(expected[state]).max(), (
                path.name,
                state,
            )
        r0 = model.analyze(proofs=False).r0
        assert r0.value or r0.reason


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (sbml(DECAY % 0 + EVENT % (3, "k")), "event e1 is not triggered by time alone"),
        (sbml(DECAY % 4), "reaction r uses the function floor"),
        (sbml("<listOfRules><algebraicRule>{0}</algebraicRule></listOfRules>"), "algebraic rule"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><sbml/>', "DOCTYPE"),
    ],
    ids=range(4),
)
def test_what_is_unsupported_is_refused_by_name(content, words):
    with pytest.raises(wabah.InputError, match=words):
        wabah.parse(content)


def test_an_id_that_two_parts_share_is_refused():
    with pytest.raises(wabah.InputError, match="gives the id x to two parts"):
        wabah.parse(sbml(DECAY % 0).replace('parameter id="k"', 'parameter id="x"'))
