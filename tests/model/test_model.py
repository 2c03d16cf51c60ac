"""Definitions, and slips in names."""

import pytest
from support.samples import SIR

import wabah
from wabah.formats.epi import parse_model
from wabah.model.printing import text


def test_a_delayed_definition_delays_all_its_classes():
    model = parse_model("x' = -N(t - 1 - tau)\ny' = x\nN = x + y")
    assert text(model.rates["x"]) == "-(x(t - (1 + tau)) + y(t - (1 + tau)))"


def test_a_likely_typo_gets_a_suggestion():
    model = wabah.parse(SIR.replace("- gamma*I", "- gama*I"))
    assert model.analyze().warnings == ("gama has no value (line 2). Did you mean gamma?",)
    with pytest.raises(wabah.InputError, match="Did you mean gamma"):
        model.simulate(1)
