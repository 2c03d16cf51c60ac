"""The model in a LaTeX text: its first system of equations, with the definitions and values that this needs."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from wabah.errors import InputError, listing
from wabah.formats.epi import model_from
from wabah.formats.latex.equations import Equation, Search
from wabah.formats.latex.formulas import Formula
from wabah.formats.latex.tree import flat, parse_latex
from wabah.formats.pasted.lines import left_side
from wabah.formats.pasted.names import key
from wabah.formats.pasted.numbers import has_decimal_commas, with_whole_numbers
from wabah.formats.statements import MOST_TOKENS, Statement, is_statement, split_statements
from wabah.model.model import Model

Sided = tuple[str, str, Equation]


def _parted(content: str) -> tuple[str, str]:
    """The LaTeX, and the lines of the model language among it. Both keep their line numbers."""
    is_paper, depth = "\\documentclass" in content, 0
    latex, plain = [], []
    for line in content.split("\n"):
        marked = re.match(r"\s*%\s*wabah:", line)
        is_plain = (
            not is_paper
            and not depth
            and not re.search(r"[\\$&{]", line.partition("#")[0])
            and (is_statement(line) or line.lstrip().startswith("#"))
        )
        code = re.sub(r"(?<!\\)%.*", "", line)
        depth += len(re.findall(r"\\begin\{|(?<!\\)\\\[", code)) - len(re.findall(r"\\end\{|\\\]", code))
        depth = int(not depth) if code.count("$$") % 2 else depth
        plain.append(" " * marked.end() + line[marked.end() :] if marked else line.partition("%")[0] * bool(is_plain))
        latex.append("" if is_plain else line)
    return "\n".join(latex), "\n".join(plain)


def _sided(equations: Sequence[Equation]) -> list[Sided]:
    found = []
    for equation in equations:
        with suppress(InputError):
            side = left_side(Formula(equation.left, is_left=True).tokens) if len(equation.left) < 40 else None
            found += [(*side, equation)] if side and side[1] != "t" else []
    return found


def _system(sided: Sequence[Sided]) -> tuple[dict[str, Equation], list[str]]:
    rates = [(name, equation) for kind, name, equation in sided if kind == "equation"]
    system: dict[str, Equation] = {}
    for name, equation in rates:
        if name in system or equation.passage != rates[0][1].passage:
            others = f"The equations for rates from line {equation.place.line} on were left out"
            return system, [f"The model is the system that starts on line {rates[0][1].place.line}. {others}."]
        system[name] = equation
    return system, []


def read_latex(content: str, source: str) -> Model:
    latex, plain = _parted(re.sub(r"\r\n?", "\n", content))
    search, typed = Search(parse_latex(latex, source)), split_statements(plain, source)
    sided = _sided(search.equations)
    system, notes = _system(sided)
    if not system and not any(s.kind == "equation" for s in typed):
        remedy = "Write each as \\frac{dS}{dt} = ... or \\dot{S} = .... Fractional derivatives are not supported."
        raise InputError(f"{source} has no equation for the rate of a class.", remedy)
    states = {key(name) for name in (*system, *(s.name for s in typed if s.kind == "equation"))}
    givens: dict[str, list[tuple[str, Equation]]] = {}
    # A table of values comes first, and then what follows the system, since an abstract may quote other values.
    start = min((equation.place.line for equation in system.values()), default=0)
    for kind, name, equation in sorted(sided, key=lambda own: (not own[2].is_in_table, own[2].place.line < start)):
        if kind == "given" and key(name) not in {*states, *(key(s.name) for s in typed if s.kind == "given")}:
            givens.setdefault(key(name), []).append((name, equation))
    # AB = ... is a name only if it cannot be the product of two others.
    simple = {name for _, name, _ in sided if len(name) == 1}
    long_names = {name for kind, name, _ in sided if kind == "equation" or not set(name) <= simple}
    statements: list[Statement] = []

    def add(kind: str, name: str, equation: Equation) -> None:
        if sum(len(s.tokens) for s in statements) + len(flat(equation.right)) > MOST_TOKENS:
            raise InputError(f"The model is past the limit of {MOST_TOKENS:,} symbols.", "Shorten it.", equation.place)
        tokens = Formula(equation.right, long_names).tokens
        statements.append(Statement(kind, name, equation.place, tokens, equation.comment, is_split=True))

    for name, equation in system.items():
        add("equation", name, equation)
    wanted = [token.text for s in (*statements, *typed) for token in s.tokens if token.kind == "name"]
    wanted += [f"{name}(0)" for name in (*system, *(s.name for s in typed if s.kind == "equation"))]
    for needed in wanted:
        if options := givens.pop(key(needed), None):
            # S(0) = S_0 says less than a number does.
            options = [o for o in options if re.search(r"(?<![_\w])\d", flat(o[1].right))] * needed.endswith(
                "(0)"
            ) or options
            add("given", *options[0])
            wanted += [token.text for token in statements[-1].tokens if token.kind == "name"]
            if others := [
                str(other.place.line) for _, other in options if flat(other.right) != flat(options[0][1].right)
            ]:
                notes.append(
                    f"{needed} is taken from line {options[0][1].place.line}, "
                    f"and not from line {listing(others[:5], 'or')}."
                )
    commas = has_decimal_commas([s.tokens for s in statements])
    statements = [replace(s, tokens=with_whole_numbers(s.tokens, commas)) for s in statements]
    model = model_from([*statements, *typed], source)
    return replace(model, title=model.title or search.title, doubts=tuple(notes))
