"""That a solution keeps to a wall such as s + i <= 1, as it is printed: the room does not fall when it is 0."""

from collections.abc import Sequence
from dataclasses import replace

from wabah.algebra.budget import OverBudget
from wabah.analysis.proofs.evident import evident_form, using
from wabah.analysis.proofs.method import Proof
from wabah.analysis.proofs.steps import Step, chain, display, rate
from wabah.analysis.statements.hypotheses import Hypothesis
from wabah.checker.setting import at_present
from wabah.checker.signs import Fact
from wabah.checker.walls import Wall
from wabah.messages import message, sentences
from wabah.model.calculus import substitute
from wabah.model.expression import ZERO, add


def wall_steps(proof: Proof, facts: Sequence[Fact] = ()) -> list[Step]:
    """The `facts` are known besides the walls."""
    setting = proof.theorem.setting
    known = [*setting.now_and_earlier([wall.room for wall in setting.walls]), *facts]
    return [step for wall in setting.walls for step in _of_wall(proof, wall, known)]


def _of_wall(proof: Proof, wall: Wall, facts: Sequence[Fact]) -> list[Step]:
    """On the wall one class is fixed by the others. Each is tried as that one."""
    setting = proof.theorem.setting
    on_top = [wall.top.name] if wall.has_class_on_top(set(setting.classes)) else []
    change = add([*map(rate, on_top), *(-rate(name) for name in wall.classes)])
    options = [{name: wall.total} for name in on_top]
    options += [{name: substitute(wall.room, {name: ZERO})} for name in wall.classes]
    for values in options:
        rooms = [*values.values(), *(at_present(fact.value, values) for fact in facts if fact.value != wall.room)]
        evident = evident_form(proof, at_present(setting.rate_of(wall.room), values), {room: room for room in rooms})
        if evident is None:
            continue
        where = replace(evident.where, values=values)
        opening = message(
            "On the boundary {wall}, by {equations},",
            wall=Hypothesis(wall.total, "=", wall.top),
            equations=proof.equations_of([*on_top, *wall.classes]),
        )
        kept = message("So {wall} stays true.", wall=Hypothesis(wall.total, "<=", wall.top))
        shown = display(chain(change, ("=", evident.form), (">=", ZERO), where=where))
        return [opening, shown, sentences(using(evident.hypotheses), kept)]
    raise OverBudget
