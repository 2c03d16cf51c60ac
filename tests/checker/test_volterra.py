"""The lemma on functions of Volterra's type accepts no term whose sign it has not been shown."""

from dataclasses import replace

import pytest
from support.volterra import MODELS, proof_of

from wabah.checker.arithmetic import Rejected
from wabah.checker.theorems.invariant_region import Region
from wabah.checker.volterra import Integral, Multiple, Product, Square
from wabah.model.expression import ONE, ZERO, call, symbol


def on_its_block(name):
    return proof_of(MODELS[name]).certificate.parts[0].proof


def is_accepted(proof, **changes):
    """With the prover's best effort to find witnesses for the changed theorem."""
    with proof.prover.own_budget(1), proof.prover.supposing(proof.certificate.hypotheses, may_assume=False):
        return proof.prover.certify(replace(proof.theorem, **changes)) is not None


def inverse(y):
    return tuple(-power for power in y)


def times(*ratios):
    return tuple(map(sum, zip(*ratios, strict=True)))


def test_the_two_factors_of_a_product_must_both_rise():
    """y (u - 1)(v - 1) + y v (u - 1)(1/v - 1) is 0, so the identity still holds with both added."""
    proof = on_its_block("Beddington-DeAngelis")
    products = dict(proof.theorem.products)
    name, y, u, v = own = next(iter(products))
    assert is_accepted(proof)
    products[own] += ONE
    assert not is_accepted(proof, products=products)
    assert not is_accepted(proof, products={**products, Product(name, times(y, v), u, inverse(v)): ONE})


def test_a_factor_must_be_one_wherever_its_class_is_at_rest():
    theorem = on_its_block("vaccinated").theorem
    assert [base.name for base in theorem.bases] == ["S", "V", "I"]
    prover = on_its_block("vaccinated").prover
    assert prover.shows(theorem.rises_through_one((1, 0, 0), "S"))
    assert not prover.shows(theorem.rises_through_one((1, 0, 1), "S"))


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"weights": {Integral(("S",), (0, 0, 0), (0, 0, -1)): ONE}}, "depends on another class"),
        ({"weights": {Integral(("S", "V"), (0, 0, 0), (-1, 0, 0)): ONE}}, "depends on another class"),
        ({"squares": {Square(("S", "S"), (0, 0, 0)): ONE}}, "not a sum of classes"),
        ({"volterra_terms": {(1, 0, 0): symbol("I")}}, "not constant"),
        ({"bases": (symbol("S"), symbol("V"), call("abs", symbol("I") - 1) + 1)}, "may not be smooth"),
        ({"at_rest": ("S", "V", "I"), "multiples": ()}, "not forced to rest"),
        ({"at_rest": (), "multiples": (Multiple(("I",), "S", 1),)}, "not at rest"),
        ({"at_rest": ("S",), "multiples": (Multiple(("V", "I"), "S", 1),)}, "moves on its own"),
        ({"multiples": ()}, "not shown to be at rest"),
    ],
)
def test_an_ill_formed_function_is_rejected(changes, failure):
    with pytest.raises(Rejected, match=failure):
        list(replace(on_its_block("vaccinated").theorem, **changes).obligations())


def test_the_logarithms_must_cancel():
    """y - 1 has no sign. It is h(y) only in a sum whose logarithms add up to 0."""
    proof = on_its_block("vaccinated")
    theorem = replace(proof.theorem, volterra_terms={**proof.theorem.volterra_terms, (0, 0, 1): ONE})
    totals = [own for own in theorem.obligations() if own.label == "the logarithms cancel"]
    assert [proof.prover.shows([own]) for own in totals] == [True, True, False]


def test_a_base_must_be_positive():
    proof = on_its_block("Beddington-DeAngelis")
    *classes, first, second = proof.theorem.bases
    assert not is_accepted(proof, bases=(*classes, -first, second))


def test_the_direct_theorem_takes_only_terms_that_keep_solutions_from_the_boundary():
    theorem = proof_of(MODELS["immune response"]).theorem
    weights = {term._replace(y=inverse(term.z)): weight for term, weight in theorem.weights.items()}
    with pytest.raises(Rejected, match="not Volterra's term"):
        list(replace(theorem, weights=weights).obligations())


def test_without_a_region_a_class_outside_the_function_must_have_a_constant_loss():
    proof = proof_of(MODELS["immune response"])
    alone = replace(proof.theorem, region=Region(proof.theorem.setting, ()))
    assert is_accepted(proof, region=alone.region)
    weights = {term: weight for term, weight in alone.weights.items() if term.classes != ("Z",)}
    with pytest.raises(Rejected, match="not constant"):
        list(replace(alone, weights=weights).others_are_bounded())


def test_only_a_positive_parameter_is_freed():
    block = proof_of(MODELS["three groups"]).certificate.parts[0].block
    assert "b" in block.freed and "b" in block.whole.rates["S"].names
    with pytest.raises(Rejected, match="not a positive parameter"):
        list(replace(block, freed=frozenset({"S"})).obligations())
    with pytest.raises(Rejected, match="not a removed class"):
        list(replace(block, removed_in_general={"S": ZERO}).obligations())
