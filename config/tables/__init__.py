"""The one reader for tables as people save them: CSV in any dialect, and spreadsheets."""

from .finding import read_table
from .options import TableOptions
from .table import Table
from .times import Times

__all__ = ["Table", "TableOptions", "Times", "read_table"]
