"""A MATLAB file as functions, blocks and statements."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from wabah.errors import InputError, Place
from wabah.formats.foreign.infix import scan
from wabah.formats.statements import MOST_TOKENS
from wabah.formats.tokens import Token

_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_DEEPEST = 20


@dataclass
class Block:
    """An `if` has a branch for each condition, with no tokens for `else`. A loop has one branch."""

    word: Token
    branches: list[tuple[list[Token], list["Step"]]]


Step = list[Token] | Block


@dataclass
class Function:
    name: str
    place: Place
    outputs: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    body: list[Step] = field(default_factory=list)


def _statements(content: str, source: str) -> Iterator[tuple[list[Token], str]]:
    """Each with the comment on its line. Inside square brackets, the end of a line is a semicolon."""
    tokens: list[Token] = []
    depth, count, in_comment = 0, 0, False
    for number, text in enumerate(content.splitlines(), 1):
        in_comment = (in_comment or text.strip() == "%{") and text.strip() != "%}"
        line = (
            []
            if in_comment or text.lstrip().startswith(("%", "#"))
            else scan(Place(source, number, text[:MOST_TOKENS]))
        )
        cut = next((token for token in line if token.kind in ("%", "#", "...")), None)
        comment = text[cut.place.column :].lstrip("%# ") if cut and cut.kind != "..." else ""
        count += len(line)
        if count > MOST_TOKENS or len(text) > MOST_TOKENS:
            raise InputError(f"{source} is past the limit of {MOST_TOKENS:,} symbols.", "Keep just the model.")
        for token in line[: line.index(cut)] if cut else line:
            depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
            if token.kind in (",", ";") and depth <= 0:
                yield tokens, comment
                tokens, depth = [], 0
            else:
                tokens.append(token)
        if not (cut and cut.kind == "..."):
            if depth > 0:
                tokens.append(Token(";", ";", tokens[-1].place))
            else:
                yield tokens, comment
                tokens = []
    if tokens:
        raise InputError("A bracket in this statement is never closed.", "Close it.", tokens[0].place)


def _header(tokens: list[Token]) -> Function:
    equals = next((i for i, token in enumerate(tokens) if token.kind == "="), 0)
    outputs, rest = (
        [t.text for t in part if t.kind in ("name", "~")] for part in (tokens[1:equals], tokens[equals + 1 :])
    )
    if not rest:
        raise InputError("This function has no name.", "Write function dx = rates(t, x).", tokens[0].place)
    return Function(rest[0], tokens[0].place, outputs, rest[1:])


def parse_matlab(content: str, source: str) -> tuple[list[Function], dict[int, str]]:
    """The script first, as a function with no name; and the comments by line."""
    functions, comments = [Function("", Place(source, 1, ""))], {}
    open_functions, blocks = functions[:1], list[Block]()
    for tokens, comment in (pair for pair in _statements(content, source) if pair[0]):
        word = tokens[0]
        comments[word.place.line] = comment
        body = blocks[-1].branches[-1][1] if blocks else open_functions[-1].body
        if word.text == "function":
            functions.append(_header(tokens))
            open_functions, blocks = [*open_functions, functions[-1]], []
        elif word.text in _OPENERS:
            blocks.append(Block(word, [(tokens[1:], [])]))
            body.append(blocks[-1])
            if len(blocks) > _DEEPEST:
                raise InputError(
                    f"This is nested deeper than the limit of {_DEEPEST} blocks.", "Close some.", word.place
                )
        elif word.text in ("elseif", "else") and blocks:
            blocks[-1].branches.append(
                (tokens[1:], []) if word.text == "elseif" else ([], [tokens[1:]] * bool(tokens[1:]))
            )
        elif word.text in ("end", "endif", "endfor", "endwhile", "endfunction") and len(tokens) == 1:
            blocks.pop() if blocks else open_functions.pop() if open_functions[1:] else None
        else:
            body.append(tokens)
    return functions, comments
