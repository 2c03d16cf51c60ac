"""Our LaTeX as MathML, for browsers and on the way to Word."""
# not prose: MathML

import re
from functools import lru_cache

from latex2mathml.converter import convert

_DECIMAL_COMMA = re.compile(r"(?<=\d)\{,\}(?=\d)")
_DECIMAL_NUMBER = re.compile(r"(<mn>\d+)\.(\d+</mn>)")
# A browser leaves room inside brackets that could stretch, even if they hold nothing tall.
_LOW_BRACKETS = re.compile(r"\\left\(((?:(?!\\(?:left|right|frac|sum|begin)).)*)\\right\)")
_FOR_BROWSERS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # The glyphs of a prime and of an asterisk are raised already, and would be raised again.
        (r"<msup>((?:(?!</?msup>).)*?<mi>&#x0203[23];</mi>)</msup>", r"<mrow>\1</mrow>"),
        (r"<mo>&#x0002A;</mo>", "<mo>&#x02217;</mo>"),
        # A minus after a bracket, a relation or a comma is the sign of what follows it.
        (r"((?:&#x000(?:28|2C|3C|3D|3E);|&#x0226[45];|\[)</mo><mo)(>&#x02212;)", r'\1 form="prefix"\2'),
        # There is no space beside a full stop, a slash or a tall bracket, or after the name of a function.
        (r"<mo(>&#x0002[EF];| stretchy=\"true\" fence=\"true\" minsize)", r'<mo lspace="0" rspace="0"\1'),
        (r"<mo>([a-z]+)</mo>(?=<mo stretchy)", r"<mi>\1</mi>"),
        (r"<mi>([;:]|&#x000B1;)</mi>", r"<mo>\1</mo>"),
        (r"(<mi>(?:ln|log|exp)</mi>)(?!<mo)", r'\1<mspace width="0.167em"/>'),
        # Greek capitals are upright.
        (r"<mi(>&#x003(?:9[1-9A-F]|A[0-9]);)", r'<mi mathvariant="normal"\1'),
    )
]


@lru_cache(maxsize=4096)
def mathml(latex: str) -> str:
    """The converter would take the comma of 2{,}5 for punctuation between two numbers, so it is shown a point."""
    with_points, commas = _DECIMAL_COMMA.subn(".", latex)
    # It also leaves the name of a tall brace in place of the brace.
    converted = convert(with_points).replace(">\\lbrace<", ">{<").replace(">\\rbrace<", ">}<")
    return _DECIMAL_NUMBER.sub(r"\1,\2", converted) if commas else converted


def for_browsers(latex: str) -> str:
    """With the spacing and the raised signs that TeX would give it."""
    typeset = mathml(_LOW_BRACKETS.sub(r"(\1)", latex))
    typeset = typeset.replace(' xmlns="http://www.w3.org/1998/Math/MathML" display="inline"', "")
    for pattern, replacement in _FOR_BROWSERS:
        typeset = pattern.sub(replacement, typeset)
    return typeset
