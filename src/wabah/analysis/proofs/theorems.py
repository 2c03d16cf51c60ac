"""All the theorems about a model, and the verdicts that they give at the file's values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from wabah.algebra.reals import as_fraction, is_exact
from wabah.analysis.equilibria.found import Equilibrium
from wabah.analysis.proofs.basics import Basics, basics
from wabah.analysis.proofs.extinction import dies_out
from wabah.analysis.proofs.foundations import Foundations
from wabah.analysis.proofs.local import locally_stable, threshold_at_one
from wabah.analysis.proofs.obstacles import Obstacle, lasting_oscillation, other_equilibrium
from wabah.analysis.proofs.persistence import persists
from wabah.analysis.proofs.verdicts import Proof, Proofs, Verdict
from wabah.analysis.reproduction.result import Reproduction
from wabah.analysis.status import Status
from wabah.analysis.structure.settling import settle
from wabah.analysis.structure.system import System
from wabah.analysis.structure.vector_field import GenericValues
from wabah.checker.arithmetic import Fact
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
        return Proofs.none(system.premises, f"proofs are sought for at most {_LARGEST} classes")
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
        self._foundations = Foundations(system)
        self._general = self._foundations.general
        self._shop = shop = self._general.shop
        formula = r0.over_totals(system) if r0.formula_status == Status.PROVED else None
        sides = _branches(formula) if formula is not None else []
        self._below = tuple(Fact(shop.level(ONE - side), strict=True) for side in sides if side.names)
        self._above = tuple(
            Fact(shop.level(side - ONE), strict=True) for side in sides if side.names and len(sides) == 1
        )
        self._provided: list[Fact] = []
        if r0.derivation and formula is not None:
            provisos = (r0.derivation.written_out(system, node) for node in r0.derivation.provided)
            self._provided = [Fact(shop.level(proviso), strict=True) for proviso in provisos]
        self._is_ordinary = not system.has_delay and not system.is_stand_in

    @property
    def _valued(self) -> Basics | None:
        return self._foundations.valued

    def all(self) -> Proofs:
        system, foundations = self._system, self._foundations
        if system.model.fractions:
            # Whether solutions stay non-negative and bounded is asked of the numbers, and not of their fractions.
            foundations = Foundations(settle(system.model.as_written, None if system.is_stand_in else system.frozen_at))
        positivity, leak = foundations.positivity
        frozen = Verdict("undecided", "the rates depend on time") if system.is_stand_in else None
        return Proofs(
            self._r0.premises or system.premises,
            foundations.well_posed,
            positivity,
            foundations.bounded,
            self._disease_free_local(),
            self._endemic_local(),
            frozen or self._disease_free_global(),
            frozen or self._endemic_global(),
            leak,
            self._below,
            self._above,
            tuple(self._provided),
        )

    def _disease_free_local(self) -> Proof | None:
        form, linear = self._r0.form, self._r0.linear
        if not form or not linear or not self._is_ordinary or self._r0.is_at_the_start:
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
        if kind == "endemic" and any(found.kind == "boundary" for found in self._listed):
            # A paper may well call such a state endemic, so its theorem is not refuted.
            return Verdict("undecided", "no state has every infected class positive, though one has some", general)
        if self._is_complete:
            return Verdict.refuted(Obstacle(f"there is no {kind} state", Status.PROVED, is_evident=True), general)
        return Verdict("undecided", f"no {kind} state is known at these values", general)

    def _disease_free_global(self) -> Verdict:
        form, linear, general = self._r0.form, self._r0.linear, None
        healthy = [found for found in self._listed if found.kind == "disease-free"]
        if form and linear and self._is_ordinary and not self._r0.is_at_the_start:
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

    def _sample_above_threshold(self, state: Mapping[str, Expr]) -> GenericValues | None:
        """The file's values, with one parameter scaled if that is needed to make the state positive."""
        system = self._system
        base = system.sample.updated(
            {name: evaluate(level, system.sample) for name, level in system.levels.items() if level}
        )
        names = [name for name in system.model.parameters if name in self._above[0].value.names]
        trials = [base, *(base.updated({name: base[name] * scale}) for scale in (10, 1e3, 1e6) for name in names)]
        needed = [*state.values(), *(fact.value for fact in (*self._above, *self._provided))]
        return next((trial for trial in trials if all(evaluate(node, trial) > 1e-12 for node in needed)), None)


def _branches(formula: Expr) -> list[Expr]:
    """R0 < 1 exactly where all of these are below 1. Empty if R0 is not that simple."""
    if formula.op == "max":
        first, second = map(_branches, formula.args)
        return first + second if first and second else []
    inner = formula.args[0] if formula.op == "sqrt" else formula
    return [] if "sqrt" in inner.ops else [inner]


def _covers(found: Basics, certificate: Certificate) -> bool:
    """Whether a theorem on global stability is about the file's values and a region that its solution approaches."""
    theorem = certificate.theorem
    assert isinstance(theorem, DiesOut | Persists)
    is_feasible_region = theorem.region == found.the_region and found.starts_inside(theorem.region)
    return (
        found.shop.applies(certificate) and found.stays_nonnegative and (theorem.region.attracts or is_feasible_region)
    )
