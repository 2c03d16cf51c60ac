"""The one reader of tables: CSV, TSV or xlsx, as people save them."""

from wabah.formats.tables.grid import Grid, read_grid
from wabah.formats.tables.sheet import TableOptions
from wabah.formats.tables.table import Table, read_table

__all__ = ["Grid", "Table", "TableOptions", "read_grid", "read_table"]
