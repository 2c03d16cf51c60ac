"""What in a model file is allowed but may not be meant."""

from collections.abc import Container

from wabah.messages import listing
from wabah.model.expression import names_in
from wabah.model.model import Model


def model_warnings(model: Model, apart_from: Container[str] = ()) -> list[str]:
    """The names in `apart_from` have a warning already."""
    warnings = list(model.doubts)
    lines = [*model.equations.values(), *model.given.values(), *model.history.values(), *model.costs]
    used = names_in(lines)
    meant = set()
    for name in model.lacking(lines):
        if name in apart_from:
            continue
        if slip := model.likely_slip(name):
            meant.add(slip)
            warnings.append(f"{name} has no value (line {model.places[name].line}). Did you mean {slip}?")
        elif name == "N" and len(model.states) > 1 and len(model.values) == len(model.parameters) - 1:
            warnings.append(f"N is read as a constant. If it is the total, add 'N = {' + '.join(model.states)}'.")
    if unused := [name for name in model.values if name not in used and name not in meant]:
        warnings.append(f"No equation uses {listing(unused)}.")
    if negative := [name for name, value in model.values.items() if value < 0]:
        warnings.append(f"Parameters are taken to be positive, except for {listing(negative)}.")
    return warnings


def unset_initial_values(model: Model) -> list[str]:
    unset = [f"{state}(0)" for state in model.states if state not in model.initial]
    return [f"{listing(unset)} {'is' if len(unset) == 1 else 'are'} not given, and taken as 0."] if unset else []
