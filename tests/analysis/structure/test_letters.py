"""No letter stands for two things."""

import random
import re
import string

from wabah.analysis.structure.letters import Role, letters_beside

GREEK = ["beta", "gamma", "lambda", "kappa", "phi", "psi", "chi", "zeta", "Delta", "Omega", "Phi", "Gamma"]


def test_each_role_has_a_letter_that_neither_the_model_nor_another_role_has():
    generator = random.Random(0)
    for _ in range(200):
        letters = generator.sample([*string.ascii_letters, *GREEK], generator.randint(0, 30))
        names = [letter + generator.choice(["", "1", "_h"]) for letter in letters]
        chosen = list(letters_beside(names).values())
        assert len(set(chosen)) == len(Role)
        assert set(chosen).isdisjoint([*letters, "t", "R", "N"])
        assert all(re.fullmatch("[A-Za-z]+", letter) for letter in chosen)


def test_the_usual_letters_are_kept_where_they_are_free():
    letters = letters_beside(["S", "V", "I", "b", "β", "λ_h"])
    assert (letters[Role.NEW_INFECTIONS], letters[Role.TRANSITIONS]) == ("F", "W")
    assert letters[Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD] == "a"
    assert letters[Role.LINEAR_COEFFICIENT_AT_THRESHOLD] != "b"
    assert letters[Role.FORCE_OF_INFECTION] == "kappa"
