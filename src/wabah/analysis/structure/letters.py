"""The letters that a report needs beyond the model's own. None is used for two things.

Each role takes the first of its letters that is free. A letter is not free if it starts a name in the model, as I does
in I_a and beta in beta1, or if an earlier role has it. A role's letter may carry subscripts, as in k1, k2, k3.
"""

# not prose: its strings are lists of letters

import re
from collections.abc import Iterable
from enum import Enum

from wabah.model.printing import name_latex


class Role(Enum):
    """What a letter stands for, with the letters that papers use for that. The roles choose in this order."""

    NEW_INFECTIONS = "F G Phi"
    TRANSITIONS = "V W Sigma"
    JACOBIAN = "J M"
    NEXT_GENERATION = "K G Theta"
    EQUILIBRIUM = "P X Q"
    REGION = "Omega Gamma Pi"
    FORCE_OF_INFECTION = "lambda kappa phi psi"
    EIGENVALUE = "s z zeta"
    SUM_OF_RATES = "k q m"
    LINEAR_LYAPUNOV_FUNCTION = "L U"
    VOLTERRA_LYAPUNOV_FUNCTION = "U W H"
    VOLTERRA_TERM = "g h"
    QUADRATIC_COEFFICIENT_AT_THRESHOLD = "a chi"
    LINEAR_COEFFICIENT_AT_THRESHOLD = "b psi"
    RIGHT_NULL_VECTOR = "w u"
    LEFT_NULL_VECTOR = "v z"
    RATE = "f phi"
    RATIO_TO_REST = "x y"
    CHARACTERISTIC_COEFFICIENT = "c p q"
    HURWITZ_DETERMINANT = "Delta H"
    FORCE_COEFFICIENT = "A B C"
    RATIO_OF_CLASSES = "r n m"
    FIRST_INDEX = "i m"
    SECOND_INDEX = "j n"
    INDEX_OF_AN_EQUATION = "k l"
    COEFFICIENT_IN_NUMBERS = "p q m"
    FLOW = "phi Phi y"
    HURWITZ_MATRIX = "H M"
    TRACE = "T Y"
    DETERMINANT = "D Z"
    SCALE = "theta sigma xi"
    SLOPE_BOUND = "B C M"
    LYAPUNOV_WEIGHT = "u omega m"
    LYAPUNOV_DECLINE = "m n q"
    VOLTERRA_WEIGHT = "n y z"
    LIMIT = "C Y Z"
    INVASION_MATRIX = "M G B"
    INVASION_RATE = "rho chi xi"
    HAMILTONIAN = "H"
    COST = "C Z"
    ADJOINT = "lambda psi xi"
    FREQUENCY = "omega nu xi"
    CHARACTERISTIC_FACTOR = "Q Phi Psi"
    FREQUENCY_POLYNOMIAL = "G Psi Xi"
    VOLTERRA_INTEGRAL = "Psi Phi G"
    MATRIX_OF_A_FORM = "M Q Theta"
    MULTIPLIER = "B Phi Psi"
    AREA_MATRIX = "Q Psi Xi"
    AUXILIARY_FUNCTION = "h q"
    IN_TRANSIT = "Z Y X"
    EARLIER_TIME = "u xi eta"


OF_CONTROLS = (Role.HAMILTONIAN, Role.COST, Role.ADJOINT)
OF_DELAYS = (Role.FREQUENCY, Role.CHARACTERISTIC_FACTOR, Role.FREQUENCY_POLYNOMIAL, Role.IN_TRANSIT, Role.EARLIER_TIME)

_SPARE_SMALL = "y z u m n q h l r p j xi zeta chi psi phi nu rho theta eta kappa sigma omega upsilon iota"
_SPARE_CAPITAL = "X Y Z W U Q G H C B M T Phi Psi Theta Xi Sigma Gamma Pi Upsilon"
# Time, the reproduction number, and the totals.
_RESERVED = ("t", "R", "N")


def letters_beside(names: Iterable[str], first: Iterable[Role] = ()) -> dict[Role, str]:
    """A letter for each role, in a model with these names. If the alphabets run out, a letter is doubled. The roles
    that choose `first` are those that only some models have, which would else come last."""
    taken = {_letter_of(name) for name in (*names, *_RESERVED)}
    letters = {}
    for role in dict.fromkeys([*first, *Role]):
        own = role.value.split()
        spare = (_SPARE_CAPITAL if own[0][0].isupper() else _SPARE_SMALL).split()
        doubled = [letter * 2 for letter in (*own, *spare) if len(letter) == 1]
        letters[role] = next((letter for letter in (*own, *spare, *doubled) if _letter_of(letter) not in taken), own[0])
        taken.add(_letter_of(letters[role]))
    return letters


def _letter_of(name: str) -> str:
    """As it is printed, without its subscripts. Two forms of one Greek letter count as the same."""
    return re.split(r"[_^(]", name_latex(name))[0].strip("{}").replace("\\var", "\\")
