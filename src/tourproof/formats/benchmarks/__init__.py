"""The benchmark formats of the routing literature, told apart by their content."""

import re
from collections.abc import Callable
from functools import partial

from tourproof.formats.benchmarks.cordeau import parse_cordeau
from tourproof.formats.benchmarks.cvrplib import parse_vrplib
from tourproof.formats.benchmarks.li_lim import parse_li_lim
from tourproof.formats.benchmarks.lines import split_lines
from tourproof.formats.benchmarks.solomon import parse_solomon
from tourproof.model import Problem


def benchmark_parser(text: str) -> Callable[[str, int | None], Problem] | None:
    """What parses the text, given the file's name and the customers to keep. None if it is no benchmark."""
    lines = split_lines(text)
    if any(re.match(r"(?i)(DIMENSION|EDGE_WEIGHT_TYPE|TYPE) ?:|\w+_SECTION", line.text) for line in lines):
        return partial(parse_vrplib, lines)
    if any(re.match(r"(?i)CUST(OMER\b|\.? ?NO)", line.text) for line in lines[:10]):
        return partial(parse_solomon, lines)
    if lines and lines[0].is_numeric and len(lines[0].words) in (3, 5):
        return partial(parse_li_lim if len(lines[0].words) == 3 else parse_cordeau, lines)
    return None
