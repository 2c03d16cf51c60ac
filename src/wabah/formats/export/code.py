"""What the exports share: names that another language allows, and formulas in its notation."""

import re
import unicodedata
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from wabah.formats.pasted.names import WORDS, in_ascii
from wabah.model.calculus import transform
from wabah.model.expression import ZERO, Expr, symbol
from wabah.model.model import Model, TimeSpan
from wabah.model.printing import text


def renamed(model: Model, reserved: Container[str] = (), longest: int = 60, any_case: bool = False) -> Model:
    """With plain ASCII names, of which those that change are listed in a note. A name for a start such as S(0) follows
    its class."""
    fold: Callable[[str], str] = str.lower if any_case else str
    old = list(dict.fromkeys([*model.states, *model.parameters, *model.definitions]))
    names, taken = dict[str, str](), set[str]()
    for name in sorted(old, key=lambda name: not name.isidentifier() or not name.isascii()):
        plain = unicodedata.normalize("NFKD", in_ascii(name)).encode("ascii", "ignore").decode()
        new = base = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W+", "_", plain).strip("_"))[:longest]
        count = 1
        while fold(new) in taken or fold(new) in reserved or new in WORDS or (new != name and new in old):
            new, count = base[: longest - len(str(count)) - 1] + "_" + str(count) * (count > 1), count + 1
        names[name] = new
        taken.add(fold(new))
    names |= {f"{state}(0)": f"{names[state]}(0)" for state in model.states}

    def formula(root: Expr) -> Expr:
        return transform(
            root,
            lambda n: Expr(n.op, tuple(map(formula, n.args)), names.get(n.name, n.name)) if n.name else None,
            fold=False,
        )

    def lines(own: Mapping[str, Expr]) -> dict[str, Expr]:
        return {names[name]: formula(value) for name, value in own.items()}

    changed = [f"{name} is {names[name]}" for name in old if names[name] != name]
    words = re.compile(r"\w+(?:\[[^]]*\])?")
    return Model(
        lines(model.equations),
        lines(model.given),
        model.title,
        model.source,
        infected=tuple(names[state] for state in model.infected),
        new_infections=lines(model.new_infections),
        history=lines(model.history),
        assumptions=tuple(map(formula, model.assumptions)),
        time=model.time,
        scenarios={name: lines(changes) for name, changes in model.scenarios.items()},
        ranges={names[name]: ends for name, ends in model.ranges.items()},
        comments={names[name]: comment for name, comment in model.comments.items() if name in names},
        notes=(*model.notes, *[f"Here {', '.join(changed)}."] * bool(changed)),
        doubts=model.doubts,
        claims=tuple(
            replace(c, text=words.sub(lambda found: names.get(found[0], found[0]), c.text)) for c in model.claims
        ),
        controls={names[name]: ends for name, ends in model.controls.items()},
        cost=model.cost and formula(model.cost),
        final_cost=model.final_cost and formula(model.final_cost),
    )


def with_plain_lags(model: Model) -> Model:
    """With each delayed definition written out, so that only classes are delayed."""

    def opened(node: Expr) -> Expr | None:
        return model.expand(node) if node.op == "lag" and node.name not in model.equations else None

    equations, given = (
        {name: transform(value, opened, fold=False) for name, value in own.items()}
        for own in (model.equations, model.given)
    )
    return replace(model, equations=equations, given=given)


def in_order(model: Model) -> tuple[dict[str, Expr], dict[str, Expr]]:
    """The constants, with the initial values among them, and the definitions that vary. Each follows what it uses."""
    lines = {f"{state}(0)": ZERO for state in model.states} | dict(model.given)
    order = list(
        TopologicalSorter({name: sorted(value.names & lines.keys()) for name, value in lines.items()}).static_order()
    )
    varying = [name for name in order if model.expand(symbol(name)).names & {"t", *model.states}]
    return {name: lines[name] for name in order if name not in varying}, {name: lines[name] for name in varying}


def span_of(model: Model) -> TimeSpan:
    return model.time or TimeSpan(0, 100)


@dataclass(frozen=True)
class Notation:
    """`forms` has a template for each operation that is not written as in the model language. The two parts of a
    power are bracketed, since languages differ on a^b^c."""

    forms: Mapping[str, str] = field(default_factory=dict)
    name: Callable[[str], str] = str
    lag: Callable[[Expr, str], str] = lambda node, delay: f"delay({node.name}, {delay})"

    def __call__(self, root: Expr) -> str:
        def written(node: Expr) -> Expr | None:
            if node.name:
                return symbol(self.lag(node, self(node.args[0])) if node.args else self.name(node.name))
            if node.op == "pow":
                base, exponent = (
                    self(arg) if arg.op == "name" or text(arg).isdigit() else f"({self(arg)})" for arg in node.args
                )
                return symbol(base + self.forms.get("^", "^") + exponent)
            return symbol(self.forms[node.op].format(*map(self, node.args))) if node.op in self.forms else None

        return text(transform(root, written, fold=False))
