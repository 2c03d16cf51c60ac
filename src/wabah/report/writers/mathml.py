"""Our LaTeX as MathML, for browsers and on the way to Word."""

import re
from functools import lru_cache

from latex2mathml.converter import convert

_DECIMAL_COMMA = re.compile(r"(?<=\d)\{,\}(?=\d)")
_DECIMAL_NUMBER = re.compile(r"(<mn>\d+)\.(\d+</mn>)")


@lru_cache(maxsize=4096)
def mathml(latex: str) -> str:
    """The converter would take the comma of 2{,}5 for punctuation between two numbers, so it is shown a point."""
    with_points, commas = _DECIMAL_COMMA.subn(".", latex)
    converted = convert(with_points)
    return _DECIMAL_NUMBER.sub(r"\1,\2", converted) if commas else converted
