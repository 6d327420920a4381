"""From any input to a Problem."""

from dataclasses import replace
from typing import Unpack

from tourproof.formats.documents import Source, load_document
from tourproof.formats.inputs import Input, Opened, open_input
from tourproof.formats.options import Reading
from tourproof.formats.solutions import read_plan
from tourproof.model import InputError, Plan, Problem


def read(source: Input, **reading: Unpack[Reading]) -> Problem:
    """The problem in a request, a benchmark file or tables. Any bad input raises InputError.

    Args:
        source: A path, or "-" for standard input; a request as a dict or a message; a DataFrame of shipments.
        customers: Keep a benchmark's first customers, or its first pairs.
        rounding: Of a benchmark's arcs, in place of its format's: none, round, trunc, ceil, dimacs or exact.
        speed: In meters a second, for a request with neither matrices nor a geodesic setting. Default: 10.
        osrm: The URL of an OSRM server for such a request, or a dict of URLs for "driving" and "walking".
        vehicles: The table of vehicles, as a path or a DataFrame, where `source` is a table of shipments.
        durations: A table of the seconds between the places that those two name.
        distances: A table of the meters between them.
        now: Nothing that an injected solution does not fix starts before this: a datetime, a time, or text.
        timezone: For `now` and the tables' times, if they have no zone, such as "Europe/Dublin".
        encoding: For files that are not in Unicode, such as "cp1252".
    """
    return problem_in(open_input(source, reading), reading)


def problem_in(content: Opened | Problem, reading: Reading) -> Problem:
    if isinstance(content, Problem):
        return _at_now(content, reading, is_table=False)
    # A benchmark file needs none of the readers of requests, and is often proved in a blink.
    from tourproof.formats.request import parse_request

    with content.locating_faults():
        problem = parse_request(content.document, speed=reading.get("speed", 10.0), osrm=reading.get("osrm"))
    problem = replace(problem, warnings=(*content.warnings, *map(content.located, problem.warnings)))
    return _at_now(problem, reading, is_table=content.is_table)


def _at_now(problem: Problem, reading: Reading, *, is_table: bool) -> Problem:
    if (now := reading.get("now")) is None:
        return problem
    from tourproof.formats.now import with_now

    return with_now(problem, now, reading.get("timezone"), is_table=is_table)


def read_pair(
    request_source: Input, response_source: Source, *, travel: str | None = None, **reading: Unpack[Reading]
) -> tuple[Problem, Plan]:
    """A problem and the plan in a response to it, or in a VRPLIB solution file.

    With `travel="recorded"` the travel is that of the response's own transitions. Such a problem serves to
    check this plan, and cannot be solved.
    """
    if travel not in (None, "recorded"):
        raise InputError(f"Unknown travel {travel!r}. Use 'recorded', or leave it out for the request's own.")
    if travel and reading.get("osrm"):
        raise InputError("Travel is either recorded or from OSRM. Leave one of the two options out.")
    content = open_input(request_source, reading)
    if travel is None:
        problem = problem_in(content, reading)
        plan, warnings = read_plan(response_source, problem, reading.get("encoding"))
        return replace(problem, warnings=(*problem.warnings, *warnings)), plan
    if isinstance(content, Problem):
        raise InputError("A benchmark file has its own distances. Check it without recorded travel.")
    from tourproof.formats.recorded import parse_recorded

    with content.locating_faults():
        response = load_document(response_source, reading.get("encoding"))
        problem, plan = parse_recorded(content.document, response)
    return _at_now(problem, reading, is_table=content.is_table), plan
