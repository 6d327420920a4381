"""A VRPLIB file's nodes, and the shipments that they make."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from immutabledict import immutabledict

from tourproof.formats.benchmarks.instance import LOAD, Clock, Node, check_depot, pair
from tourproof.formats.benchmarks.li_lim import linked_pairs
from tourproof.formats.benchmarks.lines import Line
from tourproof.formats.benchmarks.vrplib.file import (
    BACKHAULS,
    GROUPS,
    PAIRS,
    PRIZES,
    RELOADS,
    WINDOWS,
    File,
)
from tourproof.model import Shipment, Visit

LINEHAUL, BACKHAUL = "linehaul", "backhaul"
_PAIR_COLUMNS = ("node", "load", "earliest", "latest", "service time", "pickup", "delivery")


def loads_in(row: Line, name: str, kinds: int) -> dict[str, int]:
    """A row with a column for each kind of load."""
    amounts = row.columns("number", *[name] * kinds)[1:]
    return {f"{LOAD} {k + 1}" if k else LOAD: row.whole(amount, name) for k, amount in enumerate(amounts)}


class Customers:
    def __init__(self, file: File, depots: Sequence[int], kinds: int) -> None:
        self._file, self._depots = file, depots
        demand = "LINEHAUL_SECTION" if "LINEHAUL_SECTION" in file else "DEMAND_SECTION"
        file.exclude("LINEHAUL_SECTION", "DEMAND_SECTION")
        file.exclude(
            PAIRS, demand, WINDOWS, "SERVICE_TIME", "SERVICE_TIME_SECTION", BACKHAULS, PRIZES, RELOADS
        )
        file.exclude(GROUPS, PAIRS, BACKHAULS, PRIZES, RELOADS)
        file.exclude(RELOADS, BACKHAULS)
        if PAIRS in file and (file.kind != "PDPTW" or kinds != 1):
            raise file.error(PAIRS, "is read only with TYPE PDPTW and one kind of load. Write a request.")
        if kinds and PAIRS not in file:
            file.require(demand)
        self._demands, self._backhauls = (self._loads(key, kinds) for key in (demand, BACKHAULS))
        self._prizes = file.amounts(PRIZES, file.size) or [0.0] * file.size
        self.releases = file.amounts("RELEASE_TIME", file.size) or [0.0] * file.size
        self.nodes = self._nodes()
        for depot in depots:
            check_depot(self.nodes[depot])

    def _loads(self, key: str, kinds: int) -> list[dict[str, int]]:
        rows = self._file.table(key, self._file.size)
        loads = [loads_in(row, "demand", kinds) for row in rows]
        for depot in self._depots if rows else ():
            if any(loads[depot].values()):
                raise rows[depot].error("is the depot, so its demand must be 0.")
        return loads or [{}] * self._file.size

    def _nodes(self) -> list[Node]:
        """With their times. Their places are in `Weights`."""
        file = self._file
        if rows := file.table(PAIRS, file.size):
            return [Node(row, k + 1, 0, 0, *row.columns(*_PAIR_COLUMNS)[1:5]) for k, row in enumerate(rows)]
        services = file.amounts("SERVICE_TIME", file.size) or [0.0] * file.size
        for depot in self._depots if "SERVICE_TIME" in file else ():
            services[depot] = 0
        windows = file.table(WINDOWS, file.size)
        lines = windows or file.table("SERVICE_TIME", file.size) or [file.heads["DIMENSION"]] * file.size
        nodes = []
        for k, line in enumerate(lines):
            _, earliest, latest = line.columns("node", "earliest", "latest") if windows else (0, 0, math.inf)
            nodes.append(Node(line, k + 1, 0, 0, 0, earliest, latest, services[k]))
        return nodes

    def groups(self) -> list[tuple[int, ...]]:
        """The nodes of each shipment: a customer, a group's alternatives, or a pickup and its delivery."""
        file = self._file
        customers = sorted({*range(file.size)} - {*self._depots})
        if PAIRS in file:
            nodes = [self.nodes[k] for k in customers]
            pairs = linked_pairs(nodes, [node.line.values() for node in nodes])
            return [(int(a.number) - 1, int(b.number) - 1) for a, b in pairs]
        alone, groups = set(customers), []
        for row in file.table(GROUPS, len(file.sections.get(GROUPS, ()))):
            for node in (members := file.nodes_in(row, row.values()[1:])):
                if node not in alone:
                    raise row.error(f"node {node + 1} is a depot, or is in a group already. Remove it.")
                alone.remove(node)
            if not members:
                raise row.error("is a group without nodes. Name at least one.")
            groups.append(tuple(sorted(members)))
        return sorted([*groups, *((node,) for node in alone)])

    def shipment(self, group: Sequence[int], places: Mapping[int, int], clock: Clock | None) -> Shipment:
        nodes = [self.nodes[k] for k in group]
        if PAIRS in self._file:
            assert clock, "pairs come with their windows"
            return pair(clock, nodes[0], nodes[1], places[group[0]], places[group[1]])
        visits = tuple(
            clock.visit(node, at) if clock else Visit(arrival=at, departure=at, label=node.label)
            for node, at in zip(nodes, (places[k] for k in group), strict=True)
        )
        demands = self._demands[group[0]]
        if any(self._demands[k] != demands for k in group):
            own = (immutabledict(self._demands[k]) for k in group)
            visits, demands = tuple(replace(v, demands=d) for v, d in zip(visits, own, strict=True)), {}
        shipment = Shipment(
            deliveries=visits,
            demands=immutabledict(demands),
            penalty=self._prizes[group[0]] or None,
            label=visits[0].label,
        )
        return self._hauled(shipment, group[0]) if BACKHAULS in self._file else shipment

    def _hauled(self, shipment: Shipment, node: int) -> Shipment:
        row, is_ordered = self._file.sections[BACKHAULS][node], self._file.kind == "VRPB"
        gets, returns = any(shipment.demands.values()), any(self._backhauls[node].values())
        if gets and returns:
            raise row.error(
                "a delivery and a backhaul in one visit are not supported. "
                "Two nodes at that place, one for each, give a lower bound."
            )
        if is_ordered and not (gets or returns):
            raise row.error("is neither a linehaul nor a backhaul. Give the node one of the two amounts.")
        if returns:
            demands = immutabledict(self._backhauls[node])
            shipment = replace(shipment, pickups=shipment.deliveries, deliveries=(), demands=demands)
        return replace(shipment, type=BACKHAUL if returns else LINEHAUL) if is_ordered else shipment
