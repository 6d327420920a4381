"""The benchmark formats of the routing literature, told apart by their content."""

import re
from collections.abc import Callable
from functools import partial

from tourproof.formats.benchmarks.cordeau import parse_cordeau
from tourproof.formats.benchmarks.heterogeneous import parse_heterogeneous
from tourproof.formats.benchmarks.li_lim import parse_li_lim
from tourproof.formats.benchmarks.lines import split_lines
from tourproof.formats.benchmarks.multi_depot import parse_multi_depot
from tourproof.formats.benchmarks.rounding import Rounding
from tourproof.formats.benchmarks.sartori import parse_sartori
from tourproof.formats.benchmarks.solomon import parse_solomon
from tourproof.formats.benchmarks.vrplib import parse_vrplib
from tourproof.model import Problem

_BY_HEADER_LENGTH = {1: parse_heterogeneous, 3: parse_li_lim, 4: parse_multi_depot, 5: parse_cordeau}


def benchmark_parser(text: str) -> Callable[[str, int | None, Rounding | None], Problem] | None:
    """What parses the text, given the file's name, the customers to keep and the rounding, if any does."""
    lines = split_lines(text)
    if any(re.match(r"(?i)(SIZE|ROUTE-TIME) ?:", line.text) for line in lines[:20]):
        return partial(parse_sartori, lines)
    if any(re.match(r"(?i)(DIMENSION|EDGE_WEIGHT_TYPE|TYPE) ?:|\w+_SECTION", line.text) for line in lines):
        return partial(parse_vrplib, lines)
    if any(re.match(r"(?i)CUST(OMER\b|\.? ?NO)", line.text) for line in lines[:10]):
        return partial(parse_solomon, lines)
    if lines and lines[0].is_numeric and len(lines[0].words) in _BY_HEADER_LENGTH:
        return partial(_BY_HEADER_LENGTH[len(lines[0].words)], lines)
    return None
