"""What a vehicle does from moment to moment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tourproof.model import Break, Call, Itinerary, Problem, Transition
from tourproof.report.wording import Units, amounts, call_name, preferred


@dataclass(frozen=True)
class Span:
    kind: str
    """travel, waiting, delay, break, pickup or delivery."""
    start: int
    end: int
    position: int | None = None
    """Of the visit, or of the transition that it is part of. A break has none."""


def spans(itinerary: Itinerary) -> list[Span]:
    """They fill the route without overlap. Breaks may also lie before and after it."""
    breaks = sorted(itinerary.route.breaks, key=lambda each: each.start_time)
    found = [Span("break", each.start_time, each.start_time + each.duration) for each in breaks]
    for position, transition in enumerate(itinerary.transitions):
        found += [span for span in _between(transition, position, breaks) if span.start < span.end]
    for position, call in enumerate(itinerary.calls):
        start = call.stop.start_time
        found.append(Span(kind_of(call), start, start + call.duration, position))
    return sorted(found, key=lambda span: (span.start, span.end))


def _between(transition: Transition, position: int, breaks: Sequence[Break]) -> Iterator[Span]:
    """A plan does not say when a vehicle waits. Here it travels first, stopping only for breaks."""
    now, arrival, to_go = transition.start_time, transition.end_time - transition.delay, transition.travel
    pauses = [(each.start_time, each.duration) for each in breaks if now <= each.start_time < arrival]
    for until, pause in (*pauses, (arrival, 0)):
        driven = min(to_go, until - now)
        yield Span("travel", now, now + driven, position)
        yield Span("waiting", now + driven, until, position)
        now, to_go = until + pause, to_go - driven
    yield Span("delay", arrival, transition.end_time, position)


def kind_of(call: Call) -> str:
    return "pickup" if call.stop.is_pickup else "delivery"


def extent(*itineraries: Itinerary) -> tuple[int, int]:
    """The first and the last moment of some routes, at least a second apart."""
    routes = [each.route for each in itineraries]
    times = [time for route in routes for time in (route.start_time, route.end_time)]
    for route in routes:
        times += [each.start_time + part for each in route.breaks for part in (0, each.duration)]
    return min(times), max(*times, min(times) + 1)


def soft_miss(call: Call) -> int:
    """The seconds by which a visit starts late, or if negative early, at a cost."""
    if len(call.visit.windows) != 1:
        return 0
    start, end = preferred(call.visit.windows[0])
    return max(0, call.stop.start_time - end) or min(0, call.stop.start_time - start)


def miss_in_words(call: Call, units: Units) -> str:
    miss = soft_miss(call)
    return f"{units.duration(abs(miss))} {'late' if miss > 0 else 'early'}" if miss else ""


def describe_call(problem: Problem, itinerary: Itinerary, position: int, units: Units) -> list[str]:
    call = itinerary.calls[position]
    facts = {
        "Stop": f"{position + 1} of {len(itinerary.calls)}",
        "Time": units.period(call.stop.start_time, call.stop.start_time + call.duration),
        "Window": units.windows(call.visit.windows),
        "Starts": miss_in_words(call, units),
        "Load": amounts(call.demands, "+"),
    }
    return [call_name(problem, call), *(f"{name}: {fact}" for name, fact in facts.items() if fact)]
