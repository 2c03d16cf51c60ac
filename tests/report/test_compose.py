"""One indexed model at 16 classes, where it is written out, and at 18, where it is not."""

from functools import cache

import pytest
from support import model_of

from wabah.analysis.analyze import QUESTIONS
from wabah.report.questions import PRESENTATIONS

# Equal patches behave as one does: R0 = beta*(A/mu)/(gamma + mu) = 2.5, and each rests at S = 4 and I = 1.5.
PATCHES = """index i, j: 1..{count}; dS[i]/dt = A - {beta}*S[i]*I[i] - mu*S[i]
dI[i]/dt = {beta}*S[i]*I[i] - (gamma + mu)*I[i] + sum(j != i, m*I[j]) - ({count} - 1)*m*I[i]
A = 1; beta = 0.1; mu = 0.1; gamma = 0.3; m = 0.01; S[i](0) = 9; I[i](0) = 1"""
# These are keyed by the model's own names, which differ with its size.
BY_NAME = {
    "equations", "indexed_equations", "definitions", "initial", "parameters", "state", "new_infections", "formulas",
    "where", "thresholds", "elasticities", "right_eigenvector", "left_eigenvector",
}  # fmt: skip


@cache
def analysed(count, beta="beta", at=None):
    # With little effort the written-out model is quick, and still has every key.
    return model_of(PATCHES.format(count=count, beta=beta)).analyze(at=at, effort=0.05).to_dict()


def is_missing(value):
    return value is None or value in ([], {})


def unexplained(small, large, path=""):
    """The keys that the large model lacks, and those that it leaves null or empty with no reason beside them."""
    for key, value in small.items():
        if key not in large:
            yield f"{path}.{key} is absent"
        elif is_missing(large[key]) and not is_missing(value) and key != "reason":
            has_reason = key in large.get("reasons", {}) or (key == "direction" and large["reason"])
            if not has_reason:
                yield f"{path}.{key} has no reason"
        elif isinstance(value, dict) and key not in BY_NAME:
            yield from unexplained(value, large[key], f"{path}.{key}")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for item in large[key]:
                yield from unexplained(value[0], item, f"{path}.{key}[]")


def test_every_question_has_one_presentation():
    assert sorted(id(presentation.question) for presentation in PRESENTATIONS) == sorted(map(id, QUESTIONS))


@pytest.mark.xdist_group("patches")
def test_18_classes_get_every_key_that_16_do():
    small, large = analysed(8), analysed(9)
    assert len(small["model"]["equations"]) == 16
    assert small["r0"]["F"]["value"]
    assert small["proofs"]["positivity"]["theorem"]
    assert not list(unexplained(small, large))
    assert large["r0"]["F"] == {
        "formula": None,
        "value": None,
        "reasons": dict.fromkeys(("formula", "value"), "exact algebra is used up to 16 classes"),
    }


@pytest.mark.xdist_group("patches")
@pytest.mark.parametrize("count", [8, 9])
def test_both_sizes_give_the_numbers_of_one_patch(count):
    data = analysed(count)
    assert data["r0"]["value"] == pytest.approx(2.5)
    assert data["r0"]["state"]["S[1]"] == pytest.approx(10)
    assert data["r0"]["classes"] == [f"I[{i}]" for i in range(1, count + 1)]
    assert data["equilibria"][0]["totals"] == pytest.approx({"S": 10 * count, "I": 0})
    assert data["equilibria"][-1]["totals"] == pytest.approx({"S": 4 * count, "I": 1.5 * count})
    assert {"r0.value", "r0.side", "equilibria.count", "spread.i.sources"} <= {f["id"] for f in data["findings"]}


def test_nothing_about_a_large_model_is_proved_or_said_of_all_parameters():
    assert {(finding["status"], finding["scope"]) for finding in analysed(9)["findings"]} == {
        ("computed", "values"),
        ("undecided", "values"),
    }


@pytest.mark.parametrize(("count", "at", "time"), [(9, 2, 2), (9, None, 0), (2, 2, 2)])
def test_findings_about_frozen_rates_say_so(count, at, time):
    data = analysed(count, "beta*(1 + t)", at)
    assert data["r0"]["value"] == pytest.approx(2.5 * (1 + time))
    assert data["frozen_at"] == time
    for finding in data["findings"]:
        if finding["status"] != "undecided":
            assert f"t = {time}" in finding["hypotheses"], finding
            assert f"t = {time}" in finding["text"]


def test_a_large_model_without_values_has_the_same_keys():
    data = model_of(PATCHES.format(count=9, beta="b")).analyze().to_dict()
    assert data["lacking"] == ["b"]
    assert data.keys() == analysed(9).keys()
    assert data["reasons"]["threshold"] == data["reasons"]["spread"] == "there is no value for b"
