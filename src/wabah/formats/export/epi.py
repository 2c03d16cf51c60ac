"""A model as a clean `.epi` file."""

from collections.abc import Iterator, Mapping

from wabah.model.expression import Expr
from wabah.model.model import Model
from wabah.model.printing import text


def one_line(words: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in words).split())


def _span(low: float, high: float) -> str:
    return f"{low:.15g} .. {high:.15g}"


def keyword_lines(model: Model) -> Iterator[str]:
    """All that is no equation or value. Other formats keep these lines in comments."""
    yield from [f"title: {one_line(model.title).replace(' # ', ' ')}"] * bool(one_line(model.title))
    yield from [f"infected: {', '.join(model.infected)}"] * bool(model.infected)
    yield from (f"new infections in {state}: {text(value)}" for state, value in model.new_infections.items())
    yield from [f"time: {_span(model.time.start, model.time.end)} {model.time.unit}".strip()] if model.time else []
    yield from (f"assume: {text(condition)}" for condition in model.assumptions)
    yield from (f"range {name}: {_span(*ends)}" for name, ends in model.ranges.items())
    for name, changes in model.scenarios.items():
        yield f"scenario {name}: {', '.join(f'{changed} = {text(value)}' for changed, value in changes.items())}"
    yield from (f"control {name}: {_span(*ends)}" for name, ends in model.controls.items())
    yield from (
        f"{word}: {text(cost)}" for word, cost in (("cost", model.cost), ("final cost", model.final_cost)) if cost
    )
    yield from (f"claim {claim.text}" for claim in model.claims)


def history_lines(model: Model) -> list[str]:
    return [f"history {state} = {text(past)}" for state, past in model.history.items()]


def _commented(model: Model, values: Mapping[str, Expr], form: str) -> list[str]:
    lines = {name: f"{form.format(name)} = {text(value)}" for name, value in values.items()}
    width = min(max(map(len, lines.values()), default=0), 40)
    return [
        f"{line:{width}}  # {one_line(model.comments[name])}" if name in model.comments else line
        for name, line in lines.items()
    ]


def as_epi(model: Model) -> str:
    keywords = list(keyword_lines(model))
    first = [line for line in keywords if line.startswith(("title", "infected"))]
    starts = {name: value for name, value in model.given.items() if name.endswith("(0)")}
    values = {name: value for name, value in model.given.items() if name not in starts and not value.names}
    parts = [
        [f"# {one_line(note)}" for note in (*model.doubts, *model.notes)] + first,
        _commented(model, model.equations, "d{}/dt"),
        _commented(model, model.definitions, "{}"),
        _commented(model, values, "{}"),
        _commented(model, starts, "{}") + history_lines(model),
        keywords[len(first) :],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"
