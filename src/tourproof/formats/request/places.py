"""Numbers the places of a request, and finds the travel between them. Each source of travel is a class."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from tourproof.formats.geometry import great_circle
from tourproof.formats.roads import Addresses, Server, Waypoint, servers_at
from tourproof.formats.roads.avoiding import CLASSES
from tourproof.formats.roads.network import road_travel
from tourproof.formats.roads.snapping import Name
from tourproof.model import InputError, Matrix, Travel
from tourproof.validate.request import Message, Report
from tourproof.validate.request.report import global_span


class Places(Protocol):
    warnings: list[str]
    """What the user should know about the travel. It is complete once `travel` has been called."""

    def of_visit(self, visit: Message) -> tuple[int, int]:
        """Its arrival and departure places."""

    def of_vehicle(self, vehicle: Message) -> tuple[int | None, int | None, int]:
        """Its start, its end and its matrix."""

    def travel(self) -> Travel:
        """The travel between all the places named so far."""


def places_for(request: Message, speed: float = 10.0, osrm: Addresses | None = None) -> Places:
    """The request's own matrices or geodesic setting; failing those, roads; else great circles at `speed`."""
    if not 0.01 <= speed <= 1e6:
        raise InputError(f"The speed is {speed}. Give meters a second, from 0.01 to a million.")
    servers = servers_at(osrm or ())
    places: Places
    if request.model.duration_distance_matrices:
        places, own = TaggedPlaces(request.model), "has matrices"
    elif request.use_geodesic_distances:
        places, own = (
            GeodesicPlaces(request, request.geodesic_meters_per_second),
            "sets use_geodesic_distances",
        )
    elif servers:
        return OsrmPlaces(request, servers)
    else:
        places = GeodesicPlaces(request, speed)
        places.warnings.append(
            f"The request has no matrix, so travel is geodesic at {speed:g} m/s: "
            "costs and proofs are about those distances, not about roads."
        )
    if servers:
        places.warnings.append(f"The OSRM server is not used, since the request {own}.")
    return places


class TaggedPlaces:
    """The rows and columns of the request's own matrices."""

    def __init__(self, model: Message) -> None:
        self.warnings: list[str] = []
        self._matrices = model.duration_distance_matrices
        self._rows = {tag: row for row, tag in enumerate(model.duration_distance_matrix_src_tags)}
        self._columns = {tag: column for column, tag in enumerate(model.duration_distance_matrix_dst_tags)}
        self._by_start_tag = {matrix.vehicle_start_tag: k for k, matrix in enumerate(self._matrices)}

    def of_visit(self, visit: Message) -> tuple[int, int]:
        arrival, departure = _find(visit.tags, self._columns), _find(visit.tags, self._rows)
        assert arrival is not None and departure is not None, "validation matches each visit's tags"
        return arrival, departure

    def of_vehicle(self, vehicle: Message) -> tuple[int | None, int | None, int]:
        matrix = _find(vehicle.start_tags, self._by_start_tag) or 0
        return _find(vehicle.start_tags, self._rows), _find(vehicle.end_tags, self._columns), matrix

    def travel(self) -> Travel:
        source = "the request's matrix" if len(self._matrices) == 1 else "the request's matrices"
        return Travel(tuple(map(self._matrix, self._matrices)), source)

    def _matrix(self, matrix: Message) -> Matrix:
        seconds = np.array([row.durations for row in matrix.rows], dtype=np.int64)
        meters = np.zeros(seconds.shape)
        for index, row in enumerate(matrix.rows):
            if len(row.meters):
                meters[index] = row.meters
        return Matrix(seconds, meters)


def _find(tags: Iterable[str], indices: Mapping[str, int]) -> int | None:
    return next((indices[tag] for tag in tags if tag in indices), None)


class _MapPlaces(ABC):
    """Distinct coordinates."""

    def __init__(self, request: Message) -> None:
        self.warnings: list[str] = []
        self._request = request
        self._places: dict[Waypoint, int] = {}
        self._names: list[Name] = []
        self._report = Report()

    def of_visit(self, visit: Message) -> tuple[int, int]:
        arrival, departure = self._place(visit, "arrival"), self._place(visit, "departure")
        if arrival is None:
            self._report.add(44, visit.path, "has no place. Give it an arrival_location, or use matrices.")
            return 0, 0
        return arrival, arrival if departure is None else departure

    def of_vehicle(self, vehicle: Message) -> tuple[int | None, int | None, int]:
        return self._place(vehicle, "start"), self._place(vehicle, "end"), self._matrix_of(vehicle)

    def travel(self) -> Travel:
        self._report.conclude()
        return replace(
            self._measure(),
            route_polylines=self._request.populate_polylines,
            transition_polylines=self._request.populate_transition_polylines,
        )

    def _place(self, owner: Message, end: str) -> int | None:
        waypoint = getattr(owner, f"{end}_waypoint")
        if waypoint.place_id:
            self._report.add(
                0,
                waypoint.at("place_id"),
                f"the place {waypoint.place_id!r} has no coordinates offline. Give its latitude and "
                "longitude or a matrix, or check a response with `--travel recorded`.",
            )
            return 0
        if (point := _point(owner, end)) is None:
            return None
        place = self._places.setdefault(Waypoint(*point, *self._approach(waypoint)), len(self._places))
        if place == len(self._names):
            self._names.append(Name(owner.path, end))
        return place

    def _approach(self, waypoint: Message) -> tuple[int | None, bool]:
        return None, False

    def _matrix_of(self, vehicle: Message) -> int:
        return 0

    @abstractmethod
    def _measure(self) -> Travel: ...


class GeodesicPlaces(_MapPlaces):
    """Coordinates joined by great circles."""

    def __init__(self, request: Message, speed: float) -> None:
        super().__init__(request)
        self._speed = speed

    def _measure(self) -> Travel:
        points = tuple((each.latitude, each.longitude) for each in self._places)
        meters = great_circle(points)
        seconds = np.floor(meters / self._speed + 0.5).astype(np.int64)
        return Travel((Matrix(seconds, meters),), f"geodesic at {self._speed:g} m/s", points)


class OsrmPlaces(_MapPlaces):
    """Coordinates with their heading and side of the road, and a matrix for each way to travel."""

    def __init__(self, request: Message, servers: Mapping[str, Server]) -> None:
        super().__init__(request)
        self._servers = servers
        self._profiles: dict[tuple[str, tuple[str, ...]], int] = {}

    def _approach(self, waypoint: Message) -> tuple[int | None, bool]:
        return waypoint.location.heading, waypoint.side_of_road

    def _matrix_of(self, vehicle: Message) -> int:
        mode = "walking" if vehicle.travel_mode == "WALKING" else "driving"
        avoided = tuple(kind for name, kind in CLASSES.items() if getattr(vehicle.route_modifiers, name))
        # In the API, these three apply only to motor vehicles.
        profile = (mode, avoided if mode == "driving" else ())
        if mode not in self._servers and profile not in self._profiles:
            remedy = f"Add `--osrm {mode}=URL`."
            self._report.add(0, vehicle.at("travel_mode"), f"there is no OSRM server for {mode}. {remedy}")
        return self._profiles.setdefault(profile, len(self._profiles))

    def _measure(self) -> Travel:
        model = self._request.model
        start, end = global_span(model)
        quickest = min([1.0, *(vehicle.travel_duration_multiple or 1.0 for vehicle in model.vehicles)])
        servers = [replace(self._servers[mode], exclude=avoided) for mode, avoided in self._profiles]
        # A trip without a road outlasts the whole horizon, even for the quickest vehicle.
        never = math.ceil((end - start + 1) / quickest)
        travel, doubts = road_travel(
            servers or [*self._servers.values()][:1], [*self._places], self._names, never
        )
        self.warnings += doubts
        return travel


class RoadPlaces:
    """Places and kinds of vehicle as a road network tells them apart. The travel comes from elsewhere."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._places: dict[Hashable, int] = {}
        self._profiles: dict[Hashable, int] = {}

    def of_visit(self, visit: Message) -> tuple[int, int]:
        arrival, departure = self._place(visit, "arrival"), self._place(visit, "departure")
        if arrival is None:
            arrival = self._places.setdefault(visit.path, len(self._places))
        return arrival, arrival if departure is None else departure

    def of_vehicle(self, vehicle: Message) -> tuple[int | None, int | None, int]:
        avoids = [
            getattr(vehicle.route_modifiers, f"avoid_{x}") for x in ("tolls", "highways", "ferries", "indoor")
        ]
        mode = vehicle.travel_mode.replace("TRAVEL_MODE_UNSPECIFIED", "DRIVING")
        profile = self._profiles.setdefault((mode, *avoids), len(self._profiles))
        return self._place(vehicle, "start"), self._place(vehicle, "end"), profile

    def travel(self) -> Travel:
        return Travel((), "roads")

    def _place(self, owner: Message, end: str) -> int | None:
        waypoint = getattr(owner, f"{end}_waypoint")
        where = waypoint.place_id or _point(owner, end)
        approach = (waypoint.location.heading, waypoint.side_of_road, waypoint.vehicle_stopover)
        return None if where is None else self._places.setdefault((where, approach), len(self._places))


def _point(owner: Message, end: str) -> tuple[float, float] | None:
    if owner.has(f"{end}_location"):
        point = getattr(owner, f"{end}_location")
    elif owner.has(f"{end}_waypoint"):
        point = getattr(owner, f"{end}_waypoint").location.lat_lng
    else:
        return None
    return point.latitude, point.longitude
