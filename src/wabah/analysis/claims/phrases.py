"""The words in which the evidence on a claim quotes numbers and names equilibria."""

from collections.abc import Mapping, Sequence

from wabah.messages import Message, message, separated

RATES_ARE_FROZEN = message("The rates depend on time, and R0 and the equilibria of frozen rates decide nothing.")

THE_EQUILIBRIUM = {
    "disease-free": message("the disease-free equilibrium"),
    "boundary": message("the boundary equilibrium"),
    "endemic": message("the endemic equilibrium"),
}
# These are for the two kinds that a claim can name.
THERE_IS_NONE = {
    "disease-free": message("there is no disease-free equilibrium"),
    "endemic": message("there is no endemic equilibrium"),
}


def state_text(state: Mapping[str, float]) -> Message:
    return separated(message("{name} = {value:.6g}", name=name, value=value) for name, value in state.items())


def complex_text(value: complex) -> Message:
    if not value.imag:
        return message("{value:.6g}", value=value.real)
    if value.imag < 0:
        return message("{real:.6g} - {imaginary:.6g}i", real=value.real, imaginary=-value.imag)
    return message("{real:.6g} + {imaginary:.6g}i", real=value.real, imaginary=value.imag)


def alternatives(lists: Sequence[Message]) -> Message:
    """As in "a, b; or c, d"."""
    if len(lists) < 2:
        return separated(lists)
    return message("{first}; or {others}", first=lists[0], others=alternatives(lists[1:]))
