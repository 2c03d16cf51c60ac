"""The model in a LaTeX text: its first system of equations, with the definitions and values that this needs.

A paper holds many equations that are not part of its model. So the system is read first, and another equation is read
only if it gives a name that has been used. The rest need not even be formulas that Wabah knows.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from wabah.errors import InputError
from wabah.formats.epi.reader import model_from
from wabah.formats.latex.equations import Equation, Search
from wabah.formats.latex.formulas import Formula
from wabah.formats.latex.tree import flat, parse_latex
from wabah.formats.pasted.lines import left_side
from wabah.formats.pasted.names import key
from wabah.formats.pasted.numbers import has_decimal_commas, with_whole_numbers
from wabah.formats.source import Source
from wabah.formats.statements import MOST_TOKENS, Statement, is_statement, split_statements
from wabah.messages import listing, message, sentences
from wabah.model.expression import TIME
from wabah.model.model import Model, initial_name

_LONGEST_LEFT_SIDE = 40


@dataclass(frozen=True)
class _Line:
    """An equation whose left side is a rate (of the kind "equation") or a name (of the kind "given")."""

    kind: str
    name: str
    equation: Equation

    @property
    def number(self) -> int:
        return self.equation.place.line


def read_latex(source: Source) -> Model:
    latex, plain = _separated(re.sub(r"\r\n?", "\n", source.text))
    search = Search(parse_latex(latex, source.name))
    typed = split_statements(plain, source.name)
    lines = _lines(search.equations)
    system, doubts = _first_system(lines)
    doubts += _unread_rows(search.equations, lines, system)
    states = [line.name for line in system] + [s.name for s in typed if s.kind == "equation"]
    if not states:
        remedy = message(
            "Write each as \\frac{{dS}}{{dt}} = ... or \\dot{{S}} = .... Fractional derivatives are not supported."
        )
        raise InputError(message("{file} has no equation for the rate of a class.", file=source.name), remedy)
    candidates = _candidates(lines, system, settled=states + [s.name for s in typed if s.kind == "given"])
    long_names = _long_names(lines)
    statements: list[Statement] = []

    def add(line: _Line) -> None:
        equation = line.equation
        if sum(len(s.tokens) for s in statements) + len(flat(equation.right)) > MOST_TOKENS:
            cause = message("The model is past the limit of {limit:,} symbols.", limit=MOST_TOKENS)
            raise InputError(cause, message("Shorten it."), equation.place)
        tokens = Formula(equation.right, long_names).tokens
        statements.append(Statement(line.kind, line.name, equation.place, tokens, equation.comment, is_split=True))

    for line in system:
        add(line)
    wanted = _names_in([*statements, *typed]) + [initial_name(state) for state in states]
    for name in wanted:  # which grows as definitions are added
        if options := candidates.pop(key(name), None):
            add(_chosen(name, options, doubts))
            wanted += _names_in(statements[-1:])

    commas = has_decimal_commas([s.tokens for s in statements])
    statements = [replace(s, tokens=with_whole_numbers(s.tokens, commas)) for s in statements]
    model = model_from([*statements, *typed], source.name)
    return replace(model, title=model.title or search.title, doubts=tuple(doubts))


def _separated(content: str) -> tuple[str, str]:
    """The LaTeX, and the lines of the model language among it. Both keep their line numbers."""
    is_paper = "\\documentclass" in content
    depth = 0
    latex, plain = [], []
    for line in content.split("\n"):
        is_plain = not is_paper and depth == 0 and _is_model_language(line)
        latex.append("" if is_plain else line)
        if marked := re.match(r"\s*%\s*wabah:", line):
            plain.append(" " * marked.end() + line[marked.end() :])
        else:
            plain.append(line.partition("%")[0] if is_plain else "")
        code = re.sub(r"(?<!\\)%.*", "", line)
        depth += len(re.findall(r"\\begin\{|(?<!\\)\\\[", code)) - len(re.findall(r"\\end\{|\\\]", code))
        if code.count("$$") % 2:
            depth = 0 if depth else 1
    return "\n".join(latex), "\n".join(plain)


def _is_model_language(line: str) -> bool:
    has_markup = re.search(r"[\\$&{]", line.partition("#")[0])
    return not has_markup and (is_statement(line) or line.lstrip().startswith("#"))


def _lines(equations: Sequence[Equation]) -> list[_Line]:
    lines = []
    for equation in equations:
        if len(equation.left) >= _LONGEST_LEFT_SIDE:
            continue
        with suppress(InputError):
            side = left_side(Formula(equation.left, is_left=True).tokens)
            if side and side.name != TIME:
                lines.append(_Line(side.kind, side.name, equation))
    return lines


def _first_system(lines: Sequence[_Line]) -> tuple[list[_Line], list[str]]:
    """The rates up to the first prose or the first class that is repeated, and a warning if more follow."""
    rates = [line for line in lines if line.kind == "equation"]
    system: dict[str, _Line] = {}
    doubts: list[str] = []
    for line in rates:
        if line.name in system or line.equation.passage != rates[0].equation.passage:
            taken = message("The model is the system that starts on line {line}.", line=rates[0].number)
            left_out = message("The equations for rates from line {line} on were left out.", line=line.number)
            doubts.append(sentences(taken, left_out))
            break
        system[line.name] = line
    return list(system.values()), doubts


def _unread_rows(equations: Sequence[Equation], lines: Sequence[_Line], system: Sequence[_Line]) -> list[str]:
    """A warning for each row of the system whose left side is no rate and no name. It may be a class that is lost."""
    if not system:
        return []
    read = {line.number for line in lines}
    beside = (row for row in equations if row.passage == system[0].equation.passage and not row.is_in_table)
    return [
        message(
            "The equation on line {line} was left out, because its left side is neither a rate nor a name.", line=number
        )
        for number in dict.fromkeys(row.place.line for row in beside)
        if number not in read
    ]


def _candidates(lines: Sequence[_Line], system: Sequence[_Line], settled: Sequence[str]) -> dict[str, list[_Line]]:
    """The lines that give each name that is not `settled`, with the likeliest first.

    A table of values comes first, and then what follows the system, since an abstract may quote other values.
    """
    start = min((line.number for line in system), default=0)
    taken = {key(name) for name in settled}
    candidates: dict[str, list[_Line]] = {}
    for line in sorted(lines, key=lambda line: (not line.equation.is_in_table, line.number < start)):
        if line.kind == "given" and key(line.name) not in taken:
            candidates.setdefault(key(line.name), []).append(line)
    return candidates


def _chosen(name: str, options: list[_Line], doubts: list[str]) -> _Line:
    """The line to take for a name. If others disagree with it, a warning is added to `doubts`."""
    if name.endswith("(0)"):
        # S(0) = S_0 says less than a number does.
        options = [line for line in options if re.search(r"(?<![_\w])\d", flat(line.equation.right))] or options
    chosen = options[0]
    if others := [str(line.number) for line in options if flat(line.equation.right) != flat(chosen.equation.right)]:
        doubt = message(
            "{name} is taken from line {line}, and not from line {others}.",
            name=name,
            line=chosen.number,
            others=listing(others[:5], "or"),
        )
        doubts.append(doubt)
    return chosen


def _long_names(lines: Sequence[_Line]) -> set[str]:
    """AB = ... makes AB a name only if it cannot be the product of two others."""
    letters = {line.name for line in lines if len(line.name) == 1}
    return {line.name for line in lines if line.kind == "equation" or not set(line.name) <= letters}


def _names_in(statements: Sequence[Statement]) -> list[str]:
    return [token.text for statement in statements for token in statement.tokens if token.kind == "name"]
