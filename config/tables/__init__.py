"""The one reader for tables as people save them: CSV in any dialect, and spreadsheets."""

from .options import TableOptions
from .table import Table, read_table
from .times import Times

__all__ = ["Table", "TableOptions", "Times", "read_table"]
