"""A model while it is being put together from another format, and what the readers of those formats share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wabah.errors import InputError, Place
from wabah.formats.epi import parse_model
from wabah.formats.export.epi import as_epi
from wabah.formats.pasted.names import WORDS
from wabah.model.expression import COMPARISONS, FUNCTIONS, ONE, ZERO, Expr, call, number
from wabah.model.model import LARGEST_EXPANSION, Model, TimeSpan

_DEEPEST = 60
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "and": "or", "or": "and"}


def bounded(node: Expr, place: Place | None) -> Expr:
    if node.size > LARGEST_EXPANSION or node.depth > _DEEPEST:
        cause = f"Written out, a formula is past the limit of {LARGEST_EXPANSION:,} symbols or {_DEEPEST} levels."
        raise InputError(cause, "Give its parts names of their own.", place)
    return node


def as_condition(node: Expr) -> Expr:
    """Other languages take any number but 0 for true."""
    if node.op == "if" and node.args[1:] == (ONE, ZERO):
        return node.args[0]
    return node if node.op in _OPPOSITE else compared("!=", node, ZERO)


def as_value(node: Expr) -> Expr:
    return Expr("if", (node, ONE, ZERO)) if node.op in _OPPOSITE else node


def compared(sign: str, left: Expr, right: Expr) -> Expr:
    pair = as_value(left), as_value(right)
    if sign in COMPARISONS:
        return Expr(sign, pair)
    equal = Expr("and", (Expr("<=", pair), Expr(">=", pair)))
    return equal if sign == "==" else negated(equal)


def negated(node: Expr) -> Expr:
    node = as_condition(node)
    return Expr(_OPPOSITE[node.op], tuple(map(negated, node.args)) if node.op in ("and", "or") else node.args)


def function(name: str, args: Sequence[Expr]) -> Expr | None:
    """A function of the model language, or one that can be written with them. None for any other."""
    args = list(map(as_value, args))
    if FUNCTIONS.get(name) == len(args):
        return Expr(name, tuple(args))
    if len(args) != 1:
        return None
    x = args[0]
    forms = {
        "ln": lambda: Expr("log", (x,)),
        "log10": lambda: Expr("log", (x,)) / call("log", number(10)),
        "log2": lambda: Expr("log", (x,)) / call("log", number(2)),
        "tan": lambda: Expr("sin", (x,)) / Expr("cos", (x,)),
        "sinh": lambda: (Expr("exp", (x,)) - Expr("exp", (-x,))) / 2,
        "cosh": lambda: (Expr("exp", (x,)) + Expr("exp", (-x,))) / 2,
        "sign": lambda: Expr("if", (Expr(">", (x, ZERO)), ONE, Expr("if", (Expr("<", (x, ZERO)), -ONE, ZERO)))),
    }
    return forms[name]() if name in forms else None


def reached(given: Mapping[str, Expr], roots: Iterable[Expr]) -> set[str]:
    found, waiting = set[str](), [name for root in roots for name in root.names]
    for name in waiting:
        if name not in found:
            found.add(name)
            waiting += given[name].names if name in given else ()
    return found


@dataclass
class Draft:
    """`lines` are further lines of the model language, such as those that an export keeps in its comments."""

    source: str
    equations: dict[str, Expr] = field(default_factory=dict)
    given: dict[str, Expr] = field(default_factory=dict)
    history: dict[str, Expr] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    time: TimeSpan | None = None
    title: str = ""
    taken: set[str] = field(default_factory=set)

    def fresh(self, wanted: str) -> str:
        """A name that the model language allows, and that is not yet in use."""
        name = base = re.sub(r"^(?![^\W\d_])", "x", re.sub(r"\W", "_", wanted))[:60]
        number = 1
        while name in self.taken or name in (*WORDS, "pi"):
            number += 1
            name = f"{base}_{number}"
        self.taken.add(name)
        return name

    def kept_lines(self, content: str, comment: str) -> None:
        self.lines += re.findall(rf"^[ \t]*{comment} ?wabah:[ \t]*(.*?)\r?$", content, re.MULTILINE)

    def model(self) -> Model:
        """By way of its text, so that it is checked as any other is, and is the same when converted."""
        heads = {line.partition(":")[0] for line in self.lines}
        title, time = self.title * ("title" not in heads), None if "time" in heads else self.time
        bare = Model(self.equations, self.given, title, history=self.history, time=time, comments=self.comments)
        if not self.equations:
            raise InputError(
                f"{self.source} has no equation for the rate of a class.", "Check that it is the right file."
            )
        try:
            model = parse_model(as_epi(bare) + "\n".join(self.lines), f"{self.source}, as converted", exact_names=True)
        except InputError as error:
            name = re.match(r"(?:d(\w+)/dt|([\w()]+) =)", error.place.text) if error.place else None
            place = self.places.get(name[1] or name[2]) if name else None
            raise InputError(error.cause, error.remedy, place or error.place) from None
        return replace(model, source=self.source, places={**model.places, **self.places}, doubts=tuple(self.doubts))
