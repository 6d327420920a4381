"""A clause in the user's labels, with the request field that it comes from."""

from collections.abc import Collection
from datetime import UTC, datetime

from tourproof.analysis.explain.clauses import Clause
from tourproof.model import Problem, RequirementMode, TimeWindow
from tourproof.validate.wording import moment, shipment_name, vehicle_name, visit_name

_DAY = 86_400
_WHERE = {
    RequirementMode.SAME_VEHICLE: "on the same route",
    RequirementMode.AT_PICKUP: "aboard at its pickup",
    RequirementMode.AT_DELIVERY: "aboard at its delivery",
}


class Wording:
    """`loads` are the kinds that matter to the conflict: a shipment's rule then says what it carries."""

    def __init__(self, problem: Problem, loads: Collection[str] = ()) -> None:
        self.problem, self.loads = problem, sorted(loads)

    def of(self, clause: Clause) -> tuple[str, str, str]:
        """Whose rule it is, what it demands, and its field."""
        problem = self.problem
        if clause.kind.startswith("injected"):
            return "injected solution", self._injected(clause), "injected_solution_constraint"
        if (index := clause.shipment) is not None:
            demand, field = self._of_shipment(clause, index)
            return shipment_name(problem, index), demand, f"model.shipments[{index}].{field}"
        if (index := clause.vehicle) is not None:
            demand, field = self._of_vehicle(clause, index)
            return vehicle_name(problem, index), demand, f"model.vehicles[{index}].{field}"
        return self._of_model(clause)

    def _of_shipment(self, clause: Clause, index: int) -> tuple[str, str]:
        shipment = self.problem.shipments[index]
        match clause.kind:
            case "mandatory":
                return f"must be served{self._cargo(index)}", "penalty_cost"
            case "time_window":
                is_pickup, alternative = clause.part
                visits = shipment.visits(is_pickup)
                side, field = ("pickup", "pickups") if is_pickup else ("delivery", "deliveries")
                which = f" {alternative}" if len(visits) > 1 else ""
                where = f' at "{label}"' if (label := visits[alternative].label) else ""
                when = self._windows(visits[alternative].windows)
                return f"its {side}{which}{where} starts {when}", f"{field}[{alternative}].time_windows"
            case "allowed_vehicles":
                names = [vehicle_name(self.problem, each) for each in sorted(shipment.allowed_vehicles or ())]
                return f"goes only on {' or '.join(names) or 'no vehicle'}", "allowed_vehicle_indices"
            case "ride_time_limit":
                longest = self._span(shipment.ride_time_limit)
                return f"takes at most {longest} from pickup to delivery", "pickup_to_delivery_time_limit"
            case "absolute_detour_limit":
                most = self._span(shipment.absolute_detour_limit)
            case _:
                most = f"{100 * (shipment.relative_detour_limit or 0):g}%"
        return f"its detour is at most {most}", f"pickup_to_delivery_{clause.kind}"

    def _cargo(self, index: int) -> str:
        shipment, parts = self.problem.shipments[index], []
        for kind in self.loads:
            amounts = [shipment.demands_at(v).get(kind, 0) for v in (*shipment.pickups, *shipment.deliveries)]
            if any(amounts):
                amount = " to ".join(map(str, sorted({min(amounts), max(amounts)})))
                parts.append(f'{amount} of "{kind}"')
        return f", with {' and '.join(parts)}" if parts else ""

    def _of_vehicle(self, clause: Clause, index: int) -> tuple[str, str]:
        vehicle, kind, part = self.problem.vehicles[index], clause.kind, clause.part
        match kind:
            case "start_time_window":
                return f"starts {self._windows(vehicle.start_windows)}", "start_time_windows"
            case "end_time_window":
                return f"ends {self._windows(vehicle.end_windows)}", "end_time_windows"
            case "unloading_policy":
                return f"unloads {vehicle.unloading_policy.replace('_', ' ')}", kind
            case "used_if_empty":
                return "runs even without visits", "used_if_route_is_empty"
            case "route_duration_limit":
                longest = self._span(vehicle.route_duration_limit.maximum)
                return f"its route lasts at most {longest}", f"{kind}.max_duration"
            case "travel_duration_limit":
                longest = self._span(vehicle.travel_duration_limit.maximum)
                return f"travels for at most {longest}", f"{kind}.max_duration"
            case "route_distance_limit":
                return f"travels at most {vehicle.distance_limit.maximum} m", f"{kind}.max_meters"
            case "break":
                pause = vehicle.breaks[part]
                when = self._windows((TimeWindow(pause.earliest_start, pause.latest_start),))
                demand = f"takes a break of {self._span(pause.min_duration)} that starts {when}"
                return demand, f"break_rule.break_requests[{part}]"
            case "break_frequency":
                rule = vehicle.break_frequencies[part]
                stretch, rest = self._span(rule.max_stretch), self._span(rule.min_duration)
                demand = f"goes at most {stretch} without a break of {rest}"
                return demand, f"break_rule.frequency_constraints[{part}]"
            case "max_load":
                demand = f'carries at most {vehicle.load_limits[part].maximum} of "{part}"'
                return demand, f'load_limits["{part}"].max_load'
        bound, side, _ = kind.split("_")
        interval = getattr(vehicle.load_limits[part], f"at_{side}")
        amount = f"at least {interval.minimum}" if bound == "min" else f"at most {interval.maximum}"
        return f'{side}s with {amount} of "{part}"', f'load_limits["{part}"].{side}_load_interval.{bound}'

    def _of_model(self, clause: Clause) -> tuple[str, str, str]:
        problem, kind, part = self.problem, clause.kind, clause.part
        match kind:
            case "global_start_time":
                return "horizon", f"nothing starts before {self._time(problem.start_time)}", f"model.{kind}"
            case "global_end_time":
                return "horizon", f"everything ends by {self._time(problem.end_time)}", f"model.{kind}"
            case "max_active_vehicles":
                return "fleet", f"at most {problem.max_active_vehicles} may make visits", f"model.{kind}"
            case "min_active_vehicles":
                return "fleet", f"at least {problem.min_active_vehicles} must make visits", ""
            case "fleet_size":
                count = sum(not vehicle.ignore for vehicle in problem.vehicles)
                return "fleet", f"has only {count} vehicle{'s' * (count != 1)}", "model.vehicles"
            case "precedence":
                return "precedence", self._precedence(part), f"model.precedence_rules[{part}]"
            case "type_incompatibility":
                clash = problem.incompatibilities[part]
                never = "are never aboard together" if clash.only_simultaneously else "never share a vehicle"
                demand = f"{_listed(clash.types, 'and')} {never}"
                return "types", demand, f"model.shipment_type_incompatibilities[{part}]"
            case "type_requirement":
                need = problem.requirements[part]
                dependent, required = _listed(need.dependent, "or"), _listed(need.required, "or")
                demand = f"{dependent} needs {required} {_WHERE[need.mode]}"
                return "types", demand, f"model.shipment_type_requirements[{part}]"
        return "plug-in", f"the family {part} holds", ""

    def _precedence(self, index: int) -> str:
        rule = self.problem.precedences[index]
        first = visit_name(self.problem, rule.first, rule.first_is_pickup)
        second = visit_name(self.problem, rule.second, rule.second_is_pickup)
        lag = "no sooner than"
        if rule.offset:
            lag = ("at least {} after" if rule.offset > 0 else "at most {} before").format(
                self._span(abs(rule.offset))
            )
        return f"{second} starts {lag} {first}"

    def _injected(self, clause: Clause) -> str:
        problem = self.problem
        if clause.vehicle is None:
            return f"skips {shipment_name(problem, clause.shipment or 0)}"
        vehicle, event = vehicle_name(problem, clause.vehicle), clause.part
        if clause.kind == "injected_vehicle":
            return f"binds {shipment_name(problem, clause.shipment or 0)} to {vehicle}"
        route = next(each for each in problem.injected.routes if each.vehicle == clause.vehicle)
        name = f"the {'end' if event else 'start'} of {vehicle}"
        if clause.shipment is not None:
            name = visit_name(problem, clause.shipment, route.stops[event - 1].is_pickup)
        if clause.kind == "injected_time":
            return f"fixes {name} at {self._time(route.fixed_times[event])}"
        if clause.shipment is None:
            return f"lets {vehicle} make no further visit"
        return f"makes {name} visit {event - 1} of {vehicle}"

    def _windows(self, windows: tuple[TimeWindow, ...]) -> str:
        if windows and windows[0].start > self.problem.end_time:
            return "in a window that closed before `now`"
        times = [(self._time(each.start), self._time(each.end)) for each in windows]
        return " or ".join(
            f"at {a}" if a == b else f"between {a.removesuffix(' UTC')} and {b}" for a, b in times
        )

    def _time(self, time: int) -> str:
        """The time of day, if it is on the horizon's first day. A benchmark keeps its own clock."""
        problem = self.problem
        if problem.convention:
            return f"{time / problem.convention.seconds_per_unit:.10g}"
        if time // _DAY != problem.start_time // _DAY:
            return moment(problem, time)
        return f"{datetime.fromtimestamp(time, UTC):%H:%M:%S}".removesuffix(":00") + " UTC"

    def _span(self, seconds: int | None) -> str:
        assert seconds is not None
        if self.problem.convention:
            return self._time(seconds)
        return f"{seconds // 60} min" if seconds and not seconds % 60 else f"{seconds} s"


def _listed(types: Collection[str], word: str) -> str:
    return f" {word} ".join(f'"{name}"' for name in sorted(types))
