"""Reading an input within the time limit of the run that it is for."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from numbers import Real
from typing import TypeVar

from tourproof.api.run import DEFAULT_TIME_LIMIT
from tourproof.api.supervise import POLL_SECONDS, Worker, is_terminated
from tourproof.formats.inputs import Input, Opened, open_input
from tourproof.formats.options import Reading
from tourproof.formats.reading import problem_in
from tourproof.model import InputError, Problem, TourproofError
from tourproof.validate.request import decode

T = TypeVar("T")
# Even under the shortest limit, an ordinary file is read and gets a result.
_LEAST_SECONDS = 3.0


def read_in_time(
    source: "Problem | Input", reading: Reading, time_limit: float | None, began: float
) -> Problem:
    """`began` is the moment, on the monotonic clock, from which the limit counts."""
    if isinstance(source, Problem):
        return problem_in(source, reading)
    # A limit that is no number is reported with the other arguments.
    given = float(time_limit) if isinstance(time_limit, Real) and time_limit > 0 else None
    content = _within(
        given or math.inf, began, "the input was being read", lambda: open_input(source, reading)
    )
    doing = "OSRM was being asked for the travel" if reading.get("osrm") else "the input was being read"
    return _within(given or _own_limit(content), began, doing, lambda: problem_in(content, reading))


def _own_limit(content: Opened | Problem) -> float:
    if isinstance(content, Opened) and isinstance(document := content.document, Mapping):
        with suppress(InputError, KeyError):
            return float(decode({"timeout": document["timeout"]}, "OptimizeToursRequest").timeout or math.inf)
    return DEFAULT_TIME_LIMIT


def _within(limit: float, began: float, doing: str, work: Callable[[], T]) -> T:
    found: list[T] = []
    worker = Worker(lambda: found.append(work()), holds_solver=False)
    worker.start()
    try:
        while not worker.done.wait(POLL_SECONDS):
            if is_terminated():
                raise KeyboardInterrupt
            if time.monotonic() > began + max(limit, _LEAST_SECONDS):
                raise TourproofError(f"The time limit of {limit:g} s ran out while {doing}. Allow more time.")
    except BaseException:
        worker.abandon()
        raise
    if worker.error:
        raise worker.error
    return found[0]
