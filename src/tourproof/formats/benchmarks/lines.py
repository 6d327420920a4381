"""The lines of a benchmark file, which keep their numbers for the sake of messages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from tourproof.model import Fault, InputError

LARGEST = 1e9
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Line:
    number: int
    words: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def is_numeric(self) -> bool:
        return all(map(NUMBER.fullmatch, self.words))

    def error(self, message: str) -> InputError:
        return InputError(Fault(message, f"line {self.number}"))

    def values(self) -> list[float]:
        for word in self.words:
            if not NUMBER.fullmatch(word) or abs(float(word)) > LARGEST:
                raise self.error(f"{word[:40]!r} must be a number within ±1e9, with a point for decimals.")
        return [float(word) for word in self.words]

    def columns(self, *names: str) -> list[float]:
        if len(self.words) != len(names):
            raise self.error(f"has {len(self.words)} values. It needs {len(names)}: {', '.join(names)}.")
        return self.values()

    def amount(self, value: float, name: str) -> float:
        if value < 0:
            raise self.error(f"the {name} is {value:g}. Give 0 or more.")
        return value

    def whole(self, value: float, name: str, least: int = 0) -> int:
        if value != int(value) or value < least:
            raise self.error(f"the {name} is {value:g}. Give a whole number, {least} or more.")
        return int(value)


def split_lines(text: str) -> list[Line]:
    """All lines but blank ones and comments."""
    lines = (Line(number, tuple(line.split())) for number, line in enumerate(text.split("\n"), start=1))
    return [line for line in lines if line.words and not line.words[0].startswith("#")]


def first(items: Sequence[T], customers: int | None) -> Sequence[T]:
    """The customers, or the pairs, that the user keeps."""
    if not items:
        raise InputError("The file has no customers. Is it cut off?")
    if customers is not None and not 1 <= customers <= len(items):
        raise InputError(
            f"Cannot keep {customers} customers: the file has {len(items)}. Ask for 1 to {len(items)}."
        )
    return items[:customers]
