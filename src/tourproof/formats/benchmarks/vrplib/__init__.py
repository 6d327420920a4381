"""TSPLIB's tours, and the routing files of VRPLIB as CVRPLIB and PyVRP write them.

A file's sections say which rules apply. Its TYPE adds the rounding, one tour, or the order of backhauls.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tourproof.formats.benchmarks.instance import Clock, Node, ample_time, assemble, travel
from tourproof.formats.benchmarks.lines import Line, first
from tourproof.formats.benchmarks.rounding import Lengths, Rounding, distortion, doubt
from tourproof.formats.benchmarks.vrplib.customers import BACKHAUL, LINEHAUL, Customers
from tourproof.formats.benchmarks.vrplib.file import PAIRS, PRIZES, File
from tourproof.formats.benchmarks.vrplib.fleet import Fleet, kinds_of_load
from tourproof.formats.benchmarks.vrplib.weights import Weights
from tourproof.model import Problem, Shipment, TypeIncompatibility, TypeRequirement

_LONG_DAY = 30_000
"""Up to this time, a depot's closing is kept as it is written."""


def parse_vrplib(lines: list[Line], name: str, customers: int | None, chosen: Rounding | None) -> Problem:
    file = File(lines)
    name = file.text("NAME") or name
    weights, depots = Weights(file), file.depots()
    everyone = Customers(file, depots, kinds_of_load(file))
    groups = first(all_groups := everyone.groups(), customers)
    fleet = Fleet(file, depots, name, len(groups), is_whole=len(groups) == len(all_groups))
    fleet.limit_lengths(has_service=any(node.service for node in everyone.nodes))

    order = [*depots, *sorted(node for group in groups for node in group)]
    rounding, arcs = chosen or weights.rounding, weights.between(order)
    meters = rounding.apply(arcs)
    np.fill_diagonal(meters, 0)
    nodes = [everyone.nodes[k] for k in order]
    loadings = _loadings(file, fleet, nodes[: len(depots)], [everyone.releases[group[0]] for group in groups])
    clock = _clock(fleet, nodes, len(depots), loadings, meters, rounding)

    places = {node: place for place, node in enumerate(order)}
    shipments = [
        replace(
            everyone.shipment(group, places, clock), allowed_vehicles=fleet.allowed_at(group, PAIRS in file)
        )
        for group in groups
    ]
    if loadings:
        shipments = [_loaded(each, node, clock) for each, node in zip(shipments, loadings, strict=True)]
    vehicles = fleet.vehicles(nodes, clock)
    trips = travel(meters, clock, weights.source, weights.points(order))
    description = f"{_objective(file)}, {rounding.words}; {fleet.note}"
    problem = replace(
        assemble(name, description, clock, shipments, vehicles, trips),
        min_active_vehicles=fleet.least,
        warnings=() if chosen else distortion(arcs, rounding) or _stated_decimals(file, rounding),
    )
    return _linehauls_first(problem) if file.kind == "VRPB" else problem


def _objective(file: File) -> str:
    source = (
        "TSPLIB" if file.is_tour else "CVRPLIB" if file.kind in ("CVRP", "ACVRP") else f"VRPLIB {file.kind}"
    )
    has_costs = any(key.startswith(("VEHICLES_FIXED", "VEHICLES_UNIT")) for key in file.heads)
    cost = "each vehicle's fixed cost plus its rate on distance" if has_costs else "total distance"
    return f"{source}: {'uncollected prizes plus ' * (PRIZES in file)}{cost}"


def _loadings(file: File, fleet: Fleet, depots: Sequence[Node], releases: Sequence[float]) -> list[Node]:
    """Where vehicles reload, the depot with the hours in which each shipment can be loaded there."""
    key = next((key for key in file.heads if key.startswith("RELEASE_TIME")), "")
    if not fleet.reloads:
        if max(releases) > min(depot.earliest for depot in depots):
            raise file.error(key, "is supported only where vehicles may reload. Remove it for a lower bound.")
        return []
    [depot] = depots
    if max(releases) > depot.latest:
        raise file.error(key, f"has the time {max(releases):g}, after the depot closes. Move one of the two.")
    return [replace(depot, earliest=max(depot.earliest, release)) for release in releases]


def _loaded(shipment: Shipment, loading: Node, clock: Clock | None) -> Shipment:
    """A pickup at the depot makes trips. Goods that pass the depot aboard could as well be loaded then."""
    untimed = replace(shipment.deliveries[0], arrival=0, departure=0, label=loading.label)
    return replace(shipment, pickups=(clock.visit(loading, 0) if clock else untimed,))


def _clock(
    fleet: Fleet, nodes: list[Node], depots: int, loadings: list[Node], meters: Lengths, rounding: Rounding
) -> Clock | None:
    """None where the file has no times."""
    everything = [*nodes, *loadings]
    if not fleet.needs_clock and not any(n.service or n.earliest or n.latest < math.inf for n in everything):
        return None
    # A short horizon allows a fine clock, and some files write a huge number for a depot that never closes.
    end = ample_time(everything, meters)
    if fleet.longest_duration < math.inf:
        end = min(end, math.ceil(max(node.earliest for node in everything) + fleet.longest_duration) + 1)
    if nodes[0].latest < math.inf:
        end = max(end, _LONG_DAY)
    hours = [replace(depot, latest=min(depot.latest, end)) for depot in nodes[:depots]]
    return Clock.fitting(hours, everything, rounding)


def _stated_decimals(file: File, rounding: Rounding) -> tuple[str, ...]:
    """CVRPLIB notes the best known cost in the COMMENT."""
    cost = re.search(r"(?i)(?:^|value\W*)(\d+\.\d*[1-9]\d*)\W*$", file.text("COMMENT")[:500].strip('"'))
    if not cost or rounding.decimals != 0:
        return ()
    return doubt(f"The COMMENT states {cost[1]}, but with {rounding.words} no distance has decimals.")


def _linehauls_first(problem: Problem) -> Problem:
    """Linehauls are aboard from the start and backhauls to the end. No route has only backhauls."""
    apart = TypeIncompatibility(frozenset({LINEHAUL, BACKHAUL}), only_simultaneously=True)
    needed = TypeRequirement(dependent=frozenset({BACKHAUL}), required=frozenset({LINEHAUL}))
    return replace(problem, incompatibilities=(apart,), requirements=(needed,))
