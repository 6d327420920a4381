"""The part of the horizon that an optimal plan needs. The default horizon, a year, makes useless big-Ms."""

import numpy as np

from tourproof.formulations.network import Network


def needed_span(network: Network) -> tuple[int, int]:
    """For every plan there is one within these two moments that has the same routes and costs no more.

    After the last moment at which anything opens, delete each second in which no vehicle travels, serves or
    rests as it must, and no precedence offset runs. That breaks no built-in rule and raises no cost.
    The same holds backward, before the first moment at which anything closes.
    """
    problem = network.problem
    opens, closes = [problem.start_time], [problem.end_time]
    # Fixed times are windows of a class, also where the problem is a part without its injected solution.
    for window in (window for each in network.classes for windows in each.windows for window in windows):
        opens.append(max(window.start, window.soft_start or window.start))
        closes.append(window.end if window.soft_end is None else min(window.end, window.soft_end))

    work = sum(max(0, rule.offset) for rule in problem.precedences)
    leaving = np.zeros(network.end + 1, dtype=np.int64)
    for each in network.classes:
        longest = np.where(each.arcs, each.gap, 0).max(axis=1)
        leaving = np.maximum(leaving, longest)
        to_count = max((rule.min_duration for rule in each.vehicle.break_frequencies), default=0)
        rest = sum(max(request.min_duration, to_count) for request in each.vehicle.breaks)
        work += len(each.vehicles) * (int(longest[network.start]) + rest)
        opens += [request.earliest_start for request in each.vehicle.breaks]
        closes += [request.latest_start for request in each.vehicle.breaks]
    work += int(leaving[: network.start].sum())

    first, last = min(max(opens), min(closes)) - work, max(opens) + work
    return max(problem.start_time, first), min(problem.end_time, last)
