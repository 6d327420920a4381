"""A VRPLIB file's vehicles."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from immutabledict import immutabledict

from tourproof.formats.benchmarks.instance import Clock, Node, depot_vehicle
from tourproof.formats.benchmarks.vrplib.customers import loads_in
from tourproof.formats.benchmarks.vrplib.file import ALLOWED, HOMES, PAIRS, PLAIN, RELOADS, WINDOWS, File
from tourproof.model import DistanceLimit, LoadLimit, Vehicle


def kinds_of_load(file: File) -> int:
    """As many as a capacity has values."""
    if rows := file.sections.get("CAPACITY_SECTION"):
        return max(1, len(rows[0].words) - 1)
    if file.is_tour and not {"CAPACITY", "DEMAND_SECTION", "LINEHAUL_SECTION"} & file.heads.keys():
        return 0
    file.require("CAPACITY")
    file.count("CAPACITY")
    return 1


class Fleet:
    def __init__(self, file: File, depots: Sequence[int], name: str, shipments: int, is_whole: bool) -> None:
        self._file, self._depots = file, depots
        self.least, most, self.note = _size(file, name, shipments, is_whole)
        if listed := [key for key in file.sections if key.startswith(("VEHICLES_", "CAPACITY_"))]:
            file.require("VEHICLES")
            file.rows(listed[0], most, "VEHICLES")
        # No plan can use more equal vehicles than there are shipments.
        self._size = most if listed else min(most, shipments)
        self._durations = self._amounts("VEHICLES_MAX_DURATION", math.inf)
        self._distances = self._amounts("VEHICLES_MAX_DISTANCE", math.inf)
        self._homes = [self._home(nodes, k) for k, nodes in enumerate(self._lists(HOMES))] or [0] * self._size
        self._allowed = list(map(set, self._lists(ALLOWED)))
        self.reloads = self._may_reload(shipments)

    def _amounts(self, key: str, default: float) -> list[float]:
        return self._file.amounts(key, self._size, "VEHICLES") or [default] * self._size

    def _lists(self, key: str) -> list[list[int]]:
        return [
            self._file.nodes_in(row, row.values()[1:])
            for row in self._file.table(key, self._size, "VEHICLES")
        ]

    def _home(self, nodes: list[int], vehicle: int) -> int:
        if len(nodes) != 1 or nodes[0] not in self._depots:
            raise self._file.sections[HOMES][vehicle].error("must name one of the nodes of DEPOT_SECTION.")
        return self._depots.index(nodes[0])

    def _may_reload(self, shipments: int) -> bool:
        file, lists = self._file, self._lists(RELOADS)
        counts = self._amounts("VEHICLES_MAX_RELOADS", math.inf)
        if not any(lists) or not any(counts):
            return False
        if any(nodes != [self._depots[0]] for nodes in lists) or len(self._depots) > 1:
            raise file.error(RELOADS, "is supported only where all vehicles reload at the file's one depot.")
        if min(counts) < shipments - 1:
            key = next(key for key in file.heads if key.startswith("VEHICLES_MAX_RELOADS"))
            raise file.error(key, "is not supported: reloads cannot be counted. Remove it for a lower bound.")
        return True

    def limit_lengths(self, has_service: bool) -> None:
        """Applies DISTANCE. As in the instances of Christofides and others, service times count toward it."""
        file = self._file
        if "DISTANCE" not in file:
            return
        if has_service and (WINDOWS in file or PAIRS in file):
            raise file.error(
                "DISTANCE",
                "is unclear beside time windows and service times. "
                "Write VEHICLES_MAX_DISTANCE or VEHICLES_MAX_DURATION.",
            )
        if not (most := file.number("DISTANCE")):
            raise file.error("DISTANCE", "is 0, which no route keeps. Remove it for no limit.")
        limits = self._durations if has_service else self._distances
        limits[:] = [min(each, most) for each in limits]
        self.note += f"; routes of at most {most:g}" + (", service included" if has_service else "")

    @property
    def longest_duration(self) -> float:
        return max(self._durations)

    @property
    def needs_clock(self) -> bool:
        """A distance limit is in whole meters, so one with decimals becomes a limit on travel time."""
        return min(self._durations) < math.inf or any(
            each < math.inf and each % 1 for each in self._distances
        )

    def allowed_at(self, group: Sequence[int], is_pair: bool) -> frozenset[int] | None:
        if not self._allowed:
            return None
        sets = {frozenset(k for k, nodes in enumerate(self._allowed) if node in nodes) for node in group}
        if len(sets) > 1 and not is_pair:
            raise self._file.error(ALLOWED, f"must list all or none of the group of node {group[0] + 1}.")
        if not (vehicles := frozenset.intersection(*sets)):
            raise self._file.error(ALLOWED, f"lets no vehicle serve node {group[0] + 1}. Add it to a row.")
        return vehicles if len(vehicles) < self._size else None

    def vehicles(self, depots: Sequence[Node], clock: Clock | None) -> list[Vehicle]:
        kinds, capacities = kinds_of_load(self._file), self._file.table("CAPACITY", self._size, "VEHICLES")
        fixed, rates = (
            self._amounts("VEHICLES_FIXED_COST", 0.0),
            self._amounts("VEHICLES_UNIT_DISTANCE_COST", 1),
        )
        vehicles = []
        for k, (home, distance) in enumerate(zip(self._homes, self._distances, strict=True)):
            loads = loads_in(capacities[k], "capacity", kinds) if kinds else {}
            limits = immutabledict({kind: LoadLimit(maximum=most) for kind, most in loads.items()})
            vehicle = replace(
                depot_vehicle(0, fixed[k], rates[k], home), load_limits=limits, label=str(k + 1)
            )
            if clock:
                longest = clock.limit(self._durations[k])
                vehicle = replace(clock.based_at(vehicle, depots[home]), route_duration_limit=longest)
            if distance < math.inf and not distance % 1:
                vehicle = replace(vehicle, distance_limit=DistanceLimit(maximum=int(distance)))
            elif clock:
                vehicle = replace(vehicle, travel_duration_limit=clock.limit(distance))
            vehicles.append(vehicle)
        return vehicles


def _size(file: File, name: str, shipments: int, is_whole: bool) -> tuple[int, int, str]:
    """The least and the most vehicles, under the convention of the published optima."""
    stated = file.count("VEHICLES") if "VEHICLES" in file else None
    if file.is_tour:
        if stated not in (None, 1):
            raise file.error(
                "VEHICLES", f"is {stated}, but a {file.kind} has one tour. Change it or the TYPE."
            )
        return 0, 1, "one tour"
    # Other types keep the name of the instance that they were made from. And in the X set and its successor
    # XL, the k of a name is only the least that could carry the demand.
    counts = (
        file.kind in ("CVRP", "ACVRP") and file.heads.keys() <= PLAIN and not re.match(r"(?i)XL?-n\d", name)
    )
    named = int(match[1]) if counts and (match := re.search(r"(?i)-k([1-9]\d{0,8})\b", name)) else None
    if named and stated in (None, named) and is_whole and named <= shipments:
        return named, named, f"exactly {named} vehicles"
    if most := stated or named:
        return 0, most, f"at most {most} vehicles"
    return 0, shipments, "any number of vehicles"
