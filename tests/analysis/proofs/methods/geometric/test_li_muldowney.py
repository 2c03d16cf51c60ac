"""Three equations."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import fsolve
from support.blocks import accepts, block_of, new_hypotheses, proof_by

from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.methods.geometric.li_muldowney import FittedLiMuldowney, LiMuldowney
from wabah.checker.theorems.li_muldowney import Norm, compound, in_coordinates
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, number

VALUES = "A = 1; m = 0.1; g = 0.2; d = 0.05; a = 0.5; b = 0.9; k = 0.3; S(0) = 9; I(0) = 1"
SEIR = "S' = A - m*S - {0}; E' = {0} - (m + k)*E; I' = k*E - (m + g)*I; " + VALUES
TOTAL = ["A/m - S - E - I"]
FRACTIONS = (
    "S' = m - m*S - b*S*I + d*I*S; E' = b*S*I - (k + m)*E + d*I*E; I' = k*E - (g + d + m)*I + d*I^2; "
    f"R' = g*I - m*R + d*I*R; {VALUES}"
)


@cache
def proof_of(incidence):
    return proof_by(LiMuldowney(), block_of(SEIR.format(incidence), bounds=TOTAL))


@pytest.mark.parametrize("incidence", ["b*S*I", "b*S^1.5*I", "b*S*I/(1 + a*I^2)"])
def test_seir_is_proved_for_all_parameters_and_every_step_is_verified(incidence):
    proof = proof_of(incidence)
    checked = checked_steps(proof)
    assert not new_hypotheses(proof) and not checked.refused and not checked.too_long


def test_a_condition_that_r0_implies_is_not_stated():
    problem = block_of(FRACTIONS, {"R": "1 - S - E - I"}, above="b*k - (k + m)*(g + d + m)")
    (condition,) = new_hypotheses(proof_by(LiMuldowney(), problem))
    assert "b" not in condition


def test_an_exponential_is_proved_at_the_given_values():
    (cases,) = fsolve(lambda i: 0.9 * (10 - 4 * i) * np.exp(-i / 2) - 0.4, 2)
    near = {"S": 10 - 4 * cases, "E": cases, "I": cases}
    proof = proof_by(FittedLiMuldowney(), block_of(SEIR.format("b*S*I*exp(-a*I)"), bounds=TOTAL, near=near))
    assert proof.theorem.subdivisions and not checked_steps(proof).refused
    assert not accepts(proof, subdivisions={})


@pytest.mark.parametrize("method", [LiMuldowney(), FittedLiMuldowney()])
def test_a_logistic_host_that_cycles_is_not_proved(method):
    lines = "S' = S*(1 - S/30) - S*I; E' = S*I - E; I' = E - I; S(0) = 9; I(0) = 1"
    cases = 29 / 30
    assert np.linalg.eigvals([[-1 / 30, 0, -1], [cases, -1, 1], [0, 1, -1]]).real.max() > 0
    assert not proof_by(method, block_of(lines, bounds=["60 - S - E", "60 - I"], near={"S": 1, "E": cases, "I": cases}))


@pytest.mark.parametrize("method", [LiMuldowney(), FittedLiMuldowney()])
def test_areas_may_shrink_around_a_saddle(method):
    """With the incidence b S I^2, the states at rest have 3.6 I^2 - 9 I + 0.4 = 0."""
    cases = np.roots([3.6, -9, 0.4]).max()
    near = {"S": 10 - 4 * cases, "E": cases, "I": cases}
    assert not proof_by(method, block_of(SEIR.format("b*S*I^2"), bounds=TOTAL, near=near))


def test_a_wrong_choice_is_rejected():
    proof = proof_of("b*S*I")
    signs = proof.theorem.signs
    assert accepts(proof)
    assert not accepts(proof, weights=(ONE,) * 3)
    assert not accepts(proof, weights=tuple(-weight for weight in proof.theorem.weights))
    assert not accepts(proof, norm=Norm(((0,), (1,))))
    assert not accepts(proof, signs=dict.fromkeys(signs, 0))
    assert not accepts(proof, signs={at: -sign for at, sign in signs.items()})
    assert not accepts(proof, coordinates=((1, 0, 0), (1, 0, 0), (0, 0, 1)))


def test_the_compound_has_the_sums_of_two_eigenvalues():
    matrix = np.random.default_rng(0).integers(-9, 9, (3, 3))
    rows = in_coordinates([[number(int(own)) for own in row] for row in matrix], ((1, 1, 1), (0, 1, 0), (0, 1, 1)))
    found = [[evaluate(own, {}) for own in row] for row in compound(rows)]
    assert np.poly(found) == pytest.approx(np.poly([a + b for a, b in combinations(np.linalg.eigvals(matrix), 2)]))


@pytest.mark.parametrize("is_dual", [False, True])
@pytest.mark.parametrize("groups", [((0,), (1, 2)), ((1,), (0, 2)), ((0,), (1,), (2,))])
def test_no_vector_grows_faster_than_the_largest_sum(groups, is_dual):
    def size(vectors):
        parts = [np.abs(vectors[list(group)]) for group in groups]
        return sum(own.max(axis=0) for own in parts) if is_dual else np.max([own.sum(axis=0) for own in parts], axis=0)

    random = np.random.default_rng(0)
    vectors = random.choice([-1, -0.5, 0, 0.5, 1], (3, 500)) + 1e-12
    vectors = vectors[:, size(vectors) > 0.1]
    for matrix in random.normal(size=(50, 3, 3)):
        sums = Norm(groups, is_dual).signed_sums({})
        bound = max(matrix[k, k] + sum(sign * matrix[at] for sign, at in terms) for k, terms in sums)
        assert np.all((size(vectors + 1e-6 * matrix @ vectors) / size(vectors) - 1) / 1e-6 <= bound + 1e-4)
