"""The places and the travel of a VROOM input: its matrices, or else its coordinates."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourproof.formats.geometry import check_size
from tourproof.formats.vroom.entry import Entry, listed, whole
from tourproof.formats.vroom.horizon import Horizon
from tourproof.formats.vroom.parts import Place, Task, Vehicle

Fields = dict[str, Any]
_MODES = {
    **dict.fromkeys(("car", "driving", "driving-car", "auto"), "DRIVING"),
    **dict.fromkeys(("foot", "walking", "foot-walking", "pedestrian"), "WALKING"),
}
_LARGEST_CELL = 2**32 - 1


def place_tag(place: Place) -> str:
    return f"place {place}" if isinstance(place, int) else f"place {place[0]},{place[1]}"


def _pace(vehicle: Vehicle) -> int:
    """VROOM counts time in hundredths of a second. So many stand for each second of its matrix."""
    return math.floor(100 / vehicle.speed_factor + 0.5)


def _rates(vehicle: Vehicle) -> Fields:
    return {"costPerTraveledHour": vehicle.costs["per_hour"], "costPerKilometer": vehicle.costs["per_km"]}


class Coordinates:
    """The travel is left to the request's reader."""

    def __init__(self, vehicles: Sequence[Vehicle]) -> None:
        self.warnings: list[str] = []
        self.model: Fields = {}
        self.has_long_trips = False
        profiles = {each.profile for each in vehicles}
        for each in vehicles:
            if each.profile not in _MODES and len(profiles) > 1:
                remedy = "Give matrices, or use only car and foot."
                raise each.entry.error(
                    "profile", f"{each.profile!r} is not supported beside others. {remedy}"
                )
        if not profiles <= _MODES.keys():
            self.warnings.append(
                f"The profile {vehicles[0].profile!r} is taken for driving. Give `--osrm` its server."
            )
        if any(_pace(each) % 100 for each in vehicles):
            self.warnings.append(
                "With speed_factor, each trip is rounded to a whole second, which VROOM does not do."
            )

    def of_task(self, task: Task) -> Fields:
        return _location("arrival", task.place)

    def of_vehicle(self, vehicle: Vehicle) -> Fields:
        fields = _location("start", vehicle.start) | _location("end", vehicle.end) | _rates(vehicle)
        if _MODES.get(vehicle.profile) == "WALKING":
            fields["travelMode"] = "WALKING"
        if _pace(vehicle) != 100:
            fields["travelDurationMultiple"] = _pace(vehicle) / 100
        return fields


def _location(end: str, place: Place | None) -> Fields:
    return (
        {f"{end}Location": {"latitude": place[1], "longitude": place[0]}} if isinstance(place, tuple) else {}
    )


class Matrices:
    """One for each profile and speed, with only the places in use."""

    def __init__(
        self, root: Entry, vehicles: Sequence[Vehicle], tasks: Sequence[Task], horizon: Horizon
    ) -> None:
        self.warnings: list[str] = []
        self.has_long_trips = False
        self._users: dict[Place | None, str] = {task.place: task.entry.at("location_index") for task in tasks}
        for each in vehicles:
            self._users |= {each.start: each.entry.at("start_index"), each.end: each.entry.at("end_index")}
        self._places = sorted(place for place in self._users if isinstance(place, int))
        check_size(len(self._places))
        self._profiles = self._read(root, {each.profile for each in vehicles})
        for each in vehicles:
            self._check(each)
        kinds = {self._kind(each): each for each in vehicles}
        self._tags = {kind: f"matrix {k}" for k, kind in enumerate(kinds)} if len(kinds) > 1 else {}
        tags = list(map(place_tag, self._places))
        self.model: Fields = {
            "durationDistanceMatrixSrcTags": tags,
            "durationDistanceMatrixDstTags": tags,
            "durationDistanceMatrices": [self._matrix(each, horizon) for each in kinds.values()],
        }

    def _read(self, root: Entry, used: set[str]) -> dict[str, dict[str, NDArray[np.int64]]]:
        if "matrices" not in root.values:
            return {"car": {"durations": self._cells(root, "matrix")}}
        if root.get("matrix") is not None:
            raise root.error("matrix", "is the old name of matrices.car.durations. Keep only `matrices`.")
        given = root.part("matrices")
        for profile in given.values.keys() - used:
            given.get(profile)  # No vehicle travels by it.
        profiles = {profile: given.part(profile) for profile in given.values if profile in used}
        keys = ("durations", "distances", "costs")
        return {
            profile: {key: self._cells(entry, key) for key in keys if entry.get(key) is not None}
            for profile, entry in profiles.items()
        }

    def _cells(self, entry: Entry, key: str) -> NDArray[np.int64]:
        rows = listed(entry.get(key), path := entry.at(key))
        if (last := self._places[-1]) >= len(rows):
            raise entry.error(
                key, f"has {len(rows)} rows, but {self._users[last]} is {last}. Indices start at 0."
            )
        cells = []
        for i in self._places:
            if len(row := listed(rows[i], f"{path}[{i}]")) != len(rows):
                raise entry.error(
                    key, f"has {len(rows)} rows, and {len(row)} values in row {i}. Make it square."
                )
            values = [row[j] for j in self._places]
            if set(map(type, values)) != {int} or not 0 <= min(values) <= max(values) <= _LARGEST_CELL:
                values = [whole(row[j], f"{path}[{i}][{j}]", _LARGEST_CELL) for j in self._places]
            cells.append(values)
        return np.array(cells, dtype=np.int64)

    def _check(self, vehicle: Vehicle) -> None:
        entry, given = vehicle.entry, self._profiles.get(vehicle.profile, {})
        name, is_limited = f"matrices.{vehicle.profile}", entry.limit("max_distance") is not None
        if "durations" not in given:
            raise entry.error(
                "profile", f"needs {name}.durations. Give them for all profiles, or no matrices."
            )
        if "distances" not in given and (is_limited or vehicle.costs["per_km"]):
            raise entry.error(
                "max_distance" if is_limited else "costs.per_km", f"needs {name}.distances. Add them."
            )
        if "costs" in given and (vehicle.costs["per_hour"] != 3600 or vehicle.costs["per_km"]):
            raise entry.error(
                "costs", f"has a per_hour or a per_km beside {name}.costs. Keep one of the two."
            )
        if "costs" in given and is_limited:
            raise entry.error(
                "max_distance", f"is not supported beside {name}.costs. Remove it for a lower bound."
            )

    def _kind(self, vehicle: Vehicle) -> tuple[str, int]:
        return vehicle.profile, _pace(vehicle)

    def _matrix(self, vehicle: Vehicle, horizon: Horizon) -> Fields:
        given = self._profiles[vehicle.profile]
        seconds, rest = np.divmod(given["durations"] * _pace(vehicle), 100)
        if rest.any():
            self.warnings.append(
                "With speed_factor, each trip is rounded down to a whole second. A bound holds for VROOM's "
                "problem, but a plan may cost more there, and be late, by up to a second for each trip."
            )
        if "costs" in given:
            self.warnings.append(
                f"matrices.{vehicle.profile}.costs is shown as the distance, a meter for each unit."
            )
        self.has_long_trips |= bool(seconds.max() >= horizon.span)
        rows: list[Fields] = [
            {"durations": [f"{cell}s" for cell in row]} for row in np.minimum(seconds, horizon.span).tolist()
        ]
        for row, meters in zip(
            rows, given.get("costs", given.get("distances", seconds * 0)).tolist(), strict=True
        ):
            row["meters"] = meters
        return {"rows": rows} | ({"vehicleStartTag": self._tags[self._kind(vehicle)]} if self._tags else {})

    def of_task(self, task: Task) -> Fields:
        return {"tags": [place_tag(task.place)]}

    def of_vehicle(self, vehicle: Vehicle) -> Fields:
        start, end = ([] if place is None else [place_tag(place)] for place in (vehicle.start, vehicle.end))
        own = [self._tags[self._kind(vehicle)]] if self._tags else []
        rates = {"costPerKilometer": 1000} if "costs" in self._profiles[vehicle.profile] else _rates(vehicle)
        return {"startTags": start + own, "endTags": end, **rates}
