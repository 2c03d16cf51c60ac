"""Word's equations. The names of the elements are those of Office Math: d has brackets, and f is a fraction."""

from xml.etree.ElementTree import fromstring

from wabah.model.expression import Expr, symbol
from wabah.model.printing import latex
from wabah.report.writers.omml import office_math


def equation(typeset):
    return fromstring(f'<oMath xmlns:m="math" xmlns:w="word">{office_math(typeset, 11)}</oMath>')


def text_of(element):
    return "".join(element.itertext())


def test_a_power_applies_to_the_whole_bracket():
    (power,) = equation("(a + b)^{2}")
    assert text_of(power.find("{*}e/{*}d")) == "a+b"
    assert text_of(power.find("{*}sup")) == "2"


def test_a_fraction_has_its_two_parts():
    assert [text_of(part) for part in equation(r"\frac{a}{b + c}").find("{*}f")] == ["a", "b+c"]


def test_the_loose_ends_of_a_broken_line_are_normal_text():
    runs = equation("= (a +")
    assert [text_of(run).strip() for run in runs if run.find(".//{*}nor") is not None] == ["=", "(", "+"]


def test_a_decimal_comma_is_a_part_of_its_number():
    assert [text_of(run) for run in equation("2{,}5 x")] == ["2,5", "x"]


def test_a_star_stands_above_a_subscript_and_a_power_outside_both():
    (power,) = equation(latex(Expr("pow", (symbol("Sh_star"), symbol("n")))))
    assert [text_of(part) for part in power.find("{*}e/{*}d/{*}e/{*}sSubSup")] == ["S", "h", "*"]


def test_the_brace_of_a_set_that_goes_on_is_a_bracket_with_one_side():
    (brace,) = equation(r"\{(a) :")
    assert [side.get("{math}val") for side in brace.find("{*}dPr")] == ["{", ""]
