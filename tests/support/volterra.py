"""Models whose endemic state has a Lyapunov function of Volterra's type, and their proofs by that method alone."""

import re
from functools import cache
from unittest import mock

from support import model_of
from wabah.analysis.analyze import analyze
from wabah.analysis.proofs.methods import BLOCK_METHODS, METHODS, Entry, Subject
from wabah.analysis.proofs.methods.blocks import Blocks
from wabah.analysis.proofs.methods.linear_block import LinearBlock
from wabah.analysis.proofs.methods.volterra_lyapunov import VolterraLyapunov, VolterraOnABlock

_VALUES = {
    "A": 1, "B": 2, "K": 20, "a": 0.5, "b": 0.9, "c": 0.07, "d": 0.05, "e": 0.12, "g": 0.2, "h": 0.25, "k": 0.3,
    "m": 0.1, "n": 0.2, "p": 0.3, "r": 0.04, "w": 0.15,
}  # fmt: skip
MODELS = {
    "vaccinated": "S' = A - b*S*I - (m + w)*S; V' = w*S - c*V*I - (m + k)*V; I' = b*S*I + c*V*I - (g + m)*I",
    "host and vector": "N = S + I + R; S' = A - b*S*Y/N - m*S; I' = b*S*Y/N - (g + m)*I; R' = g*I - m*R; "
    "X' = B - a*X*I/N - k*X; Y' = a*X*I/N - k*Y",
    "Beddington-DeAngelis": "S' = A - b*S*I/(1 + a*S + c*I) - m*S; E' = b*S*I/(1 + a*S + c*I) - (k + m)*E; "
    "I' = k*E - (g + m)*I",
    "non-monotone, waning": "S' = A - b*S*I*exp(-a*I) - m*S + w*R; I' = b*S*I*exp(-a*I) - (g + m + d)*I; "
    "R' = g*I - (m + w)*R",
    "killer cells": "S' = A - b*S*I - m*S; I' = b*S*I - (g + m)*I - p*I*Z; Z' = c*I - h*Z",
    "immune response": "S' = A - b*S*I - m*S; I' = b*S*I - g*I - p*I*Z; Z' = c*I*Z - r*Z",
    "standard SIS": "N = S + I; S' = A - b*S*I/N - m*S + g*I; I' = b*S*I/N - (g + m + d)*I",
    "standard SIRS": "N = S + I + R; S' = A - b*S*I/N - m*S + w*R; I' = b*S*I/N - (g + m + d)*I; R' = g*I - (m + w)*R",
    "two groups": "S' = A - S*(b*I + c*J) - m*S; I' = S*(b*I + c*J) - (g + m)*I; "
    "U' = B - U*(e*I + k*J) - n*U; J' = U*(e*I + k*J) - (h + n)*J",
    "three groups": "S' = A - S*(b*I + c*J + d*L) - m*S; I' = S*(b*I + c*J + d*L) - g*I; "
    "U' = B - U*(e*I + k*J + r*L) - n*U; J' = U*(e*I + k*J + r*L) - h*J; "
    "X' = K - X*(w*I + a*J + p*L) - n*X; L' = X*(w*I + a*J + p*L) - k*L",
    "power of S": "S' = A - b*S^1.5*I - m*S; E' = b*S^1.5*I - (k + m)*E; I' = k*E - (g + m)*I",
}


def with_values(equations):
    used = set(re.findall(r"\w+", equations))
    return "; ".join([equations, *(f"{name} = {value}" for name, value in _VALUES.items() if name in used)])


@cache
def proof_of(equations):
    """Of the global stability of the endemic state, or None."""
    on_blocks = [entry for entry in BLOCK_METHODS if isinstance(entry.method, LinearBlock | VolterraOnABlock)]
    kept = [entry for entry in METHODS if entry.subject in ("positivity", "bounded", "persistence")]
    kept += [Entry(Subject.ENDEMIC_GLOBAL, method, budget=2.0) for method in (VolterraLyapunov(), Blocks(on_blocks))]
    with (
        mock.patch("wabah.analysis.proofs.attempts.METHODS", kept),
        mock.patch("wabah.analysis.proofs.global_stability.other_equilibrium", return_value=None),
        mock.patch("wabah.analysis.proofs.global_stability.from_many_starts", return_value=None),
    ):
        return analyze(model_of(with_values(equations))._equations).proofs.verdict(Subject.ENDEMIC_GLOBAL).proof
