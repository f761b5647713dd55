"""The one reader behind every table that users give us.

source -> formats (a grid) -> layout (columns) -> DataTable (values)
"""

from forebuy.files.tables.formats.source import Source, Upload
from forebuy.files.tables.options import ReadOptions
from forebuy.files.tables.read import read_table, read_tables
from forebuy.files.tables.table import DataTable

__all__ = ["DataTable", "ReadOptions", "Source", "Upload", "read_table", "read_tables"]
