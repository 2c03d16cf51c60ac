"""A model written as authors write it, by code that shares nothing with the readers."""

import re

import wabah
from wabah.examples import example_files

STUDIES = ["seis", "seis-transport", "seis-delay", "ebola-media", "dengue", "seir-all-infectious", "seir-two-regions"]
SPELLED = "alpha beta gamma delta eta theta kappa mu rho sigma tau phi omega Lambda"
GREEK = dict(zip(SPELLED.split(), "αβγδηθκμρστφωΛ", strict=True))
NAME = re.compile(r"(?<![\d.])[A-Za-z]\w*")


def lines_of(name):
    """The equations and the other `name = ...` lines, as pairs of text."""
    text = re.sub(r"#.*", "", example_files()[name].read_text(encoding="utf-8"))
    rates = re.findall(r"^d(\w+)/dt = (.*?)\s*$", text, re.M)
    return rates, re.findall(r"^(\w+(?:\(0\))?) = (.*?)\s*$", text, re.M)


def parts(name):
    """beta_h as beta and h, and S2 as S and 2."""
    head, below = re.fullmatch(r"([A-Za-z]+?)_?(\d*|(?<=_)\w+)", name).groups()
    return head, below


def slanted(letter):
    """The mathematical italic that Word uses. Unicode keeps its h in another block."""
    if letter == "h":
        return "ℎ"
    if "A" <= letter <= "Z":
        return chr(0x1D434 + ord(letter) - ord("A"))
    if "a" <= letter <= "z":
        return chr(0x1D44E + ord(letter) - ord("a"))
    return letter


def pasted(name, style):
    """The example as it is copied from "word", from a "pdf", or as "plain" text."""

    def word(found):
        head, below = parts(found[0])
        lowered = below.translate(str.maketrans("0123456789ahms", "₀₁₂₃₄₅₆₇₈₉ₐₕₘₛ"))
        letter = GREEK.get(head, head)
        if style == "word":
            return "".join(map(slanted, letter)) + (f"_{below}" if below else "")
        return letter + (lowered if style == "pdf" else below)

    def written(text):
        text = NAME.sub(word, text).replace("-", "−").replace(" ", "\u00a0" if style == "word" else " ")
        text = re.sub(r"(/[^\s/*()]+)\*", r"\1·", text).replace("*", " " if style == "word" else "")
        return text.replace("(1 − M)", "[1 − M]")

    rates, given = lines_of(name)
    lines = [f"d{written(state)}/dt = {written(rate)},\t({i})" for i, (state, rate) in enumerate(rates, 1)]
    values = [f"{written(left)} = {written(right)}" for left, right in given]
    return "\n".join([*lines, "; ".join(values).replace(".", ",") if style == "pdf" else ",\n".join(values) + "."])


def latex(name, style):
    """The example in one of the styles "align", "dot", "eqnarray" and "cases"."""

    def word(found):
        head, below = parts(found[0])
        typeset = f"\\{head}" if head in GREEK else head
        if len(below) == 1 and style != "eqnarray":
            typeset += f"_{below}"
        elif below:
            typeset += f"_{{{below}}}"
        has_argument = found.string[found.end() :].startswith("(")
        if style == "eqnarray" and found[0] in states and not has_argument:
            typeset += "(t)"
        return typeset + " "

    def written(text):
        text = re.sub(r"((?:\w+\*)*\w+)/(\w+|\([\w*]+\))", lambda m: f"@{{{m[1]}}}{{{m[2].strip('()')}}}", text)
        text = (
            NAME.sub(word, text)
            .replace("@", "\\dfrac" if style == "cases" else "\\frac")
            .replace("*", " \\cdot " if style == "dot" else "")
        )
        return text.replace("(", "\\left(").replace(")", "\\right)") if style == "align" else text

    rates, given = lines_of(name)
    states = [state for state, _ in rates]
    lefts = {
        "align": "\\frac{{d{}}}{{dt}} &=",
        "dot": "\\dot{{{}}} &=",
        "eqnarray": "\\frac{{\\mathrm{{d}}{}}}{{\\mathrm{{d}}t}} &=&",
        "cases": "{}' =",
    }
    rows = [
        f"{lefts[style].format(written(state))} {written(rate)}, \\label{{eq:{i}}}"
        for i, (state, rate) in enumerate(rates)
    ]
    opening, closing = {
        "align": ("\\begin{align}", "\\tag{2.1}\\end{align}"),
        "dot": ("\\begin{equation}\\left\\{\\begin{aligned}", "\\end{aligned}\\right.\\end{equation}"),
        "eqnarray": ("\\begin{eqnarray*}", "\\end{eqnarray*}"),
        "cases": ("\\[\\begin{cases}", "\\end{cases}\\]"),
    }[style]
    values = ", ".join(f"${written(left)} = {written(right)}$" for left, right in given)
    return (
        f"The model (5\\% of it) is % a remark\n{opening}\n"
        + " \\\\[2pt]\n".join(rows)
        + f"\n{closing}\nwhere {values}.\n"
    )


def same(model, name, until=20):
    """Whether it has the R0 and the run of the example, class by class in order."""
    import numpy as np

    original = wabah.load(name)
    ours, theirs = model.simulate(until, rows=5), original.simulate(until, rows=5)
    runs = all(
        np.allclose(ours[a], theirs[b], rtol=1e-6, atol=1e-8)
        for a, b in zip(model.states, original.states, strict=True)
    )
    first, second = (
        own.sweep({next(iter(own.parameters)): [next(iter(own.parameters.values()))]})["R0"][0]
        for own in (model, original)
    )
    return runs and np.isclose(first, second, rtol=1e-9, equal_nan=True)
