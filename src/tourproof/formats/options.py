"""How an input is to be read."""

import os
from typing import TYPE_CHECKING, TypeAlias, TypedDict

from tourproof.formats.roads import Addresses

if TYPE_CHECKING:
    from datetime import datetime, time

    from pandas import DataFrame

TableSource: TypeAlias = "str | os.PathLike[str] | DataFrame"


class Reading(TypedDict, total=False):
    """The keyword arguments of `read`, for the functions that pass them on."""

    customers: int | None
    rounding: str | None
    speed: float
    osrm: Addresses | None
    vehicles: "TableSource | None"
    durations: "TableSource | None"
    distances: "TableSource | None"
    timezone: str | None
    now: "str | datetime | time | None"
    encoding: str | None
