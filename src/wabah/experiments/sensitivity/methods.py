"""The one list of the methods. The command reads it for its help, so it imports nothing slow."""

from enum import Enum
from typing import assert_never


class Method(Enum):
    LOCAL = "local"
    PRCC = "prcc"
    SOBOL = "sobol"

    @property
    def main_measure(self) -> str:
        """The one by whose size the parameters are ranked."""
        match self:
            case Method.LOCAL:
                return "index"
            case Method.PRCC:
                return "prcc"
            case Method.SOBOL:
                return "total"
        assert_never(self)
