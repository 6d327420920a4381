"""What a client may send that is newer than the schema in Google's Python package."""

from contextlib import suppress
from typing import Any

from tourproof.validate.request import scalars

TRAVEL_MODES = {"TWO_WHEELER": 5, "TRUCK": None}
"""Each with its number on the wire. We know of no published one for TRUCK."""
_LAST_KNOWN_MODE = 2


class UnknownField(str):
    """The key of a field that came over the wire, where it has only a number."""

    @classmethod
    def numbered(cls, number: int) -> "UnknownField":
        return cls(f"field_{number}")


def travel_mode(value: Any, enum: Any) -> str:
    """Its name or, for a later mode that has come as a number, that number."""
    if isinstance(value, str) and value in TRAVEL_MODES:
        return value
    with suppress(ValueError):
        if (number := scalars.integer(value, 32)) > _LAST_KNOWN_MODE and number not in enum.values_by_number:
            return next((name for name, each in TRAVEL_MODES.items() if each == number), str(number))
    try:
        return scalars.enum_name(value, enum)
    except ValueError:
        names = ", ".join(["DRIVING", "WALKING", *TRAVEL_MODES])
        raise ValueError(f"must be one of {names}, not {scalars.show(value)}.") from None


def enum_for_clients(name: str, enum: Any) -> str | int | None:
    """A value as the package takes it: by its name if it knows that, and else by its number, if we do."""
    if name in enum.values_by_name.keys():  # noqa: SIM118
        return name
    return int(name) if name.isdigit() else TRAVEL_MODES[name]
