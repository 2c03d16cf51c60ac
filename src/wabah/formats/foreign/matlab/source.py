"""A MATLAB file as functions, blocks and statements.

    file     = {step} {function}
    function = "function" [outputs "="] name ["(" inputs ")"] {step} ["end"]
    step     = statement
             | "if" condition {step} {"elseif" condition {step}} ["else" {step}] "end"
             | ("for" | "parfor" | "while" | "switch" | "try") ... {step} "end"

A statement ends at a comma, a semicolon or the end of the line, outside brackets, and "..." joins two lines.
Comments start with % or #, or stand between the lines %{ and %}. Statements stay as tokens, for `formulas` to parse.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wabah.errors import InputError, Place
from wabah.formats.foreign.infix import scan
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token, depth_change
from wabah.messages import message

_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_CLOSERS = ("end", "endif", "endfor", "endwhile", "endfunction")
_DEEPEST = 20


@dataclass
class Branch:
    """`head` is the condition, which an `else` lacks."""

    head: list[Token]
    body: list["Step"] = field(default_factory=list)


@dataclass
class Block:
    """An `if` has a branch for each condition and for its `else`. Any other block has one branch."""

    word: Token
    branches: list[Branch]


Step = list[Token] | Block


@dataclass
class Function:
    name: str
    place: Place
    outputs: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    body: list[Step] = field(default_factory=list)


def statements_in(steps: Sequence[Step]) -> Iterator[list[Token]]:
    """With those inside blocks, and the heads of the blocks."""
    for step in steps:
        if isinstance(step, Block):
            for branch in step.branches:
                yield branch.head
                yield from statements_in(branch.body)
        else:
            yield step


def _lines(content: str, source: str) -> Iterator[tuple[list[Token], str, bool]]:
    """For each line: its tokens, its comment, and whether it runs on to the next."""
    count, in_block_comment = 0, False
    for number, text in enumerate(content.splitlines(), 1):
        if text.strip() in ("%{", "%}"):
            in_block_comment = text.strip() == "%{"
        is_comment = in_block_comment or text.lstrip().startswith(("%", "#"))
        tokens = [] if is_comment else scan(Place(source, number, text[:MOST_TOKENS]))
        count += len(tokens)
        if count > MOST_TOKENS or len(text) > MOST_TOKENS:
            cause = message("{file} is past the limit of {limit:,} symbols.", file=source, limit=MOST_TOKENS)
            raise InputError(cause, message("Keep just the model."))
        end = next((i for i, token in enumerate(tokens) if token.kind in ("%", "#", "...")), None)
        if end is None:
            yield tokens, "", False
        elif tokens[end].kind == "...":
            yield tokens[:end], "", True
        else:
            yield tokens[:end], text[tokens[end].place.column :].lstrip("%# "), False


def _statements(content: str, source: str) -> Iterator[tuple[list[Token], str]]:
    """Each with the comment on its line. Inside square brackets, the end of a line is a semicolon."""
    tokens: list[Token] = []
    depth = 0
    for line, comment, runs_on in _lines(content, source):
        for token in line:
            depth += depth_change(token, ("(", "[", "{"), (")", "]", "}"))
            if token.kind in (",", ";") and depth <= 0:
                yield tokens, comment
                tokens, depth = [], 0
            else:
                tokens.append(token)
        if runs_on:
            continue
        if depth > 0:
            tokens.append(Token(";", ";", tokens[-1].place))
        else:
            yield tokens, comment
            tokens = []
    if tokens:
        raise InputError(message("A bracket in this statement is never closed."), message("Close it."), tokens[0].place)


def _header(tokens: list[Token]) -> Function:
    equals = next((i for i, token in enumerate(tokens) if token.kind == "="), 0)
    outputs = [token.text for token in tokens[1:equals] if token.kind in ("name", "~")]
    names = [token.text for token in tokens[equals + 1 :] if token.kind in ("name", "~")]
    if not names:
        cause = message("This function has no name.")
        raise InputError(cause, message("Write function dx = rates(t, x)."), tokens[0].place)
    return Function(names[0], tokens[0].place, outputs, inputs=names[1:])


def parse_matlab(content: str, source: str) -> tuple[list[Function], dict[int, str]]:
    """The script first, as a function with no name; and the comments by line."""
    script = Function("", Place(source, 1, ""))
    functions, comments = [script], {}
    open_functions = [script]
    open_blocks: list[Block] = []
    for tokens, comment in _statements(content, source):
        if not tokens:
            continue
        word, *rest = tokens
        comments[word.place.line] = comment
        body = open_blocks[-1].branches[-1].body if open_blocks else open_functions[-1].body
        if word.text == "function":
            functions.append(_header(tokens))
            open_functions.append(functions[-1])
            open_blocks.clear()
        elif word.text in _OPENERS:
            open_blocks.append(Block(word, [Branch(rest)]))
            body.append(open_blocks[-1])
            if len(open_blocks) > _DEEPEST:
                cause = message("This is nested deeper than the limit of {limit} blocks.", limit=_DEEPEST)
                raise InputError(cause, message("Close some."), word.place)
        elif word.text == "elseif" and open_blocks:
            open_blocks[-1].branches.append(Branch(rest))
        elif word.text == "else" and open_blocks:
            open_blocks[-1].branches.append(Branch([], [rest] if rest else []))
        elif word.text in _CLOSERS and not rest:
            if open_blocks:
                open_blocks.pop()
            elif open_functions[-1] is not script:
                open_functions.pop()
        else:
            body.append(tokens)
    return functions, comments
