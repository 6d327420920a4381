"""Reading and writing: requests, responses, benchmark files and tables.

Importing this is quick. Google's package and pandas are loaded only when a message or a table is needed.
"""

from tourproof.formats.documents import Source
from tourproof.formats.files import ensure_writable, write_atomically
from tourproof.formats.plans import parse_plan
from tourproof.formats.reading import read, read_pair
from tourproof.formats.response import response_json, to_response
from tourproof.formats.tables import routes_table, visits_table

__all__ = [
    "Source",
    "ensure_writable",
    "parse_plan",
    "read",
    "read_pair",
    "response_json",
    "routes_table",
    "to_response",
    "visits_table",
    "write_atomically",
]
