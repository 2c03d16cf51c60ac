"""The steps of a proof by a linear Lyapunov function: the region, the function and its rate, the largest invariant set,
and from there to stability and to all solutions."""

from collections.abc import Mapping

from wabah.analysis.proofs.lasalle import are_at_rest, coming_to_rest, theorem_on_local_stability
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.methods.linear_lyapunov.decline import Decline, Derivation
from wabah.analysis.proofs.methods.linear_lyapunov.weights import functions, named
from wabah.analysis.proofs.pencil import Pencil, times
from wabah.analysis.proofs.reasons import is_positive
from wabah.analysis.proofs.regions import (
    as_condition,
    keeping_to,
    needs_showing,
    region_is_in_the_chapter,
    walls_of,
    within,
)
from wabah.analysis.proofs.stability_methods import every_solution, on_the_level_set
from wabah.analysis.proofs.steps import Chain, Let, Step, Where, chain, display, grouped, rate, run_on
from wabah.analysis.references import THE_FORMULA_FOR_R0, THE_THEOREM_ON_BOUNDEDNESS
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.analysis.structure.letters import Role
from wabah.checker.theorems.linear_lyapunov import LinearFunction
from wabah.literature import SHUAI_VAN_DEN_DRIESSCHE
from wabah.messages import Message, listing, message, sentences
from wabah.model.expression import ONE, ZERO, Expr, split_product, symbol


class Working:
    def __init__(self, proof: Proof[LinearFunction]) -> None:
        self._proof, self._pencil = proof, Pencil(proof)
        self._theorem = proof.theorem
        self._function = proof.letter(Role.LINEAR_LYAPUNOV_FUNCTION)
        bounds, usual = proof.theorem.region.bounds, proof.problem.foundations.region
        self._where = Where(within(self._pencil, bounds))
        self._is_cited = region_is_in_the_chapter(proof)
        # The bounds that are shown on the page, and the name of the region that has them all.
        uncited = [bound for bound in bounds if not (self._is_cited and usual and bound in usual.bounds)]
        self._new_bounds = [bound for bound in uncited if needs_showing(self._pencil, bound)]
        self._region = proof.letter(Role.REGION, "" if self._is_cited and not self._new_bounds else 0)
        # Whether the theorem also speaks of solutions that start outside the region.
        self._attracts = proof.theorem.region.attracts and any(needs_showing(self._pencil, bound) for bound in bounds)

    def steps(self) -> list[Step]:
        for theorem in functions(self._pencil):
            self._theorem, self._pencil = theorem, Pencil(self._proof)
            weights, definitions = named(self._pencil, self._theorem.weights)
            decline = Derivation(self._pencil, self._theorem, weights, self._where).decline()
            if decline.is_term_by_term:
                break
        return [
            *run_on(
                [
                    *on_the_level_set(self._pencil.proof),
                    *self._pencil.long_numbers(),
                    *self._the_region(),
                    *self._the_function(weights, definitions),
                    *self._its_rate(decline),
                    *self._largest_invariant_set(decline),
                ]
            ),
            *run_on(self._stability_and_all_solutions()),
        ]

    def _the_region(self) -> list[Step]:
        pencil, region, theorem = self._pencil, self._region, THE_THEOREM_ON_BOUNDEDNESS
        if self._is_cited and not self._new_bounds:
            return [message("Let {region} be the region of {theorem}.", region=region, theorem=theorem)]
        conditions = [as_condition(pencil, bound) for bound in self._new_bounds]
        if not self._is_cited:
            conditions = [*walls_of(pencil), *conditions]
        if not conditions:
            return [
                message(
                    "Let {region} be the set of its non-negative states, which is compact and positively invariant.",
                    region=region,
                )
            ]
        bounds = listing(conditions)
        if self._is_cited:
            opening = message(
                "Let {region} be the part of the region of {theorem} in which {bounds}.",
                region=region,
                theorem=theorem,
                bounds=bounds,
            )
        else:
            opening = message(
                "Let {region} be the set of non-negative states with {bounds}.", region=region, bounds=bounds
            )
        shown = keeping_to(pencil, self._new_bounds, self._theorem.region.bounds)
        if len({bound.stage for bound in self._new_bounds}) > 1:
            shown.insert(0, message("Each bound is taken in turn, with those before it in force."))
        if not self._attracts:
            ending = message("So {region} is compact and positively invariant.", region=region)
        else:
            ending = message(
                "So {region} is compact and positively invariant. It contains every solution that is bounded for all "
                "time, past and future, since one that was beyond a bound would run away backwards in time.",
                region=region,
            )
        return [opening, *shown, ending]

    def _the_function(self, weights: Mapping[str, Expr], definitions: list[Let]) -> list[Step]:
        function = Let(self._function, grouped(times(weight, symbol(name)) for name, weight in weights.items()))
        if len(weights) == 1 and not definitions:
            return [message("On it, consider {function}.", function=function)]
        if not definitions:
            return [message("On it, following {work}, consider", work=SHUAI_VAN_DEN_DRIESSCHE), display(function)]
        return [
            message("Following {work}, take the weights", work=SHUAI_VAN_DEN_DRIESSCHE),
            display(*definitions),
            message("No weight is negative under the hypotheses. On {region}, consider", region=self._region),
            display(function),
        ]

    def _its_rate(self, decline: Decline) -> list[Step]:
        equations = self._pencil.equations(self._theorem.weights)
        steps: list[Step] = []
        if decline.relations:
            steps += [message("Putting in the weights shows that"), display(*decline.relations)]
        if decline.r0:
            steps.append(self._r0_in_these_symbols(decline.r0))
        steps += [
            message("By {equations},", equations=equations),
            display(chain(rate(self._function), *decline.sides, where=self._where)),
        ]
        if reason := self._reason(decline):
            steps.append(reason)
        if decline.ends_with_r0:
            steps.append(message("The last equality follows from {formula}.", formula=THE_FORMULA_FOR_R0))
        return steps

    def _r0_in_these_symbols(self, r0: Chain) -> Message:
        pencil = self._pencil
        weights = [self._proof.letter(Role.LYAPUNOV_WEIGHT, name) for name in self._theorem.weights]
        at_rest = [pencil.at_rest(name) for name in pencil.setting.classes]
        used = [own for own in (*weights, *at_rest) if own.name in r0.sides[-1][1].names]
        if not used:
            return message("By {formula}, {r0}.", formula=THE_FORMULA_FOR_R0, r0=r0)
        return message(
            "Writing out {names}, and comparing with {formula}, shows that {r0}.",
            names=listing(used),
            formula=THE_FORMULA_FOR_R0,
            r0=r0,
        )

    def _reason(self, decline: Decline) -> Message | None:
        """For the inequality."""
        region, bounds = self._region, listing(decline.bounds)
        if all(relation == "=" for relation, _ in decline.sides):
            return None
        if decline.subtracts:
            return message(
                "The term that is left out at the end is not negative in {region}, by the bounds of that region and "
                "the hypotheses.",
                region=region,
            )
        if decline.bounds and decline.drops_terms:
            return message(
                "The inequality uses {bounds} in {region}, and leaves out terms that are not positive.",
                bounds=bounds,
                region=region,
            )
        if decline.bounds:
            return message("The inequality holds because {bounds} in {region}.", bounds=bounds, region=region)
        if decline.drops_terms:
            return message("The inequality leaves out terms that are not positive.")
        return message(
            "The inequality holds throughout {region}. It was verified in exact arithmetic, and the difference of its "
            "sides is too long to print.",
            region=region,
        )

    def _signs_of_the_margins(self, decline: Decline) -> list[object]:
        """What makes the last side of the chain negative, where the form of a factor does not show its sign."""
        pencil, signs = self._pencil, list[object]()
        for factor, bracket in decline.margins:
            if pencil.notation.r0 in bracket.names:
                signs.append(Hypothesis(symbol(pencil.notation.r0), "<", ONE))
            elif bracket != ONE:
                signs.append(chain(bracket + ONE, ("<", ONE)))
            _, above, below = split_product(factor)
            signs += [is_positive(pencil, part) for part in (*above, *below) if not pencil.is_evident(part)]
        return list({str(sign): sign for sign in signs}.values())

    def _largest_invariant_set(self, decline: Decline) -> list[Step]:
        pencil, theorem = self._pencil, self._theorem
        sign, empty = Hypothesis(rate(self._function), "<=", ZERO), are_at_rest(pencil, theorem.margins)
        opening = message("So {sign}, with equality only if {empty}.", sign=sign, empty=empty)
        if signs := self._signs_of_the_margins(decline):
            opening = message(
                "Since {signs}, it follows that {sign}, with equality only if {empty}.",
                signs=listing(signs),
                sign=sign,
                empty=empty,
            )
        return [
            opening,
            message(
                "Take a solution that stays in that part of {region} for all time, past and future.",
                region=self._region,
            ),
            *coming_to_rest(pencil, list(theorem.margins), theorem.groups),
            message(
                "Thus the largest invariant set in that part is {point} alone, and by LaSalle's invariance principle "
                "every solution in {region} tends to {point}.",
                point=pencil.point,
                region=self._region,
            ),
        ]

    def _stability_and_all_solutions(self) -> list[Step]:
        point, region = self._pencil.point, self._region
        local, attracts = theorem_on_local_stability(self._proof), self._attracts
        steps: list[Step] = []
        if local:
            steps.append(message("By {theorem}, {point} is stable.", theorem=local, point=point))
        else:
            steps.append(
                message(
                    "No solution but {point} stays in {region} for all time, past and future. By the same principle, "
                    "any that does tends to {point} backwards in time too. So {function}, which is not negative and "
                    "cannot rise, is 0 on it throughout, and the solution is in the invariant set above.",
                    function=self._function,
                    point=point,
                    region=region,
                )
            )
        if attracts:
            steps += [self._limit_sets(), self._to_all_solutions(is_stable=local is not None)]
        if not local:
            steps.append(
                message(
                    "Lastly, {point} is stable. Otherwise, solutions that start ever closer to it would first reach "
                    "some fixed distance from it at ever later times. With those times shifted to 0, they would have "
                    "as a limit a solution other than {point} that is bounded for all time, and so stays in {region}. "
                    "There is no such solution.",
                    point=point,
                    region=region,
                )
            )
        return steps

    def _limit_sets(self) -> Message:
        """Why they lie in the region."""
        region, solutions = self._region, every_solution(self._proof)
        if not self._new_bounds:
            return message(
                "By {theorem}, {solutions} is bounded and has its limit set in {region}.",
                theorem=THE_THEOREM_ON_BOUNDEDNESS,
                solutions=solutions,
                region=region,
            )
        if self._is_cited:
            bounded = message(
                "By {theorem}, {solutions} is bounded.", theorem=THE_THEOREM_ON_BOUNDEDNESS, solutions=solutions
            )
        else:
            bounded = message(
                "The inequalities for the upper bounds still hold if all their limits are multiplied by one factor "
                "above 1, so {solutions} is bounded.",
                solutions=solutions,
            )
        inside = message(
            "Its limit set is made of solutions that are bounded for all time, so it lies in {region}.", region=region
        )
        return sentences(bounded, inside)

    def _to_all_solutions(self, is_stable: bool) -> Message:
        """Where stability is not yet known, the region has just been shown to hold no other whole solution."""
        if is_stable:
            return message(
                "The limit set is non-empty and invariant, so it holds a solution that tends to {point}, and being "
                "closed it contains {point}. So the original solution comes arbitrarily near {point}, and by "
                "stability it tends to {point}.",
                point=self._pencil.point,
            )
        return message(
            "The limit set is non-empty, and is made of solutions that stay in it for all time, past and future. So it "
            "is {point} alone, and the solution tends to {point}.",
            point=self._pencil.point,
        )
