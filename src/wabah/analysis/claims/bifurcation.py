"""The claim that the bifurcation at R0 = 1 is forward, or backward.

The analysis has the direction from the coefficients a and b of Castillo-Chavez and Song (2004).
"""

from wabah.analysis.claims.rulings import Ruling, by_statement, undecided
from wabah.analysis.questions.threshold import direction_statement
from wabah.analysis.result import Analysis
from wabah.model.claims import BifurcationIs


def judge_bifurcation(analysis: Analysis, claim: BifurcationIs) -> Ruling:
    found = analysis.threshold
    if found is None or found.direction is None:
        reason = found.reason if found else "no parameter was found that brings R0 to 1"
        return undecided(f"The direction is open: {reason}.")
    evidence = f"The bifurcation at R0 = 1 is {found.direction}"
    remark = ""
    if found.a is not None:
        remark = (
            f"At {found.parameter} = {found.value:.6g} the coefficients of Castillo-Chavez and Song are "
            f"a = {found.a:.6g} and b = {found.b:.6g}."
        )
    return by_statement(found.direction == claim.direction, direction_statement(analysis, found), evidence, remark)
