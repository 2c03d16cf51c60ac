"""The claim that the bifurcation at R0 = 1 is forward, or backward.

The analysis has the direction from the coefficients a and b of Castillo-Chavez and Song (2004).
"""

from wabah.analysis.claims.rulings import Ruling, by_statement, undecided
from wabah.analysis.questions.threshold import direction_statement
from wabah.analysis.result import Analysis
from wabah.analysis.structure.letters import Role
from wabah.messages import message
from wabah.model.claims import BifurcationIs
from wabah.model.expression import symbol


def judge_bifurcation(analysis: Analysis, claim: BifurcationIs) -> Ruling:
    found = analysis.threshold
    if found is None or found.direction is None:
        reason = found.reason if found else message("no parameter was found that brings R0 to 1")
        return undecided(message("The direction is undecided: {reason}.", reason=reason))
    if found.direction == "forward":
        evidence = message("The bifurcation at R0 = 1 is forward")
    else:
        evidence = message("The bifurcation at R0 = 1 is backward")
    remark = ""
    if found.a is not None:
        letter = analysis.system.notation.letter
        remark = message(
            "At {parameter} = {value:.6g} the coefficients of Castillo-Chavez and Song are {quadratic} = "
            "{quadratic_value:.6g} and {linear} = {linear_value:.6g}.",
            parameter=found.parameter,
            value=found.value,
            quadratic=symbol(letter(Role.QUADRATIC_COEFFICIENT_AT_THRESHOLD)),
            quadratic_value=found.a,
            linear=symbol(letter(Role.LINEAR_COEFFICIENT_AT_THRESHOLD)),
            linear_value=found.b,
        )
    return by_statement(found.direction == claim.direction, direction_statement(analysis, found), evidence, remark)
