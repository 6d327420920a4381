"""`tourproof.convert`."""

import os
import warnings
from typing import Any, Unpack

from tourproof.formats import write_atomically
from tourproof.formats.conversion import request_json, to_request
from tourproof.formats.inputs import Input
from tourproof.formats.options import Reading


def convert(
    source: Input,
    path: str | os.PathLike[str] | None = None,
    *,
    freeze: bool = False,
    **reading: Unpack[Reading],
) -> dict[str, Any]:
    """Any input as a request that Google's client library parses, and that has the same optimum.

    What the request lacks of the input is reported with `warnings.warn`.

    Args:
        source: Anything that `read` takes, with the same options.
        path: Where to write the request as JSON, besides returning it.
        freeze: Write the travel into the request, as matrices. Travel from `osrm` always is.
    """
    document, notes = to_request(source, reading, freeze=freeze)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if path is not None:
        write_atomically(path, request_json(document) + "\n")
    return document
