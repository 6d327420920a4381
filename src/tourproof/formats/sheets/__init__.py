"""Tables of shipments and vehicles, from CSV files, workbooks or DataFrames, as a request's document.

Here is only what tells a table from other input. The readers are imported once there is a table.
"""

import re
import sys

from tourproof.formats.sheets.columns import COLUMNS, key_of

DELIMITERS = ",;\t|"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data


def is_data_frame(source: object) -> bool:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def looks_like_a_table(text: str) -> bool:
    """Whether one of the first lines is a header with the tables' own column names."""
    lines = text[:20_000].split("\n")[:30]
    cells = {key_of(cell) for line in lines for cell in re.split(f"[{DELIMITERS}]", line)}
    return any(cells & columns.keys() for columns in COLUMNS.values())
