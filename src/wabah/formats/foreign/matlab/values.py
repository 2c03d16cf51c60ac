"""MATLAB's expressions as formulas: scalars, matrices of them, structures and function handles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from wabah.errors import InputError, Place
from wabah.formats.foreign.draft import as_value, function
from wabah.formats.foreign.infix import Infix
from wabah.formats.tokens import Token
from wabah.model.expression import PI, ZERO, Expr, add

MOST_ENTRIES = 2000
Rows = list[list[Expr]]


@dataclass
class Handle:
    """A function by its name, or the tokens of an anonymous one with the variables that it saw."""

    name: str = ""
    inputs: Sequence[str] = ()
    body: Sequence[Token] = ()
    scope: "Scope" = field(default_factory=dict)


@dataclass
class Open:
    """A vector, a matrix or a structure whose size is not known: each entry that is used becomes a formula."""

    entry: Callable[[tuple[int | str | None, ...], Place], "Value"]


Value = Expr | Rows | Handle | Open | dict[str, "Value"] | str | InputError
Scope = dict[str, Value]


class Machine(Protocol):
    def unknown(self, token: Token, is_called: bool) -> Value: ...

    def called(self, handle: Handle, args: Sequence[Value], token: Token, depth: int) -> Value: ...

    def whole_number(self, node: Expr) -> int | None: ...


def rows_of(value: Value, place: Place) -> Rows:
    if isinstance(value, InputError):
        raise value
    if not isinstance(value, Expr | list):
        raise InputError("A number or a list of them is needed here.", "Use the elements one by one, as x(1).", place)
    return [[as_value(value)]] if isinstance(value, Expr) else value


def entries(value: Value, place: Place) -> list[Expr]:
    return [entry for column in zip(*rows_of(value, place), strict=True) for entry in column]


def scalar(value: Value, place: Place) -> Expr:
    if isinstance(value, Expr):
        return value
    if len(found := entries(value, place)) != 1:
        raise InputError("One number is needed here.", "Use the elements one by one, as x(1).", place)
    return found[0]


class Formula(Infix[Value]):
    def __init__(self, machine: Machine, scope: Scope, tokens: Sequence[Token], place: Place, depth: int = 0) -> None:
        super().__init__(tokens, place, depth)
        self._machine, self._scope, self._in_list = machine, scope, [False]

    def lifted(self, node: Expr) -> Value:
        return node

    def each(self, operation: Callable[..., Expr], token: Token, *values: Value) -> Value:
        grids = [[[value]] if isinstance(value, Expr) else rows_of(value, token.place) for value in values]
        shapes = {(len(grid), len(grid[0]) if grid else 0) for grid in grids} - {(1, 1)}
        if not shapes:
            return operation(*(grid[0][0] for grid in grids))
        is_algebra = token.text in ("*", "/", "^") and (
            all(len(entries(g, token.place)) > 1 for g in grids) or token.text == "^"
        )
        if len(shapes) > 1 or is_algebra:
            raise InputError("Matrix algebra is not supported.", "Write one equation for each class.", token.place)
        high, wide = shapes.pop()
        return [
            [operation(*(grid[i % len(grid)][j % len(grid[0])] for grid in grids)) for j in range(wide)]
            for i in range(high)
        ]

    def _is_apart(self) -> bool:
        return self._in_list[-1] and not self._tokens[self._position - 1].touches(self.next)

    def goes_on(self) -> bool:
        """In a list, [a -b] has two entries and [a - b] has one."""
        return not (self.next.kind in "+-" and self._is_apart() and self.next.touches(self._tokens[self._position + 1]))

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
                    return part
                rows[-1].append(rows_of(part, opening.place))
        self._in_list.pop()
        rows = [[part for part in row if part] for row in rows]
        grid = [[entry for part in parts for entry in part] for row in rows for parts in zip(*row, strict=False)]
        is_even = len(set(map(len, grid))) < 2 and all(len(set(map(len, row))) < 2 for row in rows)
        if not is_even or sum(map(len, grid)) > MOST_ENTRIES:
            cause = f"The rows of this list differ in length, or it is past the limit of {MOST_ENTRIES:,} entries."
            raise InputError(cause, "In a list, a -b is two entries: write a - b or a-b.", opening.place)
        return grid

    def _handle(self) -> Handle:
        if not self.accept("("):
            return Handle(self.expect("name").text)
        inputs = []
        while not self.accept(")"):
            inputs.append((self.accept("~") or self.expect("name")).text)
            self.accept(",")
        start, depth = self._position, 0
        while self.next.kind != "end" and (depth or self.next.kind not in (",", ")")):
            kind = self.take().kind
            depth += (kind in ("(", "[")) - (kind in (")", "]"))
        return Handle("", inputs, self._tokens[start : self._position], dict(self._scope))

    def _indexed(self, value: Value, args: list[Value], token: Token) -> Value:
        if isinstance(value, Handle):
            return self._machine.called(value, args, token, self._depth)
        picks = tuple(None if arg == ":" else self._machine.whole_number(scalar(arg, token.place)) or 0 for arg in args)
        if isinstance(value, Open) and picks and 0 not in picks:
            return value.entry(picks, token.place)
        grid = rows_of(value, token.place)
        grid, picks = (
            ([[entry] for entry in entries(grid, token.place)], (*picks, 1)) if len(picks) == 1 else (grid, picks)
        )
        if (
            len(picks) != 2
            or not grid
            or any(
                pick is not None and not 0 < pick <= size
                for pick, size in zip(picks, (len(grid), len(grid[0])), strict=True)
            )
        ):
            raise InputError(
                f"{token.text} has no such element.", "Use whole numbers from 1. For a product, write *.", token.place
            )
        row, column = (slice(None) if pick is None else slice(pick - 1, pick) for pick in picks)
        part = [own[column] for own in grid[row]]
        return part[0][0] if None not in picks else part

    def _built_in(self, token: Token, args: list[Value]) -> Value:
        name, place = token.text, token.place
        if name == "zeros":
            high, wide = (
                self._machine.whole_number(scalar(arg, place)) if isinstance(arg, Expr) else 1
                for arg in [*args, *args][:2] or ["", ""]
            )
            return (
                [[ZERO] * min(wide or 1, 200) for _ in range(min(high or 1, 200))]
                if min(high or 1, wide or 1) == 1
                else []
            )
        if name in ("size", "length", "numel", "odeset", "ddeset", "struct"):
            return dict(zip(map(str, args[::2]), args[1::2], strict=False)) if name[-1] == "t" else "a size"
        if name == "linspace" and len(args) > 1:
            return {"from": args[0], "to": args[1]}
        if name == "sum" and len(args) == 1:
            return args[0].entry(("sum",), place) if isinstance(args[0], Open) else add(entries(args[0], place))

        def applied(*parts: Expr) -> Expr:
            found = (
                Expr("pow", parts)
                if name == "power" and len(parts) == 2
                else function("step" if name == "heaviside" else name, parts)
            )
            if found is None:
                raise InputError(
                    f"The function {name} is not supported here.",
                    "Write it with exp, log, min, max and the like.",
                    place,
                )
            return found

        return self.each(applied, token, *args)

    def _named(self, token: Token) -> Value:
        is_called = self.next.kind == "(" and not self._is_apart()
        value = (
            self._scope[token.text]
            if token.text in self._scope
            else PI
            if token.text == "pi"
            else self._machine.unknown(token, is_called)
        )
        return self._built_in(token, self.arguments()) if value == "built in" and self.accept("(") else value

    def operand(self, token: Token) -> Value:
        if token.kind == "(":
            found = self.arguments()
            value: Value = (
                found[0]
                if len(found) == 1
                else InputError("One value should stand in these brackets.", "Remove the comma.", token.place)
            )
        elif token.kind in ("[", "@", "name", "text"):
            readers: dict[str, Callable[[], Value]] = {
                "[": lambda: self._list(token),
                "@": self._handle,
                "name": lambda: self._named(token),
                "text": lambda: token.text[1:-1],
            }
            value = readers[token.kind]()
        else:
            raise InputError("A number, a name or '(' should stand here.", "Use plain arithmetic.", token.place)
        while self.next.kind in ("(", ".", "'") and not self._is_apart():
            kind = self.take().kind
            if kind == "(":
                value = self._indexed(value, self.arguments(), token)
            elif kind == ".":
                member = self.expect("name").text
                value = (
                    value[member]
                    if isinstance(value, dict) and member in value
                    else value.entry((member,), token.place)
                    if isinstance(value, Open)
                    else self._machine.unknown(Token("name", member, token.place), False)
                )
            elif isinstance(value, list):
                value = [list(column) for column in zip(*value, strict=True)]
        return value
