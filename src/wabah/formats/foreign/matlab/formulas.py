"""MATLAB's expressions, as values that hold formulas. The operators are those of `infix`, and they join these:

    operand = primary {"(" arguments ")"  |  "." name  |  "'"}
    primary = name  |  text  |  "(" ranged ")"
            | "[" {ranged | "," | ";"} "]"
            | "@" name  |  "@" "(" names ")" expression
    arguments = [(ranged | ":") {"," (ranged | ":")}]
    ranged  = expression {":" expression}

Inside square brackets a space parts two entries, so there it matters whether two tokens touch.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from wabah.errors import InputError, Place
from wabah.formats.foreign.expressions import function
from wabah.formats.foreign.infix import Infix
from wabah.formats.foreign.matlab.values import (
    Handle,
    Rows,
    Scope,
    Unsized,
    Value,
    column_of,
    entries,
    rows_of,
    scalar,
    unvalued,
)
from wabah.formats.tokens import Token, depth_change
from wabah.messages import message
from wabah.model.expression import PI, ZERO, Expr, add

MOST_ENTRIES = 2000
MOST_CLASSES = 200


class Context(Protocol):
    """What a formula needs to know of the rest of the file."""

    def outer_name(self, name: str) -> Value | None: ...

    def call(self, handle: Handle, args: Sequence[Value], token: Token, depth: int) -> Value: ...

    def whole_number(self, node: Expr) -> int | None: ...


class Formula(Infix[Value]):
    def __init__(self, context: Context, scope: Scope, tokens: Sequence[Token], place: Place, depth: int = 0) -> None:
        super().__init__(tokens, place, depth)
        self._context = context
        self._scope = scope
        self._in_list = [False]  # for each open bracket, whether it is a square one

    def as_operand(self, node: Expr) -> Value:
        return node

    def elementwise(self, operation: Callable[..., Expr], token: Token, *values: Value) -> Value:
        """On matrices of one shape, with any scalar standing for a matrix that is full of it."""
        grids = [[[value]] if isinstance(value, Expr) else rows_of(value, token.place) for value in values]
        shapes = {(len(grid), len(grid[0]) if grid else 0) for grid in grids} - {(1, 1)}
        if not shapes:
            return operation(*(grid[0][0] for grid in grids))
        is_matrix_product = token.text in ("*", "/") and all(len(entries(grid, token.place)) > 1 for grid in grids)
        if len(shapes) > 1 or is_matrix_product or token.text == "^":
            cause = message("Matrix algebra is not supported.")
            raise InputError(cause, message("Write one equation for each class."), token.place)
        height, width = shapes.pop()
        return [
            [operation(*(grid[i % len(grid)][j % len(grid[0])] for grid in grids)) for j in range(width)]
            for i in range(height)
        ]

    def _is_apart(self) -> bool:
        """Whether a space, inside a list, stands before the next token."""
        return self._in_list[-1] and not self._tokens[self._position - 1].touches(self.next)

    def goes_on(self) -> bool:
        """In a list, [a -b] has two entries and [a - b] has one."""
        if self.next.kind not in ("+", "-") or not self._is_apart():
            return True
        return not self.next.touches(self._tokens[self._position + 1])

    def ranged(self) -> Value:
        """Of a range such as 0:0.1:100, only the ends are kept, for it can only be a span of time."""
        parts = [self.expression()]
        while self.accept(":"):
            parts.append(self.expression())
        if len(parts) == 1:
            return parts[0]
        ends = [scalar(part, self.next.place) for part in (parts[0], parts[-1])]
        return {"from": ends[0], "to": ends[1]}

    def arguments(self) -> list[Value]:
        """A lone colon is given as text."""
        self._in_list.append(False)
        found: list[Value] = []
        while self.next.kind != ")":
            found.append(":" if self.accept(":") else self.ranged())
            if not self.accept(","):
                break
        self.expect(")")
        self._in_list.pop()
        return found

    def _list(self, opening: Token) -> Value:
        self._in_list.append(True)
        rows: list[list[Rows]] = [[]]
        while not self.accept("]"):
            if self.accept(";"):
                rows.append([])
            elif not self.accept(","):
                part = self.ranged()
                if isinstance(part, dict) and not any(rows) and self.accept("]"):
                    self._in_list.pop()
                    return part  # [0:100] is the range itself
                rows[-1].append(rows_of(part, opening.place))
        self._in_list.pop()
        return _concatenated(rows, opening.place)

    def _handle(self) -> Handle:
        if not self.accept("("):
            return Handle(self.expect("name").text)
        inputs = []
        while not self.accept(")"):
            inputs.append((self.accept("~") or self.expect("name")).text)
            self.accept(",")
        start, depth = self._position, 0
        while self.next.kind != "end" and (depth or self.next.kind not in (",", ")")):
            depth += depth_change(self.take(), ("(", "["), (")", "]"))
        return Handle("", inputs, self._tokens[start : self._position], dict(self._scope))

    def operand(self, token: Token) -> Value:
        value = self._primary(token)
        while self.next.kind in ("(", ".", "'") and not self._is_apart():
            kind = self.take().kind
            if kind == "(":
                value = self._indexed(value, self.arguments(), token)
            elif kind == ".":
                value = self._field(value, self.expect("name").text, token.place)
            elif isinstance(value, list):
                value = [list(column) for column in zip(*value, strict=True)]
        return value

    def _primary(self, token: Token) -> Value:
        match token.kind:
            case "name":
                return self._name(token)
            case "text":
                return token.text[1:-1]
            case "[":
                return self._list(token)
            case "@":
                return self._handle()
            case "(":
                inside = self.arguments()
                if len(inside) != 1:
                    cause = message("One value should stand in these brackets.")
                    return InputError(cause, message("Remove the comma."), token.place)
                return inside[0]
        cause = message("A number, a name or '(' should stand here.")
        raise InputError(cause, message("Use plain arithmetic."), token.place)

    def _name(self, token: Token) -> Value:
        if token.text in self._scope:
            return self._scope[token.text]
        if token.text == "pi":
            return PI
        if (value := self._context.outer_name(token.text)) is not None:
            return value
        if not self._is_apart() and self.accept("("):
            return self._built_in(token, self.arguments())
        return unvalued(token.text)

    def _field(self, value: Value, name: str, place: Place) -> Value:
        if isinstance(value, dict) and name in value:
            return value[name]
        if isinstance(value, Unsized):
            return value.entry((name,), place)
        outer = self._context.outer_name(name)
        return unvalued(name) if outer is None else outer

    def _indexed(self, value: Value, args: list[Value], token: Token) -> Value:
        """value(args), which is a call or a part of a matrix."""
        if isinstance(value, Handle):
            return self._context.call(value, args, token, self._depth)
        picks = tuple(self.pick(arg, token.place) for arg in args)
        if isinstance(value, Unsized) and picks and 0 not in picks:
            return value.entry(picks, token.place)
        return _part(rows_of(value, token.place), picks, token)

    def pick(self, index: Value, place: Place) -> int | None:
        """None for a colon, and 0, which picks nothing, for what is not a whole number."""
        if index == ":":
            return None
        return self._context.whole_number(scalar(index, place)) or 0

    def _built_in(self, token: Token, args: list[Value]) -> Value:
        name, place = token.text, token.place
        if name == "zeros":
            return self._zeros(args)
        if name in ("size", "length", "numel"):
            return "a size"  # which only zeros can use
        if name in ("odeset", "ddeset", "struct"):
            return dict(zip(map(str, args[::2]), args[1::2], strict=False))
        if name == "linspace" and len(args) > 1:
            return {"from": args[0], "to": args[1]}
        if name == "sum" and len(args) == 1:
            return args[0].entry(("sum",), place) if isinstance(args[0], Unsized) else add(entries(args[0], place))
        return self.elementwise(lambda *scalars: _scalar_function(token, scalars), token, *args)

    def _zeros(self, args: list[Value]) -> Rows:
        """A vector of zeros. An unknown size counts as 1, since a vector grows as its elements are set."""
        sizes = [(self._context.whole_number(arg) or 1) if isinstance(arg, Expr) else 1 for arg in args[:2]] or [1]
        height, width = sizes[0], sizes[-1]
        if min(height, width) != 1:
            return []
        return [[ZERO] * min(width, MOST_CLASSES) for _ in range(min(height, MOST_CLASSES))]


def _concatenated(rows: list[list[Rows]], place: Place) -> Rows:
    """The matrix [A B; C D] from its blocks."""
    grid: Rows = []
    is_even = True
    for row in rows:
        blocks = [block for block in row if block]
        if len({len(block) for block in blocks}) > 1:
            is_even = False
        for side_by_side in zip(*blocks, strict=False):
            grid.append([entry for part in side_by_side for entry in part])
    if not is_even or len({len(row) for row in grid}) > 1 or sum(map(len, grid)) > MOST_ENTRIES:
        cause = message(
            "The rows of this list differ in length, or it is past the limit of {limit:,} entries.", limit=MOST_ENTRIES
        )
        raise InputError(cause, message("In a list, a -b is two entries: write a - b or a-b."), place)
    return grid


def _part(grid: Rows, picks: tuple[int | None, ...], name: Token) -> Value:
    """A(i, j), A(:, j) or A(i, :). With one index, A is taken as one long column."""
    if len(picks) == 1:
        grid, picks = column_of(entries(grid, name.place)), (picks[0], 1)
    if len(picks) != 2 or not grid:
        raise _no_such_element(name)
    slices = []
    for pick, size in zip(picks, (len(grid), len(grid[0])), strict=True):
        if pick is not None and not 0 < pick <= size:
            raise _no_such_element(name)
        slices.append(slice(None) if pick is None else slice(pick - 1, pick))
    part = [row[slices[1]] for row in grid[slices[0]]]
    return part if None in picks else part[0][0]


def _no_such_element(name: Token) -> InputError:
    cause = message("{name} has no such element.", name=name.text)
    return InputError(cause, message("Use whole numbers from 1. For a product, write *."), name.place)


def _scalar_function(name: Token, args: tuple[Expr, ...]) -> Expr:
    if name.text == "power" and len(args) == 2:
        return Expr("pow", args)
    if found := function("step" if name.text == "heaviside" else name.text, args):
        return found
    cause = message("The function {name} is not supported here.", name=name.text)
    raise InputError(cause, message("Write it with exp, log, min, max and the like."), name.place)
