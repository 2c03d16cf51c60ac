"""What the screens share: the title line, the fitting to 40 lines of 100 columns, and the closing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from wabah.analysis.status import Status
from wabah.messages import Message, message, separated
from wabah.model.model import Model
from wabah.report.document import Line, Table
from wabah.report.screen.layout import BLANK, HEIGHT, WIDTH, Row, Style, in_columns, lines_of, text_of_rows
from wabah.report.screen.whole import Screen, as_read
from wabah.report.sections.model import title_of
from wabah.report.wording import plain_text

ENTRY_INDENT = 4
STYLES = {Status.PROVED: Style.GREEN, Status.COMPUTED: Style.CYAN, Status.UNDECIDED: Style.YELLOW}
# The longest that any one list may be, and whether parts have a blank line between them, from the most to the least.
_FROM_MOST_TO_LEAST = [*((most, True) for most in (30, 20, 14, 10, 8, 6, 5, 4)), (4, False), (2, False)]


@dataclass(frozen=True)
class Answer:
    """`parts` is given the most rows that a list may have, and the width. It says of any list that it cuts short how
    much is left to --working."""

    model: Model
    subject: str
    parts: Callable[[int, int], Sequence[Sequence[Row]]]


def framed(
    answer: Answer, warnings: Sequence[str], width: int = WIDTH, colour: bool = False, hint: str = "", spare: int = 0
) -> Screen:
    """It leaves so many lines `spare`, for the command to say which files it wrote."""
    width = min(width, WIDTH)
    title = Row(separated([title_of(answer.model), answer.subject], ": "), 0, Style.BOLD)
    closing = [Row(hint)] if hint else []
    closing += [Row(message("Warning: {warning}", warning=warning), style=Style.RED) for warning in warnings]
    for most, has_gaps in _FROM_MOST_TO_LEAST:
        gap = [BLANK] if has_gaps and closing else []
        if len(lines_of([title, *_rows(answer, most, has_gaps, WIDTH), *gap, *closing])) + spare <= HEIGHT:
            break
    results = text_of_rows([title, *_rows(answer, most, has_gaps, width)], width, colour)
    return Screen(as_read(answer.model, width, colour) + results, text_of_rows([*gap, *closing], width, colour))


def _rows(answer: Answer, most: int, has_gaps: bool, width: int) -> list[Row]:
    rows: list[Row] = []
    for part in filter(None, answer.parts(most, width)):
        rows += [BLANK, *part] if has_gaps or not rows else part
    return rows


def table_rows(table: Table, most: int, width: int) -> list[Row]:
    if not table.rows:
        return []
    rows = in_columns([list(map(_in_lower_case, table.header)), *table.rows[:most]], width, last_together=1)
    return [*rows, *left_to_the_working(len(table.rows) - most)]


def _in_lower_case(heading: Line) -> Line:
    """A name of the model keeps its capital."""
    words = plain_text(heading)
    is_a_word = isinstance(heading, Message) and heading.template[:2].isalpha()
    return words[:1].lower() + words[1:] if is_a_word else heading


def left_to_the_working(count: int) -> list[Row]:
    if count <= 0:
        return []
    return [Row(message("--working has {count} more.", count=count))]


def under_their_status(entries: Iterable[tuple[Status, str]], scope: str) -> list[list[Row]]:
    """A group for each status that occurs. The `scope` says for which parameters the entries hold."""
    headings = {
        Status.PROVED: message("Proved {scope}", scope=scope),
        Status.COMPUTED: message("Computed {scope}", scope=scope),
        Status.UNDECIDED: message("Undecided"),
    }
    groups: dict[Status, list[Row]] = {status: [] for status in headings}
    for status, words in entries:
        groups[status].append(Row(words, ENTRY_INDENT))
    return [[Row(headings[status], style=STYLES[status]), *rows] for status, rows in groups.items() if rows]
