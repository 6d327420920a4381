"""Plug-in families that restate built-in ones, so that the exhaustive search knows their optima.

Each function registers its family. From a seed it gives a problem that uses it, and an equal one without.
"""

import random
from dataclasses import replace

from immutabledict import immutabledict

import tourproof
from tests.decompose.rich_problems import with_features
from tourproof import Charge, Component, Family, Violation
from tourproof.model import LoadInterval, LoadLimit


def _alike(problem, vehicle):
    return None


def _with_visits(problem, side, change):
    shipments = (replace(s, **{side: tuple(map(change, getattr(s, side)))}) for s in problem.shipments)
    return replace(problem, shipments=tuple(shipments))


def few_deliveries(seed, backend):
    """A route makes only so many deliveries, as if each took one unit of a load from the start."""
    most = random.Random(seed).choice((1, 1, 2))

    def check(problem, itineraries):
        for each in itineraries:
            if sum(not stop.is_pickup for stop in each.route.stops) > most:
                yield Violation(rule="few_deliveries", message="Too many.", vehicle=each.route.vehicle)

    def encode(skeleton):
        nodes = [index for index, node in enumerate(skeleton.network.nodes) if not node.is_pickup]
        if backend == "decompose":
            # Tenths do not add up exactly.
            skeleton.limit(dict.fromkeys(nodes, 0.1), most / 10)
            return
        for layer in skeleton.layers:
            skeleton.add(layer.visits_any(nodes) <= most)

    tourproof.register(
        Family("few_deliveries", check=check, vehicle_key=_alike),
        Component("few_deliveries", "sum", (backend,), encode),
    )
    problem = with_features(seed, (), 5, shipments=3)
    limits = {"drops": LoadLimit(at_start=LoadInterval(0, most))}
    equal = replace(
        _with_visits(problem, "deliveries", lambda v: replace(v, demands=v.demands.set("drops", 1))),
        vehicles=tuple(replace(v, load_limits=v.load_limits.update(limits)) for v in problem.vehicles),
    )
    return problem.with_family("few_deliveries", most), equal


def tolls(seed):
    """What a shipment costs on each vehicle."""
    equal = with_features(seed, ["costs_per_vehicle"], 4, shipments=3)
    costs = [each.vehicle_costs for each in equal.shipments]

    def check(problem, itineraries):
        for route in (each.route for each in itineraries):
            amount = sum(costs[index].get(route.vehicle, 0.0) for index in {s.shipment for s in route.stops})
            yield Charge(key="tolls", amount=amount, vehicle=route.vehicle)

    def encode(skeleton):
        for layer in skeleton.layers:
            for index in skeleton.network.shipments:
                skeleton.charge(costs[index].get(layer.vehicles[0], 0.0), layer.serves(index))

    tourproof.register(Family("tolls", check=check), Component("tolls", "linear", ("cpsat",), encode))
    free = tuple(replace(each, vehicle_costs=immutabledict()) for each in equal.shipments)
    return replace(equal, shipments=free).with_family("tolls", True), equal


def appointments(seed):
    """The hard and soft windows of deliveries."""
    wanted = ["time_windows", "soft_windows"]
    equal = with_features(seed, wanted, 4, shipments=2 + seed % 2, barred=["multiple_windows"])

    def windows(shipment, is_pickup, alternative):
        return () if is_pickup else equal.shipments[shipment].deliveries[alternative].windows

    def misses(window, time):
        """Each rate by the second, and the seconds that it applies to if they are positive."""
        if window.soft_start is not None:
            yield window.cost_per_hour_early / 3600, window.soft_start - time
        if window.soft_end is not None:
            yield window.cost_per_hour_late / 3600, time - window.soft_end

    def check(problem, itineraries):
        for vehicle, stop in ((each.route.vehicle, s) for each in itineraries for s in each.route.stops):
            for window in windows(stop.shipment, stop.is_pickup, stop.alternative):
                if not window.start <= stop.start_time <= window.end:
                    yield Violation(rule="appointments", message="Missed.", vehicle=vehicle)
                for rate, seconds in misses(window, stop.start_time):
                    yield Charge(key="appointments", amount=rate * max(0, seconds), vehicle=vehicle)

    def encode(skeleton):
        model, nodes = skeleton.model, skeleton.network.nodes
        for index in {node for layer in skeleton.layers for node in layer.visits}:
            for window in windows(nodes[index].shipment, nodes[index].is_pickup, nodes[index].alternative):
                time, is_made = skeleton.times[index] + equal.start_time, skeleton.visited[index]
                model.add_linear_constraint(time, window.start, window.end).only_enforce_if(is_made)
                for rate, seconds in misses(window, time):
                    missed = model.new_int_var(0, equal.end_time - equal.start_time, "missed")
                    model.add(missed >= seconds).only_enforce_if(is_made)
                    skeleton.charge(rate, missed)

    tourproof.register(
        Family("appointments", check=check, vehicle_key=_alike),
        Component("appointments", "times", ("cpsat",), encode),
    )
    problem = _with_visits(equal, "deliveries", lambda visit: replace(visit, windows=()))
    return problem.with_family("appointments", True), equal


def idleness(problem, is_barred, fee):
    """A vehicle without visits breaks the rule, or pays the fee. No built-in family says that."""

    def check(problem, itineraries):
        idle = len(problem.vehicles) - sum(bool(each.calls) for each in itineraries)
        yield Charge(key="idleness", amount=fee * idle)
        if idle and is_barred:
            yield Violation(rule="idleness", message="A vehicle is idle.")

    def encode(skeleton):
        for layer in skeleton.layers:
            skeleton.charge(fee, len(layer.vehicles) - layer.active)
            if is_barred:
                skeleton.add(layer.active == len(layer.vehicles))

    tourproof.register(
        Family("idleness", check=check, vehicle_key=_alike),
        Component("idleness", "count", ("cpsat",), encode),
    )
    return problem.with_family("idleness", True)
