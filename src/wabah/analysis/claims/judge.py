"""Every claim of a model, each by the method that suits it."""

from dataclasses import dataclass
from functools import cached_property

from wabah.analysis.analyze import Analysis, analyze
from wabah.analysis.claims.equilibria import judge_eigenvalues, judge_equilibrium
from wabah.analysis.claims.reproduction import judge_bifurcation, judge_r0, without_r0
from wabah.analysis.claims.rulings import Ruling, by_statement, fails_at, ruling, undecided
from wabah.analysis.claims.stability import judge_stable_for_all, judge_stable_when
from wabah.analysis.proofs.verdicts import Subject
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.structure.growth import about_fractions
from wabah.model import claims
from wabah.model.model import Model
from wabah.model.printing import text


@dataclass(frozen=True)
class Judgements:
    model: Model
    rulings: tuple[Ruling, ...]
    warnings: tuple[str, ...]


def judge(model: Model) -> Judgements:
    court = _Judge(model)
    warnings = (*court.analysis.warnings, *about_fractions(court.analysis.system.model))
    return Judgements(model, tuple(map(court.rule, model.claims)), warnings)


class _Judge:
    def __init__(self, model: Model) -> None:
        needs_proofs = any(isinstance(claim, claims.StableWhen | claims.NonNegative) for claim in model.claims)
        self.analysis = analyze(model, proofs=needs_proofs)

    @cached_property
    def _in_general(self) -> tuple[dict[str, float], Analysis]:
        """A claim about all parameters is also about those that the file sets to 0."""
        system = self.analysis.system
        raised = {name: 0.01 for name, value in system.model.values.items() if not value and name not in system.fixed}
        return raised, analyze(system.model.as_written.with_numbers(raised)) if raised else self.analysis

    def rule(self, claim: claims.Claim) -> Ruling:
        analysis = self.analysis
        if isinstance(claim, claims.NonNegative):
            return self._non_negative()
        if analysis.system.is_stand_in:
            return undecided("The rates depend on time, and R0 and the equilibria of frozen rates decide nothing.")
        match claim:
            case claims.R0Is():
                return without_r0(analysis) or judge_r0(analysis, claim)
            case claims.BifurcationIs():
                return without_r0(analysis) or judge_bifurcation(analysis, claim)
            case claims.StableWhen():
                return without_r0(analysis) or self._stable_when(claim)
            case claims.StableForAll():
                return judge_stable_for_all(analysis, claim)
            case claims.EquilibriumIs():
                return judge_equilibrium(analysis, claim)
        assert isinstance(claim, claims.EigenvaluesAre)
        return judge_eigenvalues(analysis, claim)

    def _stable_when(self, claim: claims.StableWhen) -> Ruling:
        raised, analysis = self._in_general
        return judge_stable_when(analysis, claim, raised)

    def _non_negative(self) -> Ruling:
        proofs = self.analysis.proofs
        verdict, leak = proofs.positivity, proofs.leak
        if leak:
            finding = f"{leak.state} starts at 0 and falls at the rate {-leak.rate:.6g}"
            cause = f"{leak.cause[0].upper()}{leak.cause[1:]}."
            if leak.settings is None:
                point = ", ".join(f"{text(node)} = {text(value)}" for node, value in leak.point.items())
                return ruling(False, verdict.status, f"From {point}, {finding}. {cause}")
            return fails_at(
                {name: text(value) for name, value in leak.settings.items()}, verdict.status, finding, cause
            )
        if not verdict.proof:
            return undecided(f"No counterexample was found, and {verdict.reason}.")
        statement = theorem_statement(proofs, Subject.POSITIVITY, verdict.proof)
        if verdict.verdict == "proved":
            return by_statement(True, statement, "No class can fall when it is 0")
        return by_statement(None, statement, "No class can fall when it is 0", "That is not shown to hold here.")
