"""All the theorems about a model, and the verdicts that they give at the file's values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from wabah.algebra.reals import as_fraction, is_exact
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.basics import Basics, basics
from wabah.analysis.proofs.extinction import dies_out
from wabah.analysis.proofs.leaks import Leak, find_leak
from wabah.analysis.proofs.local import locally_stable, threshold_at_one
from wabah.analysis.proofs.obstacles import lasting_oscillation, other_equilibrium
from wabah.analysis.proofs.persistence import persists
from wabah.analysis.proofs.verdicts import Proof, Proofs, Verdict
from wabah.analysis.proofs.workshop import Workshop
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.status import Formula, Statement, Status
from wabah.analysis.system import Sample, System
from wabah.checker.arithmetic import Fact, Rejected
from wabah.checker.core import Certificate
from wabah.checker.lyapunov import DiesOut, Persists
from wabah.checker.regions import Region
from wabah.model.evaluation import evaluate
from wabah.model.expression import ONE, Expr, number

_LARGEST = 60


def prove(
    system: System, r0: Reproduction, listed: Sequence[Equilibrium], elsewhere: Sequence[Equilibrium], is_complete: bool
) -> Proofs:
    if len(system.states) > _LARGEST:
        return Proofs.none(f"proofs are sought for at most {_LARGEST} classes")
    return _Theorems(system, r0, listed, elsewhere, is_complete).all()


class _Theorems:
    def __init__(
        self,
        system: System,
        r0: Reproduction,
        listed: Sequence[Equilibrium],
        elsewhere: Sequence[Equilibrium],
        is_complete: bool,
    ) -> None:
        self._system, self._r0, self._listed, self._is_complete = system, r0, listed, is_complete
        self._forms = [found.form for found in (*listed, *elsewhere) if found.form and found.kind == "endemic"]
        self._general = basics(Workshop(system))
        self._shop = shop = self._general.shop
        formula = r0.over_totals(system) if r0.formula_status == Status.PROVED else None
        sides = _branches(formula) if formula is not None else []
        self._below = tuple(Fact(shop.level(ONE - side), strict=True) for side in sides if side.names)
        self._above = tuple(
            Fact(shop.level(side - ONE), strict=True) for side in sides if side.names and len(sides) == 1
        )
        names = (
            {name: value for name, value in r0.derivation.names.items() if name not in system.levels}
            if r0.derivation
            else {}
        )
        provided = r0.derivation.provided if r0.derivation and formula is not None else ()
        self._provided = [Fact(shop.level(Formula.using(node, names).expanded()), strict=True) for node in provided]
        self._is_ordinary = not system.has_delay and not system.is_stand_in

    @cached_property
    def _valued(self) -> Basics | None:
        return None if self._system.lacking else basics(Workshop(self._system, at_values=True))

    def _best(
        self, pick: Callable[[Basics], Certificate | None], settles: Callable[[Basics], bool]
    ) -> tuple[Proof | None, bool]:
        """The general proof if it covers the file's values, else one for those values, else the general one."""
        general = pick(self._general)
        if general and settles(self._general) and (self._shop.applies(general)):
            return Proof(general, self._shop), True
        if (
            self._valued
            and (special := pick(self._valued))
            and settles(self._valued)
            and self._valued.shop.applies(special)
        ):
            return Proof(special, self._valued.shop), True
        return (Proof(general, self._shop) if general else None), False

    def all(self) -> Proofs:
        positivity, leak = self._positivity()
        frozen = Verdict("undecided", "the rates depend on time") if self._system.is_stand_in else None
        bounded = self._bounded(positivity)
        return Proofs(
            self._well_posed(bounded),
            positivity,
            bounded,
            self._disease_free_local(),
            self._endemic_local(),
            frozen or self._disease_free_global(),
            frozen or self._endemic_global(),
            leak,
            self._below,
            self._above,
            tuple(self._provided),
        )

    def _is_smooth(self) -> bool:
        try:
            self._shop.setting.require_smooth()
        except Rejected:
            return False
        return True

    def _positivity(self) -> tuple[Verdict, Leak | None]:
        proof, is_settled = self._best(lambda found: found.positivity, _stays_nonnegative)
        if proof and is_settled:
            return Verdict.proved(proof), None
        if proof:
            return Verdict("undecided", "it rests on a condition that is not shown to hold here", proof), None
        if leak := find_leak(self._general):
            why = Statement(f"{leak.state} can go negative", Status.PROVED if leak.certificate else Status.COMPUTED)
            return Verdict.refuted(why), leak
        faces = ", ".join(self._general.open_faces)
        reason = f"the sign of the rate of {faces} at 0 was not settled" if faces and self._is_smooth() else _ROUGH
        return Verdict("undecided", reason), None

    def _bounded(self, positivity: Verdict) -> Verdict:
        proof, is_settled = self._best(lambda found: found.region, _is_bounded)
        if proof and is_settled and positivity.verdict == "proved":
            return Verdict.proved(proof)
        region = self._general.the_region
        if region and region.bounds_every_class:
            reason = (
                "the bounds hold as long as no class is negative"
                if is_settled
                else "its assumptions are not shown to hold"
            )
            return Verdict("undecided", reason, proof)
        return Verdict("undecided", "no bound was found for some classes" if self._is_smooth() else _ROUGH, proof)

    def _well_posed(self, bounded: Verdict) -> Verdict:
        proof, is_settled = self._best(lambda found: found.lipschitz, lambda found: True)
        if proof and is_settled and bounded.verdict == "proved":
            return Verdict.proved(proof)
        reason = "solutions exist and are unique for a while, but are not shown to last"
        return Verdict("undecided", reason if self._is_smooth() else _ROUGH, proof)

    def _disease_free_local(self) -> Proof | None:
        form, linear = self._r0.form, self._r0.linear
        if not form or not linear or not self._is_ordinary:
            return None
        self._shop.renew(1.0)
        state = self._shop.state(form)
        certificate = locally_stable(self._shop, state, [*self._provided, *self._below]) if self._below else None
        self._shop.renew(0.7)
        certificate = certificate or threshold_at_one(self._shop, state, linear, self._provided)
        return Proof(certificate, self._shop, form) if certificate else None

    def _endemic_local(self) -> tuple[Proof, ...]:
        proofs = []
        for form in self._forms[:2] if self._is_ordinary and self._above else ():
            self._shop.renew(2.0)
            if certificate := locally_stable(self._shop, self._shop.state(form), [*self._provided, *self._above]):
                proofs.append(Proof(certificate, self._shop, form))
        return tuple(proofs)

    def _global(
        self,
        target: Equilibrium | None,
        general: Proof | None,
        special: Callable[[Basics, dict[str, Expr]], Certificate | None],
    ) -> Verdict:
        if target and target.point and (why := other_equilibrium(self._listed, target)):
            return Verdict.refuted(why, general)
        is_covered = general and target and target.form is general.form and _covers(self._general, general.certificate)
        if general and is_covered and not general.shop.settled:
            return Verdict.proved(general)
        point = target.point if target and self._is_ordinary else None
        if point and point.rigorous and all(map(is_exact, point.state.values())) and self._valued:
            self._valued.shop.renew(1.0)
            certificate = special(
                self._valued, {name: number(as_fraction(value)) for name, value in point.state.items()}
            )
            if certificate and _covers(self._valued, certificate):
                return Verdict.proved(Proof(certificate, self._valued.shop))
        if general and is_covered:
            sides = tuple(replace(bound, upper=upper) for bound in general.shop.settled for upper in (True, False))
            if self._general.starts_inside(Region(general.shop.setting, sides)):
                return Verdict.proved(general)
            return Verdict("undecided", "the totals tend to those levels, but do not start at them", general)
        if not self._is_ordinary:
            return Verdict("undecided", "Lyapunov functions are sought only for models without delays")
        reason = "the values are not all given" if self._system.lacking else "no Lyapunov function was found"
        return Verdict("undecided", reason, general)

    def _missing(self, kind: str, general: Proof | None) -> Verdict:
        if self._is_complete:
            return Verdict.refuted(Statement(f"there is no {kind} state", Status.PROVED), general)
        return Verdict("undecided", f"no {kind} state is known at these values", general)

    def _disease_free_global(self) -> Verdict:
        form, linear, general = self._r0.form, self._r0.linear, None
        healthy = [found for found in self._listed if found.kind == "disease-free"]
        if form and linear and self._is_ordinary:
            self._shop.renew(1.5)
            if certificate := dies_out(self._general, self._shop.state(form), linear, [*self._provided, *self._below]):
                general = Proof(certificate, self._shop, form)
        if not healthy:
            return self._missing("disease-free", general)
        target = next(
            (found for found in healthy if found.has_r0), max(healthy, key=lambda found: bool(found.stability.stable))
        )
        return self._global(
            target, general, lambda found, state: dies_out(found, state, linear, ()) if linear else None
        )

    def _endemic_global(self) -> Verdict:
        general = None
        for form in self._forms[:1] if self._is_ordinary and self._above else ():
            self._shop.renew(2.0)
            state = self._shop.state(form)
            sample = self._sample_above_threshold(state)
            for found in self._with_and_without_totals() if sample is not None else ():
                if certificate := persists(
                    found, state, [*self._provided, *self._above], {} if sample is None else sample
                ):
                    general = Proof(certificate, found.shop, form)
                    break
        endemic = [found for found in self._listed if found.kind == "endemic"]
        if not endemic:
            return self._missing("endemic", general)
        target = max(endemic, key=lambda found: bool(found.stability.stable))
        verdict = self._global(target, general, lambda found, state: persists(found, state, (), self._system.sample))
        why = (
            lasting_oscillation(self._system, target) if verdict.verdict == "undecided" and self._is_ordinary else None
        )
        return Verdict.refuted(why, general) if why else verdict

    def _with_and_without_totals(self) -> Iterator[Basics]:
        yield self._general
        region = self._general.the_region
        if shop := region and self._shop.on_totals(region.bounds):
            found = basics(shop)
            shop.renew(2.0)
            yield found

    def _sample_above_threshold(self, state: Mapping[str, Expr]) -> Sample | None:
        """The file's values, with one parameter scaled if that is needed to make the state positive."""
        system = self._system
        base = system.sample.updated(
            {name: evaluate(level, system.sample) for name, level in system.levels.items() if level}
        )
        names = [name for name in system.model.parameters if name in self._above[0].value.names]
        trials = [base, *(base.updated({name: base[name] * scale}) for scale in (10, 1e3, 1e6) for name in names)]
        needed = [*state.values(), *(fact.value for fact in (*self._above, *self._provided))]
        return next((trial for trial in trials if all(evaluate(node, trial) > 1e-12 for node in needed)), None)


_ROUGH = "a rate jumps, or has an infinite slope, so solutions may not be unique"


def _branches(formula: Expr) -> list[Expr]:
    """R0 < 1 exactly where all of these are below 1. Empty if R0 is not that simple."""
    if formula.op == "max":
        first, second = map(_branches, formula.args)
        return first + second if first and second else []
    inner = formula.args[0] if formula.op == "sqrt" else formula
    return [] if "sqrt" in inner.ops else [inner]


def _stays_nonnegative(found: Basics) -> bool:
    theorem = found.the_positivity
    return bool(theorem and not theorem.conditions and (not theorem.within or found.starts_inside(theorem.within)))


def _is_bounded(found: Basics) -> bool:
    return bool(found.the_region and found.the_region.bounds_every_class)


def _covers(found: Basics, certificate: Certificate) -> bool:
    """Whether a theorem on global stability is about the file's values and a region that its solution approaches."""
    theorem = certificate.theorem
    assert isinstance(theorem, DiesOut | Persists)
    is_feasible_region = theorem.region == found.the_region and found.starts_inside(theorem.region)
    return (
        found.shop.applies(certificate)
        and _stays_nonnegative(found)
        and (theorem.region.attracts or is_feasible_region)
    )
