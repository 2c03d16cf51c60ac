"""Counterexamples to positivity."""

import wabah


def test_a_leak_comes_with_its_term_and_a_point_that_shows_it():
    model = wabah.load("seis-transport")
    analysis = model.analyze()
    found = analysis.to_dict()["proofs"]["positivity"]
    witness = found["witness"]
    assert (found["verdict"], found["status"], witness["terms"]) == ("refuted", "proved", ["-gamma*S2*I2"])
    start = {f"{name}(0)": x for name, x in witness["point"].items()}
    assert model.with_values(start).simulate(0.01)[witness["class"]][-1] < 0
    assert any("can go negative" in warning for warning in analysis.warnings)
