"""Collects faults, and holds the checks that many fields share. The numbers are the API's codes."""

from collections import Counter

from tourproof.model import Fault, InputError
from tourproof.validate.request.codes import NAMES
from tourproof.validate.request.message import Message
from tourproof.validate.request.scalars import show

YEAR = 31_536_000
LARGEST = 10**15
"""The most for a cost, a load or a distance. Whole numbers up to it are exact as floats."""
USUAL_FAULTS, MOST_FAULTS = 100, 10_000


def global_span(model: Message) -> tuple[int, int]:
    return model.global_start_time or 0, YEAR if model.global_end_time is None else model.global_end_time


def fault(code: int, field: str, message: str, *related: str) -> Fault:
    return Fault(message, field, code, NAMES[code], related=related)


class Report:
    def __init__(self, most: int = USUAL_FAULTS) -> None:
        self.most = most
        """Once it has so many faults, it raises them."""
        self.faults: list[Fault] = []
        self.span: tuple[int, int] | None = None
        """The global start and end, once they are known to be sound."""

    def add(self, code: int, field: str, message: str, *related: str) -> None:
        self.faults.append(fault(code, field, message, *related))
        if len(self.faults) >= self.most:
            self.conclude()

    def conclude(self) -> None:
        """Raises the faults, if there are any."""
        if self.faults:
            raise InputError(*self.faults[: self.most])

    def amount(self, message: Message, name: str, code: int) -> None:
        """A cost, a load or a distance, if it is set."""
        self.number(getattr(message, name), message.at(name), code)

    def number(self, value: float | None, field: str, code: int) -> None:
        if value is not None and not 0 <= value <= LARGEST:
            self.add(code, field, f"is {value}. Give a number from 0 to 1e15.")

    def maximum(self, message: Message, name: str, code: int) -> None:
        """A hard limit, which may be as large as the user likes."""
        if (value := getattr(message, name) or 0) < 0:
            self.add(code, message.at(name), f"is {value}. Give 0 or more, or leave it out for no limit.")

    def duration(self, message: Message, name: str, negative: int, too_long: int) -> None:
        self.seconds(getattr(message, name), message.at(name), negative, too_long)

    def seconds(self, value: int | None, field: str, negative: int, too_long: int) -> None:
        if value is None:
            return
        if value < 0:
            self.add(negative, field, f"is {value} s. A duration cannot be negative.")
        elif self.span and value > (room := self.span[1] - self.span[0]):
            remedy = "Shorten it, or move global_end_time."
            self.add(too_long, field, f"is {value} s, more than the model's whole span of {room} s. {remedy}")

    def ordered(self, message: Message, low: str, high: str, code: int) -> None:
        """Of two fields, if both are set, the first is at most the second."""
        first, second = getattr(message, low), getattr(message, high)
        if first is not None and second is not None and first > second:
            words = f"is beyond {high}, by {first - second}. Move one of the two."
            self.add(code, message.at(low), words, message.at(high))

    def soft(self, message: Message, threshold: str, rate: str, no_rate: int, no_threshold: int) -> None:
        """A soft threshold and its rate come together. A rate of 0 counts as set, and needs no threshold."""
        if message.has(threshold) and not message.has(rate):
            self.add(no_rate, message.at(threshold), f"has no {rate}. Set both, or neither.")
        if getattr(message, rate) and not message.has(threshold):
            self.add(no_threshold, message.at(rate), f"has no {threshold}. Set both, or neither.")

    def names(self, message: Message, name: str, empty: int, duplicate: int) -> None:
        """A list of tags or types."""
        if "" in getattr(message, name):
            self.add(empty, message.at(name), "holds an empty string. Remove it.")
        self.distinct(message, name, duplicate)

    def distinct(self, message: Message, name: str, code: int) -> None:
        for item, count in Counter(getattr(message, name)).items():
            if count > 1:
                self.add(code, message.at(name), f"lists {show(item)} {count} times. List it once.")

    def index(self, value: int, field: str, count: int, things: str, code: int) -> bool:
        """Whether it is in range."""
        if not 0 <= value < count:
            self.add(code, field, f"is {value}, but the number of {things} is {count}. Indices start at 0.")
        return 0 <= value < count
