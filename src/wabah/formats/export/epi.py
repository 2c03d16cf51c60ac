"""A model as a clean `.epi` file."""

from collections.abc import Iterator, Mapping

from wabah.formats.export.code import renamed
from wabah.messages import say
from wabah.model.expression import Expr
from wabah.model.model import Model
from wabah.model.printing import text


def one_line(words: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in words).split())


def _span(low: float, high: float) -> str:
    return f"{low:.15g} .. {high:.15g}"


def keyword_lines(model: Model) -> Iterator[str]:
    """All that is no equation or value. Other formats keep these lines in comments."""
    if title := one_line(model.title):
        yield f"title: {title.replace(' # ', ' ')}"
    if model.infected:
        yield f"infected: {', '.join(model.infected)}"
    for state, value in model.new_infections.items():
        yield f"new infections in {state}: {text(value)}"  # not prose
    if model.time:
        yield f"time: {_span(model.time.start, model.time.end)} {model.time.unit}".strip()
    for condition in model.assumptions:
        yield f"assume: {text(condition)}"
    for name, ends in model.ranges.items():
        yield f"range {name}: {_span(*ends)}"
    for name, changes in model.scenarios.items():
        settings = [f"{changed} = {text(value)}" for changed, value in changes.items()]
        yield f"scenario {name}: {', '.join(settings)}"
    for name, ends in model.controls.items():
        yield f"control {name}: {_span(*ends)}"
    if model.cost:
        yield f"cost: {text(model.cost)}"
    if model.final_cost:
        yield f"final cost: {text(model.final_cost)}"  # not prose
    for claim in model.claims:
        yield f"claim {claim.text}"


def history_lines(model: Model) -> list[str]:
    return [f"history {state} = {text(past)}" for state, past in model.history.items()]


def _commented(model: Model, values: Mapping[str, Expr], form: str) -> list[str]:
    """The lines, with their comments aligned. `form` makes a left side from a name."""
    lines = {name: f"{form.format(name)} = {text(value)}" for name, value in values.items()}
    width = min(max(map(len, lines.values()), default=0), 40)
    return [
        f"{line:{width}}  # {one_line(model.comments[name])}" if name in model.comments else line
        for name, line in lines.items()
    ]


def as_epi(model: Model) -> str:
    """Its notes become comments for the user, in the language that is spoken. No reader takes them in again."""
    keywords = list(keyword_lines(model))
    first = [line for line in keywords if line.startswith(("title", "infected"))]
    starts = {name: value for name, value in model.given.items() if name.endswith("(0)")}
    values = {name: value for name, value in model.given.items() if name not in starts and not value.names}
    parts = [
        [f"# {one_line(say(note))}" for note in (*model.doubts, *model.notes)] + first,
        _commented(model, model.equations, "d{}/dt"),
        _commented(model, model.definitions, "{}"),
        _commented(model, values, "{}"),
        _commented(model, starts, "{}") + history_lines(model),
        keywords[len(first) :],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def as_plain_epi(model: Model) -> str:
    """A model that was written out has names like S[1] but no `index` line, so it needs names without subscripts."""
    return as_epi(renamed(model) if model.grouped else model)
