"""The part of the proof that is about the face, which Volterra's method writes."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.analysis.proofs.methods.volterra_lyapunov.working import WorkingOfTheLemma
from wabah.analysis.proofs.pencil import times
from wabah.analysis.proofs.problem import Foundations, Problem
from wabah.analysis.proofs.steps import Appendix, Chain, Display, Either, Foretold, Let, Step, grouped
from wabah.checker.face import OnTheFace
from wabah.checker.setting import Setting, State
from wabah.messages import Message, with_slots
from wabah.model.calculus import derivative, substitute, transform
from wabah.model.expression import ONE, Expr, summands, symbol


def on_the_face(problem: Problem, face: Setting) -> Problem:
    foundations = Foundations(problem.prover.on_a_block(face, {}))
    supposed = (*problem.hypotheses, *problem.prover.assumed)
    return replace(problem, lay_foundations=lambda: foundations, supposed=supposed)


class WorkingOnTheFace(WorkingOfTheLemma[OnTheFace]):
    """Once its `steps` are written, it can tell what their symbols mean."""

    @property
    def function(self) -> Expr:
        return self._function

    def steps(self, opening: Message) -> list[Step]:
        """To be read in the whole system."""
        steps = self._the_lemma([opening])
        rows = [row for step in steps if isinstance(step, Display) for row in step.rows]
        defined = {row.name: row.value for row in rows if isinstance(row, Let)}
        self._formula = self._pencil.let(self._function, defined.pop(self._function)).value
        self.names_of_weights = [*defined, *(step.name for step in steps if isinstance(step, Foretold))]
        return _restricted(steps, self._pencil.setting.removed)

    def meaning(self, node: Expr) -> Expr:
        return self._pencil.meaning(node)

    def slope(self, name: str) -> Expr:
        """The derivative of the function on the page with respect to a class."""
        pencil, g = self._pencil, self._ratios.definition_of_g
        ratios = {letter.name: definition.value for letter, definition in self._ratios.definitions.items()}

        def written_out(node: Expr) -> Expr | None:
            return substitute(g.value, {g.name.args[0].name: node.args[0]}) if node.op == g.name.op else None

        of_volterras_term, slopes = ONE - pencil.at_rest(name) / symbol(name), []
        for term in summands(self._formula):
            slope = derivative(substitute(transform(term, written_out, fold=False), ratios), name)
            weight = pencil.tidy(slope / of_volterras_term)
            slopes.append(
                times(weight, of_volterras_term) if pencil.setting.is_constant(weight) else pencil.tidy(slope)
            )
        return grouped(slopes)


def _restricted(steps: Sequence[Step], values: State) -> list[Step]:
    """With each of their assertions made only where some classes have these values."""

    def there(part: Chain) -> Chain:
        own = part.where.values
        more = {name: substitute(value, own) for name, value in values.items()}
        return replace(part, where=replace(part.where, values={**more, **own}))

    def restricted(step: Step) -> Step:
        match step:
            case Message():
                return with_slots(step, lambda slot: there(slot) if isinstance(slot, Chain) else slot)
            case Display():
                return replace(step, rows=[there(row) if isinstance(row, Chain) else row for row in step.rows])
            case Appendix():
                return replace(step, steps=_restricted(step.steps, values))
            case Either():
                return Either(_restricted(step.preferred, values), _restricted(step.otherwise, values))
        return step

    return list(map(restricted, steps))
