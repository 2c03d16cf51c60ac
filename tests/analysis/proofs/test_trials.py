import pytest
from support.formulas import read

from wabah.algebra.budget import Budget
from wabah.algebra.rational import Field
from wabah.analysis.proofs.trials import Trials
from wabah.analysis.proofs.witnesses import Knowledge, find_witness
from wabah.checker.signs import Domain, Fact, check_witness


def at_one(node):
    return 1.0


@pytest.mark.parametrize(
    ("formula", "facts", "signs"),
    [
        ("a - b", [], {1, -1}),
        ("a - b", ["a - 2*b"], {1}),
        ("a - 3*b", ["a - 2*b"], {1, -1}),
        ("S*I - K^2", ["K - S - I"], {-1}),
        ("(a - b)^2", [], {1}),
        ("exp(-a) - 1", [], {-1}),
        # No point is found, or a part is not positive.
        ("a - b", ["a - c", "c - a"], set()),
        ("log(1/(1 + a)) - b", [], set()),
    ],
)
def test_only_signs_that_the_facts_allow_are_seen(formula, facts, signs):
    algebra = Field([read(formula)], Budget())
    trials = Trials([Fact(read(fact)) for fact in facts], at_one)
    assert trials.signs_taken(algebra, algebra(read(formula)).above) == signs


def test_a_sign_that_is_false_at_a_trial_point_may_still_be_assumed():
    domain = Domain(frozenset("S"), frozenset())
    knowledge = Knowledge(domain, frozenset("S"), "ab", at_one)
    target = read("(a - b)*S + a")
    assert find_witness(knowledge, target, (), False, Budget()) is None

    knowledge.may_assume = lambda fact: True
    for _ in range(2):  # the second search is remembered, with the hypothesis that it adds
        knowledge.hypotheses.clear()
        witness = find_witness(knowledge, target, (), False, Budget())
        assert knowledge.hypotheses == [Fact(read("a - b"))]
        check_witness(target, witness, Domain(frozenset("S"), frozenset(), knowledge.hypotheses), strict=False)
