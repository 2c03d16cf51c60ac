import pytest
from support import model_of
from support.oracle import value

import wabah


def test_a_term_with_no_source_is_named():
    analysis = wabah.load("dengue-printed").analyze(proofs=False)
    assert analysis.r0.reason == "p*S_h infects people with no source, so there is no R0"
    assert "there is no disease-free equilibrium" in repr(analysis)


def test_setting_that_term_to_zero_gives_r0_back():
    mended = wabah.load("dengue-printed").with_values(p=0, phi="27/70", beta_h=6).analyze(proofs=False)
    assert mended.r0.value == pytest.approx(1.4325815435)
    assert value(mended.r0.formula, wabah.load("dengue").parameters) == pytest.approx(1.4325815435)


def test_r0_is_zero_where_the_vector_dies_out():
    assert wabah.load("dengue").with_values(phi=0.1).analyze(proofs=False).r0.value == 0


def test_births_equal_to_deaths_conserve_the_total():
    lines = "N = S + I; S' = b*N - k*S*I/N - d*S + g*I; I' = k*S*I/N - (g + d)*I; b = 0.1; d = 0.1; k = 1; g = 0.4"
    analysis = model_of(lines + "; S(0) = 90; I(0) = 10").analyze()
    assert analysis.r0.value == pytest.approx(2)
    assert [e.state["I"] for e in analysis.equilibria] == pytest.approx([0, 50])
    assert "The formulas take d = b" in repr(analysis)


def test_in_a_closed_population_everyone_starts_susceptible():
    lines = "S' = -b*S*I; I' = b*S*I - g*I; R' = g*I; b = 0.001; g = 0.25; S(0) = 700; I(0) = 10; R(0) = 290"
    analysis = model_of(lines).analyze()
    assert analysis.r0.value == pytest.approx(4)
    assert not analysis.equilibria_complete


def test_the_split_can_be_overridden():
    lines = "S' = 1 - S - b*S*B; I' = b*S*B - g*I; B' = k*I - d*B; b = 2; g = 1; k = 8; d = 1"
    assert model_of(lines).analyze().r0.value == pytest.approx(16)
    assert model_of(lines + "; new infections in B: k*I").analyze().r0.value == pytest.approx(4)
