"""Tables of shipments and vehicles, from CSV files, workbooks or DataFrames, as a request's document."""

from tourproof.formats.sheets.request import TableRequest, tables_to_request
from tourproof.formats.sheets.sheet import is_data_frame, is_workbook
from tourproof.formats.sheets.sources import gather, looks_like_a_table

__all__ = [
    "TableRequest",
    "gather",
    "is_data_frame",
    "is_workbook",
    "looks_like_a_table",
    "tables_to_request",
]
