"""The one reader behind every table that users give us, and the writer of those we give back.

source -> formats (a grid) -> layout (columns) -> DataTable (values) -> series -> Reading
"""

from forebuy.files.tables.formats.source import Source, Upload
from forebuy.files.tables.options import ReadOptions
from forebuy.files.tables.read import read_table, read_tables
from forebuy.files.tables.series.dated import read_series, series_from
from forebuy.files.tables.series.reading import Reading
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.write import check_table_output, csv_text, write_table

__all__ = [
    "DataTable",
    "ReadOptions",
    "Reading",
    "Source",
    "Upload",
    "check_table_output",
    "csv_text",
    "read_series",
    "read_table",
    "read_tables",
    "series_from",
    "write_table",
]
