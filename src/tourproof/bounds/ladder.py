"""The rungs in order, and the climb."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tourproof.bounds import entries
from tourproof.bounds.effort import Effort
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search


@dataclass(frozen=True)
class Rung:
    name: str
    summary: str
    prove: Callable[[Network, Effort], None]


RUNGS = (Rung("entries", "Each visit is entered by its cheapest arc.", entries.prove),)
QUICK_RUNGS = RUNGS[:1]
"""Those that load no solver, and take a fraction of a second at a thousand shipments."""


def climb(
    network: Network, search: Search, *, seconds: float = math.inf, rungs: Sequence[Rung] = RUNGS
) -> None:
    """Hand ever better bounds to the search, for at most this long. The quick rungs run in any case."""
    deadline = time.monotonic() + seconds
    search.prove_skips(network.forced_skips)
    for rung in rungs:
        began = time.monotonic()
        effort = Effort(search, deadline - began)
        if rung in QUICK_RUNGS or effort.remaining:
            rung.prove(network, effort)
            record = {"name": rung.name, "bound": effort.bound, "seconds": time.monotonic() - began}
            search.statistics["ladder"] = [*search.statistics.get("ladder", ()), record]
