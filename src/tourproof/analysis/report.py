"""`write_report`."""

import os
from typing import TYPE_CHECKING

from tourproof.analysis.study_page import study_page
from tourproof.formats import write_atomically
from tourproof.model import InputError
from tourproof.report.outcome import outcome_of
from tourproof.report.page import result_page

if TYPE_CHECKING:
    import pandas as pd

    from tourproof.api.result import Result


def write_report(subject: "Result | pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write a Result or a study as one HTML file, which works offline. The file is replaced in one step."""
    from tourproof.api.result import Result

    if isinstance(subject, Result):
        page = result_page(outcome_of(subject))
    elif hasattr(subject, "columns"):
        page = study_page(subject)
    else:
        raise InputError(f"A report is of a Result or of a study, not of a {type(subject).__name__}.")
    write_atomically(path, page)
