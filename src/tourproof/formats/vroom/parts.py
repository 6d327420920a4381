"""VROOM's jobs, shipments and vehicles, in its own terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from tourproof.formats.vroom.entry import Entry, Window, is_number, listed, window

Place = int | tuple[float, float]
"""An index of the matrices, or else a longitude and a latitude."""
AND = " and "
"""A shipment's label joins those of its tasks, by which a solution is matched."""


@dataclass(frozen=True, slots=True)
class Task:
    entry: Entry
    label: str
    place: Place
    windows: list[Window]
    setups: Mapping[str | None, int]
    """By the vehicle's type, and under None for all others."""
    services: Mapping[str | None, int]

    def times(self, vehicle: "Vehicle") -> tuple[int, int]:
        """Its setup and its service."""
        kind = vehicle.type
        return self.setups.get(kind, self.setups[None]), self.services.get(kind, self.services[None])


@dataclass(frozen=True, slots=True)
class Order:
    """A job or a shipment."""

    entry: Entry
    pickup: Task | None
    delivery: Task | None
    amounts: list[int]
    skills: frozenset[int]
    priority: int

    @property
    def tasks(self) -> list[Task]:
        return [task for task in (self.pickup, self.delivery) if task]


@dataclass(frozen=True, slots=True)
class Vehicle:
    entry: Entry
    start: Place | None
    end: Place | None
    profile: str
    type: str
    speed_factor: float
    window: Window | None
    capacity: list[int]
    skills: frozenset[int]
    costs: Mapping[str, int]
    breaks: list[Entry]


def task_label(kind: str, number: int) -> str:
    return f"{kind} {number}"


def read_vehicles(root: Entry, has_matrices: bool) -> list[Vehicle]:
    if not (entries := root.parts("vehicles")):
        raise root.error("vehicles", "is missing or empty. Give at least one vehicle.")
    _check_ids(entries)
    vehicles = [_vehicle(entry, has_matrices) for entry in entries]
    for each in vehicles:
        _amounts(each.entry, "capacity", len(vehicles[0].capacity), is_needed=True)
    return vehicles


def read_orders(root: Entry, has_matrices: bool, kinds: int) -> list[Order]:
    """The jobs, and then the shipments."""
    jobs, orders = root.parts("jobs"), []
    _check_ids(jobs)
    for entry in jobs:
        if entry.get("amount") is not None and {"delivery", "pickup"} & entry.values.keys():
            raise entry.error("amount", "is the old name of `delivery`. Keep only `delivery` and `pickup`.")
        given = _amounts(entry, "amount" if "amount" in entry.values else "delivery", kinds)
        taken, task = _amounts(entry, "pickup", kinds), _task(entry, "job", has_matrices)
        if any(given) and any(taken):
            raise entry.error(
                "pickup",
                "is not supported beside a delivery in one job. "
                "Two jobs at that place, one for each, give a lower bound.",
            )
        orders.append(_order(entry, task, None, taken) if any(taken) else _order(entry, None, task, given))
    pairs = []
    for entry in root.parts("shipments"):
        for kind in ("pickup", "delivery"):
            entry.needed(kind)
        pickup, delivery = (_task(entry.part(kind), kind, has_matrices) for kind in ("pickup", "delivery"))
        pairs.append((pickup.entry, delivery.entry))
        orders.append(_order(entry, pickup, delivery, _amounts(entry, "amount", kinds)))
    for steps in zip(*pairs, strict=True):
        _check_ids(steps)
    return orders


def _order(entry: Entry, pickup: Task | None, delivery: Task | None, amounts: list[int]) -> Order:
    return Order(entry, pickup, delivery, amounts, frozenset(entry.wholes("skills")), entry.whole("priority"))


def _task(entry: Entry, kind: str, has_matrices: bool) -> Task:
    if (place := _place(entry, "location", has_matrices)) is None:
        raise entry.error("location_index" if has_matrices else "location", "is missing. Add it.")
    setups, services = _by_type(entry, "setup"), _by_type(entry, "service")
    return Task(entry, task_label(kind, entry.id()), place, entry.windows(), setups, services)


def _by_type(entry: Entry, key: str) -> dict[str | None, int]:
    own = entry.part(f"{key}_per_type")
    times: dict[str | None, int] = {kind: own.whole(kind) for kind in own.values}
    return {**times, None: entry.whole(key)}


def _vehicle(entry: Entry, has_matrices: bool) -> Vehicle:
    start, end = _place(entry, "start", has_matrices), _place(entry, "end", has_matrices)
    if start is None and end is None:
        raise entry.error("start_index" if has_matrices else "start", "is missing. Give a start or an end.")
    if not (is_number(factor := entry.get("speed_factor", 1)) and 0.01 <= factor <= 5):
        raise entry.error("speed_factor", "must be a number from 0.01 to 5.")
    hours, costs = entry.get("time_window"), entry.part("costs")
    defaults = {"fixed": 0, "per_hour": 3600, "per_task_hour": 0, "per_km": 0}
    return Vehicle(
        entry,
        start,
        end,
        entry.text("profile", "car") or "car",
        entry.text("type"),
        factor,
        None if hours is None else window(hours, entry.at("time_window")),
        entry.wholes("capacity"),
        frozenset(entry.wholes("skills")),
        {key: costs.whole(key, default) for key, default in defaults.items()},
        entry.parts("breaks"),
    )


def _place(entry: Entry, key: str, has_matrices: bool) -> Place | None:
    """As in VROOM, coordinates count only without matrices, and indices only with them."""
    point, index = entry.get(key), entry.get(f"{key}_index")
    if point is None and index is None:
        return None
    if has_matrices:
        if index is None:
            raise entry.error(f"{key}_index", "is missing. With matrices, every place needs its index.")
        return entry.whole(f"{key}_index")
    if point is None:
        raise entry.error(key, "is missing. Give its coordinates, or give matrices for the indices.")
    degrees = listed(point, entry.at(key))
    is_pair = len(degrees) == 2 and all(map(is_number, degrees))
    if not (is_pair and abs(degrees[0]) <= 180 and abs(degrees[1]) <= 90):
        raise entry.error(key, "must be [longitude, latitude], within ±180 and ±90 degrees.")
    return float(degrees[0]), float(degrees[1])


def _amounts(entry: Entry, key: str, kinds: int, is_needed: bool = False) -> list[int]:
    amounts = entry.wholes(key)
    if len(amounts) != kinds and (amounts or is_needed):
        raise entry.error(
            key, f"has {len(amounts)} values, and vehicles[0].capacity {kinds}. Make them agree."
        )
    return amounts


def _check_ids(entries: Iterable[Entry]) -> None:
    seen: dict[int, Entry] = {}
    for entry in entries:
        if (other := seen.setdefault(entry.id(), entry)) is not entry:
            raise entry.error("id", f"is {entry.id()}, as is that of {other.path}. Give each its own.")
