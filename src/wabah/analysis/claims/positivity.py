"""The claim that solutions stay non-negative.

It holds if f_i(x) >= 0 wherever x >= 0 and x_i = 0, and it fails if there is such a point with f_i(x) < 0. The proofs
of the analysis have looked for both, so their result is only put into words here.
"""

from wabah.analysis.claims.rulings import Ruling, by_statement, fails_at, ruling, undecided
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.result import Analysis
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.statements.theorems import theorem_statement
from wabah.messages import capitalised, message, sentences, separated
from wabah.model.printing import text


def judge_non_negative(analysis: Analysis) -> Ruling:
    proofs = analysis.proofs
    verdict, leak = proofs.positivity, proofs.leak
    if leak:
        finding = message("{state} starts at 0 and falls at the rate {rate:.6g}", state=leak.state, rate=-leak.rate)
        cause = separated([capitalised(leak.cause), "."], "")
        if leak.settings is None:
            # It takes a history or a later start, which --set cannot give.
            point = separated(Hypothesis(node, "=", value) for node, value in leak.point.items())
            return ruling(
                False,
                verdict.status,
                sentences(message("From {point}, {finding}.", point=point, finding=finding), cause),
            )
        settings = {name: text(value) for name, value in leak.settings.items()}
        return fails_at(settings, verdict.status, finding, cause)
    if not verdict.proof:
        return undecided(message("No counterexample was found, and {reason}.", reason=verdict.reason))
    statement = theorem_statement(proofs, Subject.POSITIVITY, verdict.proof)
    if verdict.verdict == "proved":
        return by_statement(True, statement, message("No class can fall when it is 0"))
    return by_statement(
        None, statement, message("No class can fall when it is 0"), message("That is not shown to hold here.")
    )
