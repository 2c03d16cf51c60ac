"""What the commands share. A command reads its options, checks where it will write, computes, and hands over."""

from wabah.cli.common.destinations import check_outputs
from wabah.cli.common.options import (
    FILE,
    name_and_value,
    names_in,
    takes_language,
    takes_model,
    takes_report,
    takes_table_options,
)
from wabah.cli.common.output import (
    deliver,
    hand_over,
    print_document,
    print_json,
    progress_bar,
    tell,
    warn,
)

__all__ = [
    "FILE",
    "check_outputs",
    "deliver",
    "hand_over",
    "name_and_value",
    "names_in",
    "print_document",
    "print_json",
    "progress_bar",
    "takes_language",
    "takes_model",
    "takes_report",
    "takes_table_options",
    "tell",
    "warn",
]
