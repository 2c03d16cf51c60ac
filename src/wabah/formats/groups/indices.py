"""The `index` lines, and the shape that each name gets from its subscripts.

    "index" name {"," name} ":" (number ".." number  |  label {"," label}  |  table)

No line declares a shape. C is a matrix because C[i,j] is written somewhere, and its axes are those of i and j.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from wabah.errors import InputError, Place, did_you_mean
from wabah.formats.groups.data import Tables
from wabah.formats.statements import Statement
from wabah.messages import counted, message, sentences
from wabah.model.expression import FUNCTIONS, TIME
from wabah.model.groups.names import Axis, Subscript, clean_label, index_in, join_name, label_key, some, split_name

MOST_LABELS = 100_000
MOST_SUBSCRIPTS = 4
_FORMS = message('Write index i, j: 1 .. 16, or index i, j: Jakarta, Bogor, or index i, j: table("places.csv").')


def written_subscripts(name: str) -> tuple[str, list[str]]:
    family, parts = split_name(name)
    inside = re.findall(r'(?:"[^"]*"|[^,])+', ",".join(parts)) if parts else []
    return family, [part.strip().strip("\"'“”") for part in inside or parts]


def read_axes(statements: Iterable[Statement], tables: Tables, numbers: Mapping[str, str]) -> dict[str, Axis]:
    """`numbers` are the parameters that are given as whole numbers, which may stand at the ends of a range."""
    axes: dict[str, Axis] = {}
    for statement in statements:
        indices = tuple(statement.name.replace(",", " ").split())
        axis = _axis(indices, statement, tables, numbers)
        for index in indices:
            if index in axes or indices.count(index) > 1 or not index.isidentifier():
                cause = message("The index {index} is declared twice, or is no name.", index=index)
                raise InputError(cause, _FORMS, statement.place)
            if index in (TIME, "if", "and", "or", "sum", "table", *FUNCTIONS):
                cause = message("{index} is a word of the model language.", index=index)
                raise InputError(cause, message("Choose another index."), statement.place)
            axes[index] = axis
    for statement, axis in zip(statements, dict.fromkeys(axes.values()), strict=True):
        for label in axis.labels:
            if index_in(label, axes):
                cause = message("The label {label} could be taken for an index.", label=label)
                raise InputError(cause, message("Give the index another name."), statement.place)
    return axes


def _axis(indices: tuple[str, ...], statement: Statement, tables: Tables, numbers: Mapping[str, str]) -> Axis:
    tokens = statement.tokens
    words = [numbers.get(token.text, token.text) for token in tokens]
    if any(token.kind == ".." for token in tokens):
        if len(words) != 3 or not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words[::2]):
            raise InputError(message("The ends of an index must be whole numbers."), _FORMS, statement.place)
        first, last = int(words[0]), int(words[2])
        _check_count(last - first + 1, statement.place)
        return Axis(indices, tuple(map(str, range(first, last + 1))), first, is_numbered=True)
    labels = tables.labels(statement) if words[:2] == ["table", "("] else _listed(statement)
    _check_count(len(labels), statement.place)
    keys: dict[str, str] = {}
    for label in labels:
        if not label or label_key(label) in keys:
            cause = message("The label {label} stands twice.", label=label) if label else message("A label is empty.")
            raise InputError(cause, message("Give each group a label of its own."), statement.place)
        keys[label_key(label)] = label
    return Axis(indices, tuple(labels))


def _listed(statement: Statement) -> list[str]:
    """Each label is all that stands between two commas, so that 0-4 and Kota Bogor need no quotes."""
    labels, previous = [""], statement.place
    for token in statement.tokens:
        if token.kind == ",":
            labels.append("")
        else:
            if token.place.column > previous.column + previous.width:
                labels[-1] += " "
            labels[-1] += token.text[1:-1] if token.kind == "text" else token.text
        previous = token.place
    return list(map(clean_label, labels))


def _check_count(count: int, place: Place) -> None:
    if not 1 <= count <= MOST_LABELS:
        cause = message("An index must have 1 to {limit:,} values.", limit=MOST_LABELS)
        raise InputError(cause, message("Put the smaller number first."), place)


def infer_shapes(
    axes: Mapping[str, Axis], names: Sequence[tuple[str, Place]]
) -> tuple[dict[str, Axis], dict[str, tuple[Axis, ...]]]:
    """The axes, with those joined whose indices stand in the same place of some name, and the axes of each family."""
    joined = dict(axes)
    # For each family, an index that has stood in each of its places, or "" where only labels have.
    slots: dict[str, list[str]] = {}
    first_use: dict[str, tuple[str, Place]] = {}
    for name, place in names:
        family, parts = written_subscripts(name.removesuffix("(0)"))
        known = slots.setdefault(family, [""] * len(parts))
        other, where = first_use.setdefault(family, (name, place))
        if len(parts) > MOST_SUBSCRIPTS:
            cause = message("A name may have at most {limit} subscripts.", limit=MOST_SUBSCRIPTS)
            raise InputError(cause, message("Merge two indices."), place)
        if len(known) != len(parts):
            cause = message(
                "{name} does not have the same number of subscripts as {other} on line {line}.",
                name=name,
                other=other,
                line=where.line,
            )
            raise InputError(cause, message("Write the same number each time."), place)
        for i, part in enumerate(parts):
            subscript = index_in(part, axes)
            if subscript is None:
                continue
            known[i] = known[i] or subscript.index
            old, new = joined[known[i]], joined[subscript.index]
            if old.labels != new.labels:
                cause = message(
                    "In {name}, {index} stands where {other} stands elsewhere, and they differ.",
                    name=name,
                    index=subscript.index,
                    other=known[i],
                )
                remedy = message(
                    "{index} runs over {labels}. Use an index that does.", index=known[i], labels=some(old.labels)
                )
                raise InputError(cause, remedy, place)
            if old is not new:
                both = replace(old, indices=(*old.indices, *new.indices))
                joined |= dict.fromkeys(both.indices, both)
    for family, known in slots.items():
        name, place = first_use[family]
        for i, label in enumerate(written_subscripts(name)[1]):
            known[i] = known[i] or next((index for index, axis in axes.items() if axis.position(label) is not None), "")
            if not known[i]:
                raise _unknown(label, name, axes, [], place)
    return joined, {family: tuple(joined[index] for index in known) for family, known in slots.items()}


def standard_name(name: str, axes: Mapping[str, Axis], shapes: Mapping[str, tuple[Axis, ...]], place: Place) -> str:
    """With no spaces or quotes, and each label as its index spells it."""
    family, parts = written_subscripts(name)
    if not parts:
        return name
    shape = shapes.get(family.removesuffix("(0)"), ())
    if len(shape) != len(parts):
        if shape:
            cause = counted(
                "{name} has {count} subscript in the model.",
                "{name} has {count} subscripts in the model.",
                len(shape),
                name=family,
            )
        else:
            cause = message("{name} has no subscripts in the model.", name=family)
        raise InputError(cause, did_you_mean(family, shapes, message("Write it as the equations do.")), place)
    spelled = []
    for part, axis in zip(parts, shape, strict=True):
        subscript = index_in(part, axes) or _label_in(part, axis)
        if subscript is None or (subscript.index and axes[subscript.index].labels != axis.labels):
            raise _unknown(part, name, axes, axis.shown, place)
        spelled.append(subscript.text(axis))
    return join_name(family, spelled)


def _label_in(written: str, axis: Axis) -> Subscript | None:
    position = axis.position(written)
    if position is not None:
        return Subscript("", position)
    # Where the labels are not numbers themselves, 1 is the first of them.
    is_ordinal = re.fullmatch(r"[0-9]{1,6}", written) and 1 <= int(written) <= len(axis)
    if is_ordinal and not any(label.isdigit() for label in axis.labels):
        return Subscript("", int(written) - 1)
    return None


def _unknown(part: str, name: str, axes: Iterable[str], labels: Sequence[str], place: Place) -> InputError:
    if labels:
        choices = message("Use an index or one of {labels}.", labels=some(labels))
    else:
        choices = message("The indices are {indices}.", indices=some(axes))
    general = sentences(choices, message("For a product, write * before the bracket."))
    cause = message("In {name}, '{subscript}' is not an index or a label that fits there.", name=name, subscript=part)
    remedy = did_you_mean(part, labels[:2000], general)
    return InputError(cause, remedy, place)
