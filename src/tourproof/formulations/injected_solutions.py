"""Writes an injected solution into the network. One rule is left to a back end: `required_shipments`."""

from dataclasses import replace
from itertools import pairwise

from tourproof.formulations.network import Network, VehicleClass
from tourproof.model import InjectedRoute, InjectedStop, InputError, Problem


def required_shipments(problem: Problem) -> list[int]:
    """Those that a plan must perform. Skipping one is infeasible, whatever its penalty."""
    return sorted({stop.shipment for route in problem.injected.routes for stop in route.prefix})


def nodes_of(network: Network, stops: tuple[InjectedStop, ...]) -> list[int]:
    return [network.side(stop.shipment, stop.is_pickup)[stop.alternative] for stop in stops]


def check_injection(problem: Problem) -> None:
    """A request's reader leaves out what is ignored. A problem that was built or edited by hand may not."""
    for number, route in enumerate(problem.injected.routes):
        field = f"injected.routes[{number}]"
        if problem.vehicles[route.vehicle].ignore:
            raise InputError(f"{field} is for vehicle {route.vehicle}, which is ignored. Remove the route.")
        for stop in route.prefix:
            if problem.shipments[stop.shipment].ignore:
                raise InputError(
                    f"{field} keeps shipment {stop.shipment}, which is ignored. Remove its stops."
                )


def impose_injection(network: Network, each: VehicleClass) -> None:
    """Leave the class only the routes that the injection allows. A vehicle that it holds is a class alone."""
    injected = network.problem.injected
    barred = set(injected.skipped)
    for route in injected.routes:
        if route.vehicle not in each.vehicles:
            barred |= route.bound_shipments
        elif route.keeps_order:
            _keep_order(network, each, route)
            _keep_times(network, each, route)
    _remove(each, [index for index, node in enumerate(network.nodes) if node.shipment in barred])


def _keep_order(network: Network, each: VehicleClass, route: InjectedRoute) -> None:
    prefix = nodes_of(network, route.prefix)
    if route.is_closed:
        unwanted = set(range(len(network.nodes)))
    else:
        unwanted = {node for stop in route.prefix for node in network.side(stop.shipment, stop.is_pickup)}
    _remove(each, sorted(unwanted - set(prefix)))
    for i, j in pairwise([network.start, *prefix, *([network.end] if route.is_closed else [])]):
        is_possible = each.arcs[i, j]
        each.arcs[i, :] = each.arcs[:, j] = False
        each.arcs[i, j] = is_possible


def _keep_times(network: Network, each: VehicleClass, route: InjectedRoute) -> None:
    """The window that holds a fixed time shrinks to it, and keeps its soft costs."""
    path = [network.start, *nodes_of(network, route.prefix), network.end]
    for event, time in route.fixed_times.items():
        node = path[event]
        if each.first_open(node, time) != time:
            _remove(each, [node])
            continue
        window = next(window for window in each.windows[node] if time <= window.end)
        each.windows[node] = (replace(window, start=time, end=time),)
        each.earliest[node] = each.latest[node] = time


def _remove(each: VehicleClass, nodes: list[int]) -> None:
    each.arcs[nodes, :] = each.arcs[:, nodes] = False
