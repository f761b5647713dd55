"""The one reader behind every table that users give us.

source -> formats (a grid) -> layout (columns) -> DataTable (values) -> series -> Reading
"""

from forebuy.files.tables.formats.source import Source, Upload
from forebuy.files.tables.options import ReadOptions
from forebuy.files.tables.read import read_table, read_tables
from forebuy.files.tables.series.costs import SeriesSource, read_ledger, read_series, series_from
from forebuy.files.tables.series.ledger.book import Ledger
from forebuy.files.tables.series.ledger.columns import LedgerColumns
from forebuy.files.tables.series.reading import Reading
from forebuy.files.tables.table import DataTable

__all__ = [
    "DataTable",
    "Ledger",
    "LedgerColumns",
    "ReadOptions",
    "Reading",
    "SeriesSource",
    "Source",
    "Upload",
    "read_ledger",
    "read_series",
    "read_table",
    "read_tables",
    "series_from",
]
