"""Claims about stability, for all parameters or for all values of one."""

from collections.abc import Iterator, Mapping
from itertools import islice

from wabah.analysis.analyze import Analysis
from wabah.analysis.claims.equilibria import missing
from wabah.analysis.claims.rulings import Ruling, by_statement, complex_text, fails_at, ruling, state_text, undecided
from wabah.analysis.claims.trials import trials
from wabah.analysis.delay.switches import delay_analysis
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.local import threshold_at_one
from wabah.analysis.proofs.obstacles import other_equilibrium
from wabah.analysis.proofs.verdicts import Proof, Subject
from wabah.analysis.statements.conclusions import TheoremHolds
from wabah.analysis.statements.statement import Statement
from wabah.analysis.statements.theorems import theorem_statement
from wabah.analysis.status import Status
from wabah.analysis.study import Study, kind_of, stability_at
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.stability import ThresholdAtOne
from wabah.errors import listing
from wabah.model.claims import StableForAll, StableWhen

_TRIALS_BESIDE_A_PROOF = 40


def judge_stable_when(analysis: Analysis, claim: StableWhen, raised: Mapping[str, float]) -> Ruling:
    """`analysis` is of the model in which the parameters that were 0 are `raised`."""
    system, proofs, derivation = analysis.system, analysis.proofs, analysis.reproduction.derivation
    found = list(_proofs(analysis, claim))
    allowed = {*(proofs.below if claim.sign == "<" else proofs.above), *proofs.provided}
    whole = next((p for p in found if set(p.certificate.hypotheses) <= {*allowed, *p.shop.assumed}), None)
    if derivation and derivation.picks_a_side:
        whole = None
    count = 0
    # A proof is about one endemic state, and there may be others.
    for changes, moved in islice(
        trials(system), None if not whole else _TRIALS_BESIDE_A_PROOF * (claim.kind == "endemic")
    ):
        study = Study(moved)
        r0 = study.reproduction.value
        if r0 is None or not (r0 > 1 + 1e-9 if claim.sign == ">" else r0 < 1 - 1e-9):
            continue
        count += 1
        if against := _against(study, claim.kind, claim.stable, claim.globally):
            return fails_at({**raised, **changes}, against[0], f"R0 = {r0:.6g} and {against[1]}")
    if whole:
        remark = "'wabah analyze --working' shows the steps."
        return by_statement(True, _statement(analysis, claim, whole), f"It is shown by {_method(whole)}", remark)
    finding = f"No counterexample was found at {count} sets of values, and no proof either."
    if not found:
        return undecided(finding)
    finding += f" What is proved is less. It is shown by {_method(found[0])}"
    return by_statement(None, _statement(analysis, claim, found[0]), finding)


def _statement(analysis: Analysis, claim: StableWhen, proof: Proof) -> Statement[TheoremHolds]:
    subject = Subject.ENDEMIC_LOCAL if claim.kind == "endemic" else Subject.DISEASE_FREE_LOCAL
    if claim.globally:
        subject = Subject.ENDEMIC_GLOBAL if claim.kind == "endemic" else Subject.DISEASE_FREE_GLOBAL
    return theorem_statement(analysis.proofs, subject, proof)


def _method(proof: Proof) -> str:
    theorem = proof.certificate.theorem
    if isinstance(theorem, DiesOut | Persists):
        return "a Lyapunov function"
    if isinstance(theorem, ThresholdAtOne):
        return "the theorem of van den Driessche and Watmough"
    return "the Routh-Hurwitz test"


def _proofs(analysis: Analysis, claim: StableWhen) -> Iterator[Proof]:
    proofs, r0, local = analysis.proofs, analysis.reproduction, analysis.proofs.disease_free_local
    case = claim.kind, claim.stable, claim.sign
    if case == ("disease-free", False, ">") and local and r0.form and r0.linear:
        local.shop.renew(1.0)
        if certificate := threshold_at_one(local.shop, local.shop.state(r0.form), r0.linear, proofs.provided):
            yield Proof(certificate, local.shop, r0.form)
    if case not in (("disease-free", True, "<"), ("endemic", True, ">")):
        return
    is_endemic = claim.kind == "endemic"
    if not claim.globally:
        yield from proofs.endemic_local if is_endemic else filter(None, [local])
    proof = (proofs.endemic_global if is_endemic else proofs.disease_free_global).proof
    theorem = proof.certificate.theorem if proof and proof.general and not proof.shop.settled else None
    if proof and isinstance(theorem, DiesOut | Persists) and theorem.region.attracts and not theorem.positivity.within:
        yield proof


def _against(study: Study, kind: str, stable: bool, globally: bool) -> tuple[Status, str] | None:
    system, healthy = study.system, study.reproduction.point
    if kind == "disease-free" and not globally:
        points = [healthy] if healthy else study.solutions.points
    else:
        points = study.solutions.points
    listed = [Equilibrium(kind_of(system, p.floats), p, stability_at(system, p)) for p in points]
    own = [found for found in listed if found.kind == kind and found.point]
    if kind == "disease-free" and healthy:
        own = [found for found in own if found.point and found.point.is_near(healthy.floats)]
    if not own and not study.solutions.gap and (kind != "endemic" or all(e.kind == "disease-free" for e in listed)):
        return Status.PROVED, f"there is no {kind} state"
    for found in own:
        assert found.point
        stability, name = found.stability, f"the {kind} state {state_text(found.point.floats)}"
        if stability.stable is (not stable):
            root = f", with the eigenvalue {complex_text(stability.eigenvalues[0])}" if stability.eigenvalues else ""
            return stability.status, f"{name} is {'unstable' if stable else 'stable'}{root}"
        if globally and (why := other_equilibrium(listed, found)):
            return why.status, f"{name} does not attract every solution: {why.reason}"
    return None


def judge_stable_for_all(analysis: Analysis, claim: StableForAll) -> Ruling:
    system, name = analysis.system, claim.parameter
    if lacking := [other for other in system.lacking if other != name]:
        return undecided(f"There is no value for {listing(lacking)}.")
    if not any(name in delay.names for delay in system.model.delays):
        count = 0
        for changes, moved in islice(trials(system, [name]), 60):
            count += 1
            if against := _against(Study(moved), claim.kind, True, False):
                return fails_at(changes, *against)
        return undecided(f"No counterexample was found at {count} values of {name}, and no proof either.")
    found = delay_analysis(system.model, name, None, None)
    verdicts = [verdict for verdict in found.verdicts if verdict.kind == claim.kind]
    if not verdicts:
        return missing(analysis, claim.kind)
    for verdict in verdicts:
        if verdict.critical:
            later = next((s.delay for s in verdict.switches if s.delay > verdict.critical), 1.2 * verdict.critical)
            finding = f"the {claim.kind} state is unstable"
            more = f"It first loses stability at {name} = {verdict.critical:.7g}."
            return fails_at({name: float(f"{(verdict.critical + later) / 2:.4g}")}, Status.COMPUTED, finding, more)
        if verdict.for_all_delays is False:
            if verdict.stability and verdict.stability.stable is False:
                return fails_at({}, verdict.stability.status, f"the {claim.kind} state is unstable")
            return ruling(False, verdict.status, f"It is not stable at every delay: {verdict.reason}.")
    if open_ := [verdict for verdict in verdicts if not verdict.for_all_delays or verdict.searched]:
        return undecided(f"No loss of stability was found, and no proof either: {open_[0].reason}.")
    status = Status.PROVED if all(verdict.status == Status.PROVED for verdict in verdicts) else Status.COMPUTED
    return ruling(True, status, f"At the file's other values, {verdicts[0].reason}. 'wabah delay' shows the steps.")
