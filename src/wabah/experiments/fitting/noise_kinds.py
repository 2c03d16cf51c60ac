"""The one list of the noise models. The command reads it for its help, so it imports nothing slow."""

from enum import Enum


class NoiseKind(Enum):
    GAUSSIAN = "gaussian"
    POISSON = "poisson"
    NEGATIVE_BINOMIAL = "negative-binomial"
