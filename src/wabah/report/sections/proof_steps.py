"""Typesetting the vocabulary in which proof methods write, which is in `analysis.proofs.steps`."""

from typing import assert_never

from wabah.analysis.proofs import steps
from wabah.analysis.proofs.checked_steps import checked_steps
from wabah.analysis.proofs.method import Proof
from wabah.analysis.statements.hypotheses import Relation
from wabah.messages import Message, with_slots
from wabah.model.breaking import in_brackets, pieces
from wabah.model.expression import TIME, ZERO, symbol
from wabah.report.document import (
    TYPESET_RELATIONS,
    Block,
    Equations,
    Math,
    Matrix,
    Paragraph,
    Section,
    equal,
    formula,
    notation,
    variable,
)
from wabah.report.sections.hypotheses import condition

# In characters.
_LONGEST_LINE = 60


def step_blocks(proof: Proof) -> list[Block]:
    return [_block(step) for step in checked_steps(proof).steps]


def _block(step: steps.Step) -> Block:
    match step:
        case Message():
            return Paragraph(with_slots(step, _in_a_sentence))
        case steps.Display():
            return _display(step)
        case steps.Appendix(title, inner, label):
            return Section(title, list(map(_block, inner)), working=True, label=label.label)
        case steps.Matrix(name, entries):
            return Matrix(formula(name), [list(map(formula, row)) for row in entries], ending=".")
        case steps.Characteristic(matrix, eigenvalue, product):
            s, shown = formula(eigenvalue), formula(matrix)
            left = notation(f"det({s}*Id - {shown})", f"\\det({s.latex}\\,\\mathrm{{Id}} - {shown.latex})")
            return Equations([(left, formula(product))], ending=".")
        case steps.SetOfStates():
            return Equations([(formula(step.name), _set_of_states(step))], ending=".", label=step.label.label)
        case steps.Either() | steps.Foretold() | steps.Lemma():
            raise AssertionError("no such step is left once they are checked")  # not prose
    assert_never(step)


def _display(display: steps.Display) -> Equations:
    label = display.label.label if display.label else ""
    rows: list[tuple[Math, Math]] = []
    relations: list[Relation] = []
    for row in display.rows:
        if isinstance(row, steps.Integral):
            rows.append((formula(row.name), _integral(row)))
            relations.append("=")
            continue
        own = row if isinstance(row, steps.Chain) else steps.chain(row.name, ("=", row.value))
        for k, (relation, side) in enumerate(_lines_of(own)):
            rows.append((_left_of(own) if k == 0 else notation(""), side))
            relations.append(relation)
    return Equations(rows, relations, display.ending, label)


def _integral(integral: steps.Integral) -> Math:
    body, time = integral.at_the_variable, formula(integral.variable)
    start = formula(symbol(TIME) - integral.delay)
    plain = f"integral({body}, {time.text} = {start.text} .. {TIME})"  # not prose
    typeset = in_brackets(pieces(body)) if body.op == "add" else pieces(body)
    typeset[0] = f"\\int_{{{start.latex}}}^{{{TIME}}} {typeset[0]}"
    typeset[-1] += f"\\,d{{{time.latex}}}"
    return Math(plain, tuple(typeset))


def _left_of(chain: steps.Chain) -> Math:
    left = formula(chain.left)
    if not chain.where.is_shown:
        return left
    values = [equal(variable(name), formula(value)) for name, value in chain.where.values.items()]
    plain, latex = ", ".join(own.text for own in values), ", ".join(own.latex for own in values)
    return notation(f"{left}|{plain}".replace(" ", ""), f"{{{left.latex}|}}_{{{latex}}}")


def _set_of_states(states: steps.SetOfStates) -> Math:
    classes = [variable(name) for name in states.classes]
    plain, latex = ", ".join(own.text for own in classes), ", ".join(own.latex for own in classes)
    conditions = list(map(condition, states.conditions))
    is_tall = any("\\frac" in own.latex for own in conditions)
    opening, closing = ("\\Bigl\\lbrace ", "\\Bigr\\rbrace") if is_tall else ("\\{", "\\}")
    whole = notation(f"{{({plain}) >= 0 : ", f"{opening}({latex}) \\ge 0 :")
    for k, own in enumerate(conditions, 1):
        plain, latex = ("}", closing) if k == len(conditions) else (", ", ",\\;")
        whole += Math(own.text + plain, (*own.pieces[:-1], own.pieces[-1] + latex))
    return whole


def _lines_of(chain: steps.Chain) -> list[tuple[Relation, Math]]:
    """A short chain takes one line. A longer one takes a line for each side, but for a last "> 0"."""
    is_short = len(str(chain)) <= _LONGEST_LINE
    lines: list[tuple[Relation, Math]] = []
    for relation, side in chain.sides:
        if lines and (is_short or side == ZERO):
            before, so_far = lines.pop()
            lines.append((before, equal(so_far, formula(side), relation, TYPESET_RELATIONS.get(relation))))
        else:
            lines.append((relation, formula(side)))
    return lines


def _in_a_sentence(slot: object) -> object:
    match slot:
        case steps.Let(name, value):
            return equal(formula(name), formula(value))
        case steps.Solved(total, relation):
            return equal(variable(f"{total}(t)"), formula(slot.solution), relation, TYPESET_RELATIONS.get(relation))
        case steps.InTheLimit(total, relation, limit):
            at_t = variable(f"{total}(t)")
            left = notation(f"{slot.operator} {at_t.text}", f"\\{slot.operator}\\,{at_t.latex}")
            return equal(left, formula(limit), relation, TYPESET_RELATIONS.get(relation))
        case steps.Chain(left, sides):
            whole = formula(left)
            for relation, side in sides:
                whole = equal(whole, formula(side), relation, TYPESET_RELATIONS.get(relation))
            return whole
    return slot
