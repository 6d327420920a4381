"""Dates and times as people type them. A wrong or ambiguous one raises ValueError."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from tourproof.model import InputError
from tourproof.validate.request.scalars import EPOCH, show

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(
    r"(?<![\d:+-])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", re.ASCII)
_ADVICE = "Write it as 2026-01-31 08:00."


def zone_named(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise InputError(f"{name!r} is no known time zone. Give one such as Europe/Dublin or UTC.") from None


class Times:
    """Reads the times of all of a problem's tables, which have to be of one kind to be compared."""

    def __init__(self, zone: tzinfo | None) -> None:
        self.zone = zone
        self.seen: list[datetime] = []
        self._kinds: dict[str, Any] = {}
        self._day_first: bool | None = None

    @property
    def assumes_utc(self) -> bool:
        return "no zone" in self._kinds

    @property
    def has_dates(self) -> bool:
        return "no date" not in self._kinds

    def learn_order(self, cells: Iterable[Any]) -> None:
        """One table's 31/01/2026 settles its 01/02/2026."""
        dates = (_YEAR_LAST.match(cell) for cell in cells if isinstance(cell, str))
        pairs = [(int(each[1]), int(each[3])) for each in dates if each]
        orders = {first > 12 for first, second in pairs if max(first, second) > 12}
        self._day_first = orders.pop() if len(orders) == 1 else None

    def moment(self, cell: Any) -> datetime:
        value = self._parse(cell) if isinstance(cell, str) else cell
        if isinstance(value, time) and value.tzinfo is None:
            value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
        if isinstance(value, timedelta):
            kind, moment = "no date", EPOCH + value
        elif not isinstance(value, datetime):
            raise ValueError(f"{show(cell)} is not a date with a time of day. {_ADVICE}")
        elif value.tzinfo is None and self.zone is None:
            kind, moment = "no zone", value.replace(tzinfo=UTC)
        else:
            kind, moment = "a zone", value if value.tzinfo else self._local(value)
        self._kinds.setdefault(kind, cell)
        if other := next((each for each in self._kinds if each != kind), None):
            del self._kinds[kind]
            remedy = "Give each a date." if "no date" in (kind, other) else "Name theirs with `--timezone`."
            example = show(str(self._kinds[other]))
            raise ValueError(f"{show(str(cell))} has {kind}, while {example} has {other}. {remedy}")
        if not 1970 <= moment.year < 9999:
            raise ValueError(f"{show(str(cell))} is outside the years 1970 to 9998.")
        # A spreadsheet keeps a time as a fraction of a day, which can miss the second by a little.
        self.seen.append(EPOCH + timedelta(seconds=round(moment.timestamp())))
        return self.seen[-1]

    def span(self) -> tuple[datetime, datetime] | None:
        """From the midnight before the first time to the end of the day after the last."""
        if not self.seen:
            return None
        zone = UTC if "no date" in self._kinds else self.zone or UTC
        first, last = (each.astimezone(zone).date() for each in (min(self.seen), max(self.seen)))
        start, end = (datetime.combine(day, time(), zone) for day in (first, last + timedelta(days=2)))
        return max(start, EPOCH), end

    def _local(self, value: datetime) -> datetime:
        plain = datetime.combine(value.date(), value.time(), self.zone)
        if plain.utcoffset() != plain.replace(fold=1).utcoffset():
            raise ValueError(f"{value} is ambiguous: the clocks change then. Add its offset, such as +01:00.")
        return plain

    def _parse(self, cell: str) -> datetime | timedelta:
        text = " ".join(cell[:100].lower().split())
        if not (clock := _CLOCK.search(text)):
            raise ValueError(f"{show(cell)} is not a date with a time of day. {_ADVICE}")
        hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
        latest = (12, 59, 59) if clock["half"] else (24, 0, 0)
        if max(minute, second) > 59 or (hour, minute, second) > latest:
            raise ValueError(f"{show(cell)} has no such time of day.")
        if clock["half"]:
            hour = hour % 12 + 12 * clock["half"].startswith("p")
        second += round(float((clock["fraction"] or "0").replace(",", ".")))
        since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
        day = re.sub(r"(?<=\d)t$", "", text[: clock.start()]).strip(" ,")
        if not day and not clock["zone"]:
            return since_midnight
        year, month, number = self._date(day, cell)
        offset = "+00" if clock["zone"] in ("z", "utc", "gmt") else clock["zone"] or ""
        try:
            return datetime.fromisoformat(f"{date(year, month, number)}T00:00{offset}") + since_midnight
        except (ValueError, OverflowError):
            raise ValueError(f"{show(cell)} is not in the calendar. {_ADVICE}") from None

    def _date(self, text: str, cell: str) -> tuple[int, int, int]:
        if match := _YEAR_FIRST.fullmatch(text):
            return int(match[1]), int(match[2]), int(match[3])
        if match := _YEAR_LAST.fullmatch(text):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            # No country writes the month first between dots.
            day_first = True if match[2] == "." or first == second else self._day_first
            if day_first is None:
                raise ValueError(f"{show(cell)} is an ambiguous date: day or month first? {_ADVICE}")
            return (year, second, first) if day_first else (year, first, second)
        words, numbers = re.findall(r"[a-z]{3,}", text), sorted(re.findall(r"[0-9]+", text), key=len)
        months = [k for word in words for k, month in enumerate(_MONTHS, start=1) if month.startswith(word)]
        if len(months) == 1 and len(numbers) == 2 and len(numbers[1]) == 4:
            return int(numbers[1]), months[0], int(numbers[0])
        raise ValueError(f"{show(cell)} has an ambiguous or unknown form of date. {_ADVICE}")
