"""Single JSON values, read as protobuf's JSON mapping defines them. A wrong one raises ValueError."""

import difflib
import re
import reprlib
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
LAST_INSTANT = 253_402_300_799
"""The end of the year 9999, which is the last that a timestamp can hold."""
LONGEST_DURATION = 315_576_000_000

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|Infinity|NaN)", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,30}", re.ASCII)
_DURATION = re.compile(r"-?\d{1,30}(\.\d{1,9})?s", re.ASCII)
_TIMESTAMP = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d{1,9})?(Z|[+-]\d\d:?\d\d)", re.ASCII)


def show(value: Any) -> str:
    """A value for a message, cut short if it is long or deep."""
    shortener = reprlib.Repr()
    shortener.maxstring, shortener.maxlevel = 60, 2
    try:
        return shortener.repr(value)
    except ValueError:
        return "a number of thousands of digits"


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[matches[0]] if matches else None


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {show(value)}.")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ValueError(f"{show(value)} holds half of a surrogate pair. Remove that character.")
    return value


def boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, without quotes, not {show(value)}.")
    return value


def real(value: Any) -> float:
    """NaN and infinities pass: each field's own rule refuses them, with its code."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number or (isinstance(value, str) and _NUMBER.fullmatch(value))):
        raise ValueError(f"must be a number, such as 12.5, not {show(value)}.")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{show(value)} is too large. Use a larger unit.") from None


def integer(value: Any, bits: int = 64) -> int:
    number = value
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        number = int(value) if _INTEGER.fullmatch(value) else float(value)
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if not isinstance(number, int) or isinstance(number, bool):
        raise ValueError(f"must be a whole number, not {show(value)}.")
    if not -(2 ** (bits - 1)) <= number < 2 ** (bits - 1):
        raise ValueError(f"{show(value)} does not fit in {bits} bits. Use a smaller number.")
    return number


def enum_name(value: Any, enum: Any) -> str:
    if isinstance(value, str) and value in enum.values_by_name.keys():  # noqa: SIM118
        return value
    for member in enum.values:
        if not isinstance(value, bool) and value in (member.number, str(member.number)):
            return str(member.name)
    raise ValueError(f"must be one of {', '.join(member.name for member in enum.values)}, not {show(value)}.")


def duration(value: Any) -> int | Fraction:
    if isinstance(value, dict):
        seconds = _seconds_and_nanos(value)
    elif isinstance(value, str) and _DURATION.fullmatch(value):
        seconds = Fraction(value[:-1]) if "." in value else int(value[:-1])
    else:
        raise ValueError(f'must be a duration in seconds, such as "900s", not {show(value)}.')
    if not -LONGEST_DURATION <= seconds <= LONGEST_DURATION:
        raise ValueError(f"{show(value)} is over 10,000 years. Give it in seconds.")
    return seconds


def timestamp(value: Any) -> int | Fraction:
    """Seconds since 1970."""
    if isinstance(value, dict):
        seconds = _seconds_and_nanos(value)
    elif isinstance(value, str) and (match := _TIMESTAMP.fullmatch(value.upper())):
        try:
            seconds = (datetime.fromisoformat(match[1] + match[3]) - EPOCH) // timedelta(seconds=1)
        except ValueError as error:
            raise ValueError(f"{show(value)} is not in the calendar: {error}.") from None
        seconds += Fraction(match[2]) if match[2] else 0
    else:
        raise ValueError(f'must be a time with its zone, such as "2026-01-05T08:00:00Z", not {show(value)}.')
    if not -62_135_596_800 <= seconds <= LAST_INSTANT:
        raise ValueError(f"{show(value)} is outside the years 1 to 9999. Give seconds, not milliseconds.")
    return seconds


def whole(seconds: int | Fraction) -> int:
    if seconds.denominator != 1:
        raise ValueError("has a fraction of a second. Round it to whole seconds.")
    return int(seconds)


def _seconds_and_nanos(value: dict[Any, Any]) -> int | Fraction:
    """The form that the Node client writes."""
    if unknown := [key for key in value if key not in ("seconds", "nanos")]:
        raise ValueError(f'can hold only "seconds" and "nanos", not {show(unknown[0])}.')
    seconds, nanos = value.get("seconds"), value.get("nanos")
    seconds = 0 if seconds is None else integer(seconds)
    nanos = 0 if nanos is None else integer(nanos, 32)
    return int(seconds) + Fraction(nanos, 10**9) if nanos else int(seconds)
