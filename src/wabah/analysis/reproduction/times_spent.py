"""The step from V to the next-generation matrix, for a reader who redoes it by hand.

Entry (i, j) of V^-1 is the mean time that a case who starts in class j spends in class i. Only the columns of the
classes that receive new infections enter R0, and they are the solution T of V T = E, where E has those columns of the
identity.
"""

from contextlib import suppress

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.matrices import determinant, solve
from wabah.algebra.rational import Field
from wabah.algebra.shortening import Shortener, length
from wabah.analysis.equilibria.readable import differences
from wabah.analysis.reproduction.formula import Derivation, Grid
from wabah.analysis.reproduction.matrices import Linearisation
from wabah.analysis.status import Formula
from wabah.analysis.structure.system import System
from wabah.model.expression import Expr

_LONGEST_ENTRY = 140
_MOST_COLUMNS = 3
_LARGEST_DETERMINANT = 5


def times_spent(system: System, linear: Linearisation, derivation: Derivation) -> Grid:
    """Empty if they are too long to print. The sums in V are kept whole, as they stand on the page."""
    if not derivation.transitions or len(linear.receiving) > _MOST_COLUMNS:
        return ()
    transitions = [[system.notation.in_named_sums(entry) for entry in row] for row in derivation.transitions]
    entries = [entry for row in transitions for entry in row]
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field(entries, Budget(0.1), system.model.parameters)
        units = [[algebra.one if i == j else algebra.zero for j in linear.receiving] for i in range(len(transitions))]
        times = solve([list(map(algebra, row)) for row in transitions], units)
        sums = dict.fromkeys(node for entry in entries for node in entry.walk() if node.op == "add")
        shorten = Shortener(algebra, [(node, node) for node in sums], system.sample)
        written = tuple(tuple(map(shorten, row)) for row in times)
        if all(length(entry) <= _LONGEST_ENTRY for row in written for entry in row):
            return written
    return ()


def positive_determinant(system: System, derivation: Derivation) -> tuple[Expr, Expr] | None:
    """det V as its entries give it, and again in a form with no difference. None unless the first has one."""
    if not derivation.transitions or len(derivation.transitions) > _LARGEST_DETERMINANT:
        return None
    notation = system.notation
    as_printed = [[notation.in_named_sums(entry) for entry in row] for row in derivation.transitions]
    known = {**derivation.names, **notation.abbreviations, **notation.named_sums}
    written_out = [[Formula.using(entry, known).expanded() for entry in row] for row in as_printed]
    with suppress(OverBudget, ZeroDivisionError):
        algebra = Field([entry for row in as_printed for entry in row], Budget(0.1), system.model.parameters)
        first = Shortener(algebra, [], system.sample)(determinant([list(map(algebra, row)) for row in as_printed]))
        algebra = Field([entry for row in written_out for entry in row], Budget(0.1), system.model.parameters)
        shorten = notation.shortener(algebra).keeping_signs()
        second = shorten(determinant([list(map(algebra, row)) for row in written_out]))
        if differences(first) and not differences(second) and length(second) <= _LONGEST_ENTRY:
            return first, second
    return None
