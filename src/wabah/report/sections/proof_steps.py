"""Typesetting the vocabulary in which proof methods write, which is in `analysis.proofs.steps`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import assert_never

from wabah.algebra.budget import Budget, OverBudget
from wabah.algebra.nesting import nested
from wabah.algebra.rational import Field
from wabah.analysis.proofs import steps
from wabah.analysis.proofs.checked_steps import checked_steps, with_slots
from wabah.analysis.proofs.verdicts import Proof, Proofs
from wabah.analysis.statements.hypotheses import Hypothesis, Relation
from wabah.checker.signs import UNKNOWN
from wabah.messages import Message
from wabah.model.calculus import substitute, transform
from wabah.model.expression import ZERO, Expr, symbol
from wabah.report.document import (
    Block,
    Equations,
    Inline,
    Math,
    Matrix,
    Paragraph,
    Section,
    Table,
    bracketed,
    equal,
    figure,
    formula,
    notation,
    variable,
)
from wabah.report.sections.hypotheses import condition

_LONGEST_FORMULA = 1200
_LONGEST_LINE = 60
_RELATIONS = {"<=": "\\le", ">=": "\\ge"}


def step_blocks(proofs: Proofs, proof: Proof) -> list[Block]:
    return [block for step in checked_steps(proof).steps for block in _blocks(proofs, proof, step)]


def _display(display: steps.Display) -> Equations:
    label = display.label.label if display.label else ""
    chains = [row if isinstance(row, steps.Chain) else steps.chain(row.name, ("=", row.value)) for row in display.rows]
    rows: list[tuple[Math, Math]] = []
    relations: list[Relation] = []
    for own in chains:
        for k, (relation, side) in enumerate(_lines_of(own)):
            rows.append((_left_of(own) if k == 0 else notation(""), side))
            relations.append(relation)
    return Equations(rows, relations, display.ending, label)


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
    whole = notation(f"{{({plain}) >= 0 : ", f"\\{{({latex}) \\ge 0 :")
    for k, own in enumerate(map(condition, states.conditions), 1):
        plain, latex = ("}", "\\}") if k == len(states.conditions) else (", ", ",\\;")
        whole += Math(own.text + plain, (*own.pieces[:-1], own.pieces[-1] + latex))
    return whole


def _lines_of(chain: steps.Chain) -> list[tuple[Relation, Math]]:
    """A short chain takes one line. A longer one takes a line for each side, but for a last "> 0"."""
    is_short = len(str(chain)) <= _LONGEST_LINE
    lines: list[tuple[Relation, Math]] = []
    for relation, side in chain.sides:
        if lines and (is_short or side == ZERO):
            before, so_far = lines.pop()
            lines.append((before, equal(so_far, formula(side), relation, _RELATIONS.get(relation))))
        else:
            lines.append((relation, formula(side)))
    return lines


def _in_a_sentence(slot: object) -> object:
    match slot:
        case steps.Let(name, value):
            return equal(formula(name), formula(value))
        case steps.Solved(total, relation):
            return equal(variable(f"{total}(t)"), formula(slot.solution), relation, _RELATIONS.get(relation))
        case steps.Chain(left, sides):
            whole = formula(left)
            for relation, side in sides:
                whole = equal(whole, formula(side), relation, _RELATIONS.get(relation))
            return whole
    return slot


def _blocks(proofs: Proofs, proof: Proof, step: steps.Step) -> list[Block]:
    match step:
        case Message():
            return [Paragraph(with_slots(step, _in_a_sentence))]
        case steps.Display():
            return [_display(step)]
        case steps.Appendix(title, inner, label):
            blocks = [block for own in inner for block in _blocks(proofs, proof, own)]
            return [Section(title, blocks, working=True, label=label.label)]
        case steps.Matrix(name, entries):
            return [Matrix(formula(name), [list(map(formula, row)) for row in entries], ending=".")]
        case steps.Characteristic(matrix, variable, product):
            s, name = formula(variable), formula(matrix)
            left = notation(f"det({s} - {name})", f"\\det({s.latex}\\,\\mathrm{{Id}} - {name.latex})")
            return [Equations([(left, formula(product))], ending=".")]
        case steps.SetOfStates():
            return [Equations([(formula(step.name), _set_of_states(step))], ending=".", label=step.label.label)]
        case steps.Either() | steps.Foretold():
            raise AssertionError("no such step is left once they are checked")  # not prose
        case steps.Paragraph(sentence):
            return [Paragraph(sentence_line(sentence))]
        case steps.Equations(rows):
            return [Equations([(_math(left), _math(right)) for left, right in rows])]
        case steps.Table(header, rows):
            return [Table(sentence_line(header), [sentence_line(row) for row in rows])]
        case steps.Signs():
            return [block for own in _spelled_out(proofs, proof, step) for block in _blocks(proofs, proof, own)]
    assert_never(step)


def sentence_line(sentence: Sequence[str | steps.Formula]) -> list[Inline]:
    return [part if isinstance(part, str) else _math(part) for part in sentence]


def _math(shown: steps.Formula) -> Math:
    match shown:
        case Expr():
            return formula(shown)
        case float() | int():
            return figure(shown)
        case Hypothesis():
            return condition(shown)
        case steps.Compared(left, relation, right):
            return equal(_math(left), _math(right), relation, _RELATIONS.get(relation))
        case steps.Notation(plain, latex, parts):
            slots = [_math(part) for part in parts]
            return notation(_filled(plain, [s.text for s in slots]), _filled(latex, [s.latex for s in slots]))
        case steps.Series(parts):
            return sum(map(_math, parts), Math("", ()))
        case steps.Factor(value):
            return bracketed(value)
        case steps.Abridged(inner):
            if _least_length(inner) <= _LONGEST_FORMULA:
                whole = _math(inner)
                if len(whole.text) <= _LONGEST_FORMULA:
                    return whole
            return notation("(too long to print)", "\\text{(too long to print)}")
        case steps.Shortest(options):
            return _shortest(options)
    assert_never(shown)


def _shortest(options: Sequence[steps.Formula]) -> Math:
    """The first of the shortest. Only those that could be as short as the likeliest are typeset."""
    likeliest = min(options, key=_least_length)
    to_beat = _math(likeliest)
    rivals = [option for option in options if _least_length(option) <= len(to_beat.text)]
    typeset = [to_beat if option is likeliest else _math(option) for option in rivals]
    return min(typeset, key=lambda option: len(option.text))


def _least_length(shown: steps.Formula) -> int:
    """A lower bound on the length of its text, so that seconds are not spent on typesetting what is left out."""
    match shown:
        case Expr():
            return shown.size // 2
        case steps.Factor(value):
            return _least_length(value)
        case steps.Notation(parts=parts) | steps.Series(parts):
            return sum(map(_least_length, parts))
        case steps.Shortest(options):
            return min(map(_least_length, options))
    return 0


def _filled(template: str, slots: Sequence[str]) -> str:
    start, *between = template.split("#")
    return start + "".join(slot + after for slot, after in zip(slots, between, strict=True))


def _against_zero(value: steps.Formula, strict: bool) -> steps.Compared:
    return steps.Compared(value, ">" if strict else ">=", ZERO)


def _spelled_out(proofs: Proofs, proof: Proof, signs: steps.Signs) -> list[steps.Step]:
    """Each quantity, written so that its sign can be read off. The hypotheses in them are named h1, h2 and so on."""
    certificate = proof.certificate
    witnesses = dict(zip(proof.theorem.obligations(), certificate.witnesses, strict=True))
    hypotheses = {fact.value: fact for fact in certificate.hypotheses}
    names: dict[Expr, Expr] = {}

    def named(value: Expr) -> Expr:
        if value not in hypotheses:
            return value
        return names.setdefault(value, proof.new_symbol(f"h{len(names) + 1}"))

    rows: list[tuple[steps.Formula, steps.Formula]] = []
    for name, obligation in signs.rows:
        assert obligation in witnesses, f"'{obligation.label}' is not, facts and all, an obligation of the theorem"
        witness = witnesses[obligation]
        if witness == ZERO:
            rows.append((name, ZERO))
        else:
            shown = steps.Abridged(_readable(proof, witness, named))
            rows.append((name, _against_zero(shown, obligation.sign == "positive")))
    found: list[steps.Step] = [steps.Equations(rows)] if rows else []
    if names:
        meanings = [_against_zero(steps.equal(name, value), hypotheses[value].strict) for value, name in names.items()]
        end = "."
        if any(hypotheses[value] in (*proofs.r0.below, *proofs.r0.above) for value in names):
            end += " The hypothesis on R0 is among these."
        found.append(steps.Paragraph(["Here ", *steps.listed(meanings), end]))
    return found


def _readable(proof: Proof, witness: Expr, named: Callable[[Expr], Expr]) -> Expr:
    """The witness with common factors cancelled, if its sign can still be read off."""
    prover = proof.prover
    citations = [node for node in witness.walk() if node.op == "fact"]
    stand_ins = {node: symbol(f"fact {k}") for k, node in enumerate(citations)}
    plain = transform(witness, stand_ins.get)
    rewritten = [prover.simplified(plain, share=0.3)]
    with suppress(OverBudget):
        algebra = Field([plain], Budget(0.5))
        quotient = algebra(plain)
        rewritten.append(nested(algebra, quotient.above) / nested(algebra, quotient.below))
    evident = [node for node in rewritten if prover.setting.domain().sign(node, []) != UNKNOWN]
    shortest = min([plain, *evident], key=lambda node: node.size)
    meanings = {stand_in.name: named(node.args[0]) for node, stand_in in stand_ins.items()}
    return prover.system.notation.abbreviated(substitute(shortest, meanings))
