"""The relaxations, from cheap to dear, and the loop that solves them."""

import math
import pkgutil
import time
from collections.abc import Sequence
from dataclasses import dataclass

from tourproof.bounds.run import RelaxationRun
from tourproof.formulations.network import Network
from tourproof.formulations.search import Search

# Beyond this, their dense matrices would take gigabytes. The quick ones have no limit.
_MOST_VISITS = 5000


@dataclass(frozen=True)
class Relaxation:
    name: str
    summary: str
    function: str
    """In this package, as `module:name`. It is imported on first use, since most need HiGHS."""
    share: float = 1.0
    """Of the time that is left, unless it is the last."""


RELAXATIONS = (
    Relaxation(
        "entries", "Each visit is entered by its cheapest arc, and loads fill vehicles.", "entries:prove"
    ),
    Relaxation("shifts", "Whole numbers of vehicles have room and time for the work.", "shifts:prove", 0.5),
    Relaxation("arcs", "Arcs link the visits, with subtour and capacity cuts.", "arcs:prove_plain", 0.3),
    Relaxation("loads", "The loads flow along those arcs.", "arcs:prove_with_loads", 0.7),
    Relaxation("times", "The time of day flows along them too.", "arcs:prove_with_times"),
)
QUICK_RELAXATIONS = RELAXATIONS[:1]
"""Those that load no solver, and take a fraction of a second at a thousand shipments."""


def solve_relaxations(
    network: Network,
    search: Search,
    *,
    seconds: float = math.inf,
    relaxations: Sequence[Relaxation] = RELAXATIONS,
) -> None:
    """Hand ever better bounds to the search, for at most this long. The quick ones run in any case."""
    deadline = time.monotonic() + min(seconds, search.budget.remaining)
    search.ledger.prove_skips(network.forced_skips)
    run, fits = RelaxationRun(search), network.servable and len(network.nodes) <= _MOST_VISITS
    for relaxation in relaxations:
        began = time.monotonic()
        run.begin_relaxation(
            (deadline - began) * (1.0 if relaxation is relaxations[-1] else relaxation.share)
        )
        if relaxation in QUICK_RELAXATIONS or (run.remaining and fits):
            pkgutil.resolve_name(f"{__package__}.{relaxation.function}")(network, run)
        if run.has_proved:
            record = {"name": relaxation.name, "bound": run.own_bound, "seconds": time.monotonic() - began}
            search.ledger.statistics["ladder"] = [*search.ledger.statistics.get("ladder", ()), record]
