"""Says what a VROOM input asks for that is not applied, or that is applied otherwise than in VROOM."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from tourproof.formats.vroom.entry import Entry
from tourproof.formats.vroom.parts import Order, Vehicle
from tourproof.model.errors import Notice


def warnings_about(
    root: Entry, orders: Sequence[Order], vehicles: Sequence[Vehicle], unfit: Sequence[str]
) -> Iterator[str]:
    """Once all else is read. `unfit` has the paths of the orders that no vehicle can serve."""
    if unfit:
        yield Notice.about(unfit, "is skipped: no vehicle has its skills, or works in its time windows.")
    if len({len(order.tasks) for order in orders}) > 1:
        yield "If not all can be served, a skipped shipment counts as one job here, and as two in VROOM."
    if seeded := [each.entry.at("steps") for each in vehicles if each.entry.get("steps")]:
        yield Notice.about(seeded, "is not applied: it binds no plan. Give a solution to `--start`.")
    yield from _unknown_types(orders, {each.type for each in vehicles})
    yield from _unknown_keys(root)


def _unknown_types(orders: Sequence[Order], types: set[str]) -> list[Notice]:
    paths: dict[str, list[str]] = defaultdict(list)
    for task in (task for order in orders for task in order.tasks):
        for key, times in (("setup_per_type", task.setups), ("service_per_type", task.services)):
            for kind in times:
                if kind is not None and kind not in types:
                    paths[kind].append(task.entry.at(key))
    return [
        Notice.about(each, f"names the type {kind[:60]!r}, which no vehicle has. Check its spelling.")
        for kind, each in paths.items()
    ]


def _unknown_keys(root: Entry) -> list[Notice]:
    """VROOM passes over them, so files carry their users' own."""
    paths: dict[tuple[str, str], list[str]] = defaultdict(list)
    for path, like in root.unread():
        paths[re.sub(r"\[\d+\]", "", path), like].append(path)
    return [
        Notice.about(
            each, "is not applied: it is no key of VROOM's input." + f" Did you mean {like}?" * bool(like)
        )
        for (_, like), each in paths.items()
    ]
