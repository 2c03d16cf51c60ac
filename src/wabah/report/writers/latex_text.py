"""Any text made safe for pdflatex: no sign in it acts as a command, and no character is one that the fonts lack."""

import re
import unicodedata

from wabah.model.printing import name_latex

_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"}, "\\": "\\textbackslash{}", "~": "\\textasciitilde{}",
    "^": "\\textasciicircum{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": "\\textasciigrave{}",
    "<": "\\textless{}", ">": "\\textgreater{}", '"': "\\textquotedbl{}",
    "₀": "$_0$", "−": "$-$", "≤": "$\\le$", "≥": "$\\ge$", "≈": "$\\approx$",
}  # fmt: skip
_IN_THE_FONT = re.compile(r"[¡£§°±·×÷¿À-ÏÑ-ÖØ-ÝßÞà-öø-ÿĂ-ăĄ-ćČ-ďĘ-ěĞğİıĽľŁ-ńŇňŐ-œŘ-śŞ-ťŮ-űŸ-ž–—‘’“”…]")
_LONG_WORD = re.compile(r"(?<![^ ])([A-Za-z0-9./]{40,})")


def escaped(text: str) -> str:
    latex = "".join(_character(character) for character in text)
    latex = latex.replace("--", "-{}-")  # two hyphens would join into a dash
    latex = _LONG_WORD.sub(lambda word: "\\allowbreak{}".join(word[0]), latex)
    return latex.replace("R$_0$", "$R_0$")


def safe_formula(latex: str) -> str:
    """Our own LaTeX, with any character beyond ASCII, which comes from a user's name, set as text."""
    return re.sub(r"[^ -~]", lambda found: f"\\text{{{_beyond_ascii(found[0])}}}", latex)


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if " " <= character <= "~":
        return character
    if character.isspace() or character < " ":
        return " "
    return _beyond_ascii(character)


def _beyond_ascii(character: str) -> str:
    """The first that there is of: the font's own letter, a Greek one, the letter without its accent, and its code."""
    if _IN_THE_FONT.match(character):
        return character
    greek = name_latex(character.replace("µ", "μ"))  # the micro sign is read as mu
    if re.fullmatch(r"\\[a-zA-Z]+", greek):
        return f"${greek}$"
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if unaccented:
        return escaped(unaccented)
    return f"(U+{ord(character):04X})"
