"""One object of a VROOM document, which checks the types of its values and knows which were not read."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from tourproof.model import Fault, InputError
from tourproof.validate.request.report import LARGEST
from tourproof.validate.request.scalars import show

Window = tuple[int, int]
_LARGEST_ID = 2**64 - 1


def error(path: str, message: str) -> InputError:
    return InputError(Fault(message, path))


def whole(value: Any, path: str, most: int = LARGEST) -> int:
    if not (is_number(value) and 0 <= value <= most and value == int(value)):
        raise error(path, f"is {show(value)}. Give a whole number from 0 to {most:,}.")
    return int(value)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def listed(value: Any, path: str) -> list[Any]:
    if not isinstance(value, list | tuple | np.ndarray):
        raise error(path, f"is {show(value)}. Give an array.")
    return list(value)


def window(value: Any, path: str) -> Window:
    times = [whole(time, path) for time in listed(value, path)]
    if len(times) != 2 or times[0] > times[1]:
        raise error(path, f"is {times[:3]}. Give a start, and an end that is no earlier.")
    return times[0], times[1]


class Entry:
    """A null counts as absent."""

    def __init__(self, value: Any, path: str) -> None:
        if not isinstance(value, Mapping):
            raise error(path, f"is {show(value)}. Give an object.")
        self.path = path
        self.values = {str(key): item for key, item in value.items() if item is not None}
        self._asked: set[str] = set()
        self._parts: list[Entry] = []

    def at(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def error(self, key: str, message: str) -> InputError:
        return error(self.at(key), message)

    def get(self, key: str, default: Any = None) -> Any:
        self._asked.add(key)
        return self.values.get(key, default)

    def needed(self, key: str) -> Any:
        if (value := self.get(key)) is None:
            raise self.error(key, "is missing. Add it.")
        return value

    def id(self, key: str = "id") -> int:
        return whole(self.needed(key), self.at(key), _LARGEST_ID)

    def whole(self, key: str, default: int = 0) -> int:
        return whole(self.get(key, default), self.at(key))

    def limit(self, key: str) -> int | None:
        """Some clients write the largest number there is for no limit."""
        value = self.get(key)
        return None if value is None else min(whole(value, self.at(key), _LARGEST_ID), LARGEST)

    def wholes(self, key: str) -> list[int]:
        return [whole(each, path) for each, path in self._items(key)]

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.get(key, default), str):
            raise self.error(key, f"is {show(value)}. Give a string.")
        return value

    def windows(self) -> list[Window]:
        if self.get("time_windows") is not None and not self._items("time_windows"):
            raise self.error("time_windows", "is empty. Give a window, or leave it out for any time.")
        return [window(each, path) for each, path in self._items("time_windows")]

    def part(self, key: str) -> "Entry":
        self._parts.append(Entry(self.get(key, {}), self.at(key)))
        return self._parts[-1]

    def parts(self, key: str) -> list["Entry"]:
        entries = [Entry(each, path) for each, path in self._items(key)]
        self._parts += entries
        return entries

    def _items(self, key: str) -> list[tuple[Any, str]]:
        return [
            (each, f"{self.at(key)}[{k}]") for k, each in enumerate(listed(self.get(key, []), self.at(key)))
        ]

    def unread(self) -> Iterator[tuple[str, str]]:
        """The path of each key that nothing asked for, at any depth, and any known key that is like it."""
        for key in self.values:
            if key not in self._asked:
                yield self.at(key), "".join(get_close_matches(key[:60], self._asked, 1))
        for part in self._parts:
            yield from part.unread()
