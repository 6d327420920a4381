"""The keys of a VRPLIB or TSPLIB file, and its tables of nodes and of vehicles."""

from dataclasses import dataclass

from tourproof.formats.benchmarks.lines import Line
from tourproof.formats.benchmarks.outline import Outline
from tourproof.model import InputError

WINDOWS, PAIRS = "TIME_WINDOW_SECTION", "PICKUP_AND_DELIVERY_SECTION"
GROUPS, PRIZES, BACKHAULS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "PRIZE_SECTION", "BACKHAUL_SECTION"
HOMES, RELOADS = "VEHICLES_DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"

PLAIN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "DEMAND_SECTION", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("NODE_COORD_TYPE", "NODE_COORD_SECTION", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
}
"""The keys of capacitated routing."""
# Each of these is one value for all, or a section with a row for each.
_FOR_EACH = (
    *("SERVICE_TIME", "RELEASE_TIME", "CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"),
    *("VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_RELOADS"),
)
_KNOWN = {
    *PLAIN,
    *_FOR_EACH,
    *(f"{key}_SECTION" for key in _FOR_EACH),
    *("DISTANCE", "LINEHAUL_SECTION", WINDOWS, PAIRS, GROUPS, PRIZES, BACKHAULS, HOMES, RELOADS, ALLOWED),
}


@dataclass(frozen=True, slots=True)
class Type:
    rounding: str
    """Of EUC_2D arcs, as in the type's published results."""
    needs: tuple[str, ...] = ()
    """Without these sections, the file is cut off, or its TYPE means something else."""


_TYPES = {
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "TSP", "ATSP"), Type("round")),
    **dict.fromkeys(("VRPTW", "CVRPTW"), Type("dimacs", (WINDOWS,))),
    **dict.fromkeys(("MTVRPTW", "MTVRPTWR"), Type("dimacs", (WINDOWS, RELOADS))),
    "PCVRPTW": Type("dimacs", (WINDOWS, PRIZES)),
    "VRPB": Type("round", (BACKHAULS,)),
    "GVRP": Type("round", (GROUPS,)),
    "HFVRP": Type("none"),
    "MDVRP": Type("none", (HOMES,)),
    "MDVRPTW": Type("none", (WINDOWS, HOMES)),
    "SDVRPTW": Type("none", (WINDOWS, ALLOWED)),
    "PDPTW": Type("none", (PAIRS,)),
}


class File(Outline):
    """Nodes and vehicles are counted from 0 here, and from 1 in the file."""

    def __init__(self, lines: list[Line]) -> None:
        super().__init__(lines, _KNOWN, lambda key: key.endswith("_SECTION"))
        self.kind = self.choice("TYPE", _TYPES) or "CVRP"
        self.type = _TYPES[self.kind]
        self.is_tour = self.kind in ("TSP", "ATSP")
        self.require("DIMENSION", "EDGE_WEIGHT_TYPE", *self.type.needs)
        self.size = self.count("DIMENSION")

    def exclude(self, key: str, *others: str) -> None:
        """Refuses a key beside any of the others."""
        for other in others:
            if key in self and other in self:
                raise self.error(other, f"is not supported together with {key}. Keep one of the two.")

    def table(self, key: str, size: int, size_key: str = "DIMENSION") -> list[Line]:
        """The numbered rows of a section, or a single value as so many rows. Empty if there is neither."""
        single, section = key.removesuffix("_SECTION"), key.removesuffix("_SECTION") + "_SECTION"
        self.exclude(single, section)
        if single in self:
            return [Line(self.heads[single].number, ("0", *self.heads[single].words))] * size
        if section not in self:
            return []
        for expected, row in enumerate(self.sections[section], start=1):
            if (number := row.values()[0]) != expected:
                raise row.error(
                    f"is row {number:g} of {section}, where {expected} is due. Number them in order from 1."
                )
        return self.rows(section, size, size_key)

    def amounts(self, key: str, size: int, size_key: str = "DIMENSION") -> list[float]:
        """A table of one column that is never negative."""
        name = key.removesuffix("_SECTION")
        if name in self and f"{name}_SECTION" not in self:
            return [self.number(name)] * size
        return [row.amount(row.columns("number", name)[1], name) for row in self.table(key, size, size_key)]

    def nodes_in(self, row: Line, values: list[float]) -> list[int]:
        for value in values:
            if value != int(value) or not 1 <= value <= self.size:
                raise row.error(f"there is no node {value:g}. They are numbered 1 to {self.size}.")
        return [int(value) - 1 for value in values]

    def depots(self) -> list[int]:
        """Node 1, where a whole file names none."""
        if "DEPOT_SECTION" not in self and (self.has_end or self.is_tour):
            return [0]
        self.require("DEPOT_SECTION")
        rows = self.sections["DEPOT_SECTION"]
        depots = [node for row in rows for node in self.nodes_in(row, [x for x in row.values() if x != -1])]
        if not depots or len(set(depots)) < len(depots):
            raise self.error("DEPOT_SECTION", "must name at least one node, and each only once.")
        if len(depots) > 1 and HOMES not in self:
            raise InputError(f"Several depots need a {HOMES} that gives each vehicle its own. Add one.")
        return sorted(depots)
