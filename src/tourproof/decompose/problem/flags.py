"""Flags that a path gathers about the types of its shipments. A path with fewer is never worse."""

from dataclasses import dataclass

FORWARD, BACKWARD = 0, 1
_MOST_FLAGS = 64


@dataclass
class FlagChange:
    """What one event does to the flags, as sets of bits."""

    barred: int = 0
    """A path with any of these cannot make the event."""
    sets: int = 0
    clears: int = 0
    needs: int = 0
    """Each of these that the path has sets the next higher flag."""


class FlagResource:
    def __init__(self, events: int) -> None:
        self.at_first = 0
        self.by_event = tuple([FlagChange() for _ in range(events)] for _ in (FORWARD, BACKWARD))
        self.set_aboard, self.cleared_aboard = [0] * events, [0] * events
        """By the event of a pair's pickup: what counts as set, or as clear, while the pair is aboard."""
        self.clashes: list[int] = []
        """For each flag, those that the other part of the route may not have."""

    def __bool__(self) -> bool:
        return bool(self.clashes)

    def new_pair(self) -> tuple[int, int] | None:
        """Two flags in a row, or None if a label has no room left."""
        if len(self.clashes) == _MOST_FLAGS:
            return None
        self.clashes += [0, 0]
        return 1 << len(self.clashes) - 2, 1 << len(self.clashes) - 1

    def clash(self, one: int, other: int) -> None:
        self.clashes[one.bit_length() - 1] |= other
        self.clashes[other.bit_length() - 1] |= one
