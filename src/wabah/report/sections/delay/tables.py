"""The tables about the roots of a characteristic equation."""

from wabah.analysis.delay.verdicts import DelayVerdict
from wabah.messages import message
from wabah.report.document import Line, Table, figure, formula
from wabah.report.sections.delay.equations import Letters, rounded

_MOST_SWITCHES = 12


def frequency_table(verdict: DelayVerdict, letters: Letters) -> Table:
    rows: list[list[Line]] = []
    for factor in verdict.numbers:
        if factor.frequency:
            polynomial = formula(letters.frequency_polynomial(rounded(factor)))
            crossings = "?" if factor.crossings is None else str(len(factor.crossings))
            rows.append([polynomial, str(factor.sign_changes), str(factor.positive_roots), crossings])
    header = [
        message("Polynomial in the frequency"),
        message("Sign changes"),
        message("Positive roots"),
        message("Crossing frequencies"),
    ]
    return Table(header, rows)


def switch_table(verdict: DelayVerdict, digits: int) -> Table:
    rows: list[list[Line]] = [
        [
            figure(switch.delay, digits),
            figure(switch.frequency) if switch.frequency else message("a real root"),
            message("to the right") if switch.direction > 0 else message("to the left"),
            "" if switch.growing_after is None else str(switch.growing_after),
        ]
        for switch in verdict.switches[:_MOST_SWITCHES]
    ]
    last_heading = "" if verdict.searched else message("Growing roots after")
    return Table([message("Critical delay"), message("Frequency"), message("Roots move"), last_heading], rows)
