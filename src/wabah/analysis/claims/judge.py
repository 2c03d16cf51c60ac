"""Every claim of a model, each by the method that suits it."""

from dataclasses import dataclass
from functools import cached_property

from wabah.analysis.analyze import Analysis, analyze
from wabah.analysis.claims.equilibria import judge_eigenvalues, judge_equilibrium
from wabah.analysis.claims.reproduction import judge_bifurcation, judge_r0, without_r0
from wabah.analysis.claims.rulings import Ruling, fails_at, ruling, undecided
from wabah.analysis.claims.stability import judge_stable_for_all, judge_stable_when
from wabah.checker.regions import Positivity
from wabah.errors import listing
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
    return Judgements(model, tuple(map(court.rule, model.claims)), court.analysis.warnings)


class _Judge:
    def __init__(self, model: Model) -> None:
        needs_proofs = any(isinstance(claim, claims.StableWhen | claims.NonNegative) for claim in model.claims)
        self.analysis = analyze(model, proofs=needs_proofs)

    @cached_property
    def _in_general(self) -> tuple[dict[str, float], Analysis]:
        """A claim about all parameters is also about those that the file sets to 0."""
        system = self.analysis.system
        raised = {name: 0.01 for name, value in system.model.values.items() if not value and name not in system.fixed}
        return raised, analyze(system.model.with_numbers(raised)) if raised else self.analysis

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
        theorem = verdict.proof.certificate.theorem if verdict.proof else None
        if not verdict.proof or not isinstance(theorem, Positivity):
            return undecided(f"No counterexample was found, and {verdict.reason}.")
        conditions = [text(node) for node in proofs.conditions(verdict.proof)]
        conditions += [f"{name} = {text(value)}" for name, value in theorem.setting.given.items()]
        scope = "for all positive parameters" + " with " * bool(conditions) + listing(conditions)
        evidence = f"No class can fall when it is 0, {scope if verdict.proof.general else 'at the values of the file'}"
        if theorem.within:
            evidence += (
                f", from any start with {listing(f'{text(b.total)} <= {text(b.limit)}' for b in theorem.within.bounds)}"
            )
        if theorem.conditions:
            shown = (text(self.analysis.system.abbreviated(node)) for node in theorem.conditions)
            evidence += f", as long as {listing(f'{node} >= 0' for node in shown)}"
        found = ruling(True, verdict.status, evidence + ".")
        return found if verdict.verdict == "proved" else undecided(f"{found.evidence} That is not shown to hold here.")
