"""VROOM's tasks as visits: their setup, their times by type of vehicle, and the cost of those times."""

from collections import Counter
from collections.abc import Sequence

from tourproof.formats.vroom.horizon import Horizon
from tourproof.formats.vroom.parts import Place, Task, Vehicle
from tourproof.formats.vroom.travel import Coordinates, Fields, Matrices, place_tag


class Visits:
    """A setup is spared when the vehicle is at the place already.

    Where that can happen, the task has a second alternative without it, which no trip from elsewhere reaches.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        vehicles: Sequence[Vehicle],
        travel: Coordinates | Matrices,
        horizon: Horizon,
    ) -> None:
        self._vehicles, self._travel, self._horizon = vehicles, travel, horizon
        users = Counter([*(task.place for task in tasks), *(each.start for each in vehicles)])
        self._shared = {task.place: None for task in tasks if users[task.place] > 1 and self._has_setup(task)}
        self._types: dict[tuple[int, ...], str] = {}

    def _has_setup(self, task: Task) -> bool:
        return any(task.setups.values()) and any(task.times(each)[0] for each in self._vehicles)

    def of(self, task: Task) -> tuple[list[Fields], list[float]]:
        """The alternatives, and what the task's time costs on each vehicle besides their own costs."""
        times = [task.times(each) for each in self._vehicles]
        rates = [each.costs["per_task_hour"] / 3600 for each in self._vehicles]
        full = self._visit(task, list(map(sum, times)))
        if not (task.place in self._shared and self._has_setup(task)):
            return [full], [rate * sum(both) for rate, both in zip(rates, times, strict=True)]
        if len(setup_costs := {rate * setup for rate, (setup, _) in zip(rates, times, strict=True)}) > 1:
            raise task.entry.error(
                "setup",
                "is not supported at a shared place when its cost differs among the vehicles. "
                "Remove it or their per_task_hour for a lower bound.",
            )
        spared = self._visit(task, [service for _, service in times])
        spared["tags"] = [*spared["tags"], _spared_tag(task.place)]
        costs = [rate * service for rate, (_, service) in zip(rates, times, strict=True)]
        return [full | {"cost": setup_costs.pop()}, spared], costs

    def _visit(self, task: Task, seconds: list[int]) -> Fields:
        least = min(seconds)
        visit: Fields = {"label": task.entry.text("description"), "duration": self._horizon.duration(least)}
        visit |= self._travel.of_task(task)
        visit["timeWindows"] = self._horizon.windows(task.windows)
        if task.place in self._shared:
            visit["tags"] = [place_tag(task.place)]
        if any(extras := tuple(each - least for each in seconds)):
            visit["visitTypes"] = [self._types.setdefault(extras, f"times of {task.label}")]
        return visit

    def of_vehicle(self, index: int) -> Fields:
        """Once all tasks are made."""
        vehicle = self._vehicles[index]
        fields = self._travel.of_vehicle(vehicle)
        if vehicle.start in self._shared:
            fields.setdefault("startTags", [place_tag(vehicle.start)])
        fields["extraVisitDurationForVisitType"] = {
            name: self._horizon.duration(extras[index])
            for extras, name in self._types.items()
            if extras[index]
        }
        return fields

    def transition_attributes(self) -> list[Fields]:
        never = self._horizon.duration(self._horizon.span)
        return [
            {"excludedSrcTag": place_tag(place), "dstTag": _spared_tag(place), "delay": never}
            for place in self._shared
        ]


def _spared_tag(place: Place) -> str:
    return f"no setup at {place_tag(place)}"
