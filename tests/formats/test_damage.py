"""A damaged file of any format gives a model or a clean error, and never a traceback."""

import random
from functools import cache

import pytest
from support.samples import AWKWARD, DECAY, EVENT, FOREIGN, sbml
from support.styles import latex, pasted

import wabah
from wabah.formats.reading import parse_any

PIECES = [*"()[]{},;=^_'\\$&\n0t-/ .:", "1e999", "@", '"', "\\\\", "x", "end", "²", "\0"]


def mutated(content, chance):
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randrange(len(content)), chance.randrange(len(content))
        put = chance.choice(
            [chance.choice(PIECES), "", content[other : other + chance.randint(1, 25)], chance.choice(PIECES) * 80]
        )
        content = content[:start] + put + content[start + chance.choice([0, 1, 1, 2, 12]) :]
    return content


@cache
def seeds():
    examples, awkward = wabah.examples.example_files(), wabah.parse(AWKWARD)
    return [
        ("m.epi", AWKWARD),
        ("m.epi", pasted("seis", "pdf")),
        ("m.epi", pasted("seis-delay", "word")),
        ("m.epi", examples["cities-delay"].read_text(encoding="utf-8")),
        ("m.epi", examples["ages-made-up"].read_text(encoding="utf-8")),
        ("m.tex", latex("seis", "dot")),
        ("m.tex", latex("seis", "cases")),
        ("m.tex", awkward.convert(to="latex")),
        *FOREIGN.items(),
        ("m.m", wabah.load("seis-delay").convert(to="matlab")),
        ("m.ode", awkward.convert(to="xpp")),
        ("m.xml", sbml(DECAY % 0 + EVENT % (1, "k"))),
    ]


@pytest.mark.parametrize("number", range(15))
def test_damaged_files_give_only_clean_errors(number, rounds=150):
    (name, content), chance, refused = seeds()[number], random.Random(number), 0
    for _ in range(rounds):
        damaged = mutated(content, chance)
        try:
            wabah.Model(parse_any(damaged, name)).states  # noqa: B018
        except wabah.InputError as error:
            refused += bool(str(error))
    assert 0 < refused < rounds


@pytest.mark.parametrize("seed", range(6))
def test_damaged_files_give_a_model_or_a_clean_error(seed):
    pick, refused = random.Random(seed), 0
    original = (
        wabah.examples.locate("seis").read_text(encoding="utf-8")
        + "assume: e > b\nhistory S = 1\nq = if(t < 2, S(t - 1), 0)"
    )
    for _ in range(150):
        letters = list(original)
        for _ in range(pick.randint(1, 3)):
            letters[pick.randrange(len(letters))] = pick.choice([*"()+-*/^=,:.'<#\n 0tSβ²", "", "if", "..", "(0)"])
        try:
            wabah.parse("".join(letters))
        except wabah.InputError as error:
            refused += bool(error.remedy)
    assert refused > 30
