"""Mathematics pasted from Word and PDF files."""

import pytest
from support.styles import STUDIES, pasted, same

import wabah
from wabah.model.printing import text


def rates(written):
    return "; ".join(f"{state}: {text(rate)}" for state, rate in wabah.parse(written)._model.equations.items())


@pytest.mark.parametrize("style", ["pdf", "word", "plain"])
@pytest.mark.parametrize("name", STUDIES)
def test_each_study_model_as_it_is_pasted(name, style):
    assert same(wabah.parse(pasted(name, style)), name)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("dS/dt = Λ − βSI − μS\ndI/dt = βSI − (μ + γ)I", "S: Λ - β*S*I - μ*S; I: β*S*I - (μ + γ)*I"),
        ("S′ = −2 S I × 10⁻³\nI′ = bS²I − I/2", "S: -2*S*I*10^(-3); I: b*S^2*I - I/2"),
        ("dS\ndt\n= rS(1 − S/K)", "S: r*S*(1 - S/K)"),
        ("(dS_h)/dt=βS_h (t-τ) e^(-μτ) (3.1)", "S_h: β*S_h(t - τ)*exp(-μ*τ)"),
        ("Ṡ = -beta*SI\ndIdt = β*S*I\nβ = 1", "S: -β*S*I; I: β*S*I"),
        ("x' = muI*x + Births + kd", "x: muI*x + Births + kd"),
        ("x' = exp(-kt) + k(t - 5) + max(0,5)\nk = 1", "x: exp(-k*t) + k*(t - 5) + max(0, 5)"),
        ("x' = 1,000,000 + 2,5e-3 + 1.234.567,5", "x: 1000000 + 0.0025 + 1234567.5"),
    ],
)
def test_what_has_one_reading(written, read):
    assert rates(written) == read


@pytest.mark.parametrize(
    ("written", "readings"),
    [
        ("S' = A/bS\nb = 1", ["/(b*S)", "/b*S"]),
        ("S' = e^-μS", ["^(-μ*S)", "^-μ*S"]),
        ("S' = 1,500", ["1.5000", "1500"]),
        ("S' = 0,5*N\nN = 1.000", ["1.0000", "1000"]),
        ("S' = βSI\nI' = 1\nSI = 3", ["β*S*I", "β*SI"]),
        ("S' = βhS", ["β*h*S", "a name with no value"]),
        ("S' = muS*S\nmu = 1", ["mu*S", "a name with no value"]),
        ("S' = -g*S\ng = 0.1 per day", ["unit", "0.1*per"]),
    ],
)
def test_what_has_two_readings_is_refused_with_both(written, readings):
    with pytest.raises(wabah.InputError) as error:
        wabah.parse(written)
    assert all(reading in str(error.value) for reading in readings)


def test_a_comma_in_a_list_is_refused_in_a_file_with_decimal_commas():
    with pytest.raises(wabah.InputError, match="0,5 may be one number"):
        rates("x' = max(0,5) + 0,25")
