"""Read life data from the files that engineers have: CSV, TSV, xlsx, DataFrames, pasted text."""

from reliabook.files._readers import read_life_data, read_masked_data
from reliabook.files._source import Source

__all__ = ["Source", "read_life_data", "read_masked_data"]
