"""Word's equations. The names of the elements are those of Office Math: d has brackets, and f is a fraction."""

from xml.etree.ElementTree import fromstring

from wabah.report.writers.omml import office_math


def equation(latex):
    return fromstring(f'<oMath xmlns:m="math" xmlns:w="word">{office_math(latex, 11)}</oMath>')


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
