"""The writers for other programs, under the names by which `api.conversion` imports them."""

from wabah.formats.export.matlab import as_matlab
from wabah.formats.export.python import as_python
from wabah.formats.export.xpp import as_xpp

__all__ = ["as_matlab", "as_python", "as_xpp"]
