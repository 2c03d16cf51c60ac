"""The model language: a whole file in `reader`, and the pieces of it that options give in `options`."""

from wabah.formats.epi.options import Setting, parse_expression, spelled, with_claims, with_settings
from wabah.formats.epi.reader import parse_model

__all__ = ["Setting", "parse_expression", "parse_model", "spelled", "with_claims", "with_settings"]
