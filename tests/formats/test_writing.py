"""The list of writers, and the choice among them."""

from pathlib import Path

import pytest

from wabah.errors import InputError
from wabah.formats.epi import parse_model
from wabah.formats.writing import WRITERS, writer_for


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.name)
def test_each_entry_writes_a_model(writer):
    assert "0.125" in writer.write(parse_model("x' = -k*x\nk = 0.125"), Path("m"))


@pytest.mark.parametrize(
    ("path", "name", "chosen"), [("m.TEX", None, "latex"), ("m.sbml", None, "sbml"), ("m.tex", "xpp", "xpp")]
)
def test_a_name_wins_over_the_suffix(path, name, chosen):
    assert writer_for(Path(path), name).name == chosen


@pytest.mark.parametrize(("path", "name"), [("m.doc", None), ("m.tex", "word")])
def test_an_unknown_format_is_refused_with_the_known_ones(path, name):
    with pytest.raises(InputError, match=r"End the name in \.epi, \.tex, .* or choose epi, latex, "):
        writer_for(Path(path), name)


def test_a_matlab_function_is_named_after_its_file():
    path = Path("2-cities.m")
    assert writer_for(path).write(parse_model("x' = -x"), path).startswith("function [t, x] = model2_cities()")
