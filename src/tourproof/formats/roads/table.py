"""The travel between all pairs of places, fetched in blocks that the server takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourproof.formats.roads.cache import cached
from tourproof.formats.roads.server import Server, TooBigError, Waypoint

BLOCK = 100
"""The default of osrm-routed's --max-table-size."""
_LARGEST = 1e10


@dataclass(frozen=True, slots=True)
class Table:
    """NaN marks a pair that no road joins."""

    seconds: NDArray[np.float64]
    meters: NDArray[np.float64]
    off_road: NDArray[np.float64]
    """The meters from each row's place to the road that stands in for it."""


def fetch_table(server: Server, waypoints: Sequence[Waypoint]) -> Table:
    return _Fetcher(server, waypoints).whole()


class _Fetcher:
    def __init__(self, server: Server, waypoints: Sequence[Waypoint]) -> None:
        self._server, self._waypoints = server, waypoints
        self._side = BLOCK

    def whole(self) -> Table:
        everything = range(len(self._waypoints))
        table = _empty(everything, everything)
        # The cache holds blocks of one size, so that it answers whatever the server's limit was.
        for rows, columns in _blocks(everything, everything, BLOCK):
            block = cached(
                self._address(rows, columns),
                partial(self._assembled, rows, columns),
                partial(self._parse, rows, columns),
            )
            _paste(table, block, rows.start, columns.start)
        np.fill_diagonal(table.seconds, 0)
        np.fill_diagonal(table.meters, 0)
        return table

    def _assembled(self, rows: range, columns: range) -> dict[str, Any]:
        """A block as the server would answer it, from as many smaller ones as its limit asks for."""
        table = _empty(rows, columns)
        try:
            for some, others in _blocks(rows, columns, self._side):
                if len(some) > 1 or some != others:  # OSRM refuses a table of one place.
                    part = self._parse(some, others, self._server.get(self._address(some, others)))
                    _paste(table, part, some.start - rows.start, others.start - columns.start)
        except TooBigError:
            self._side = min(self._side, max(len(rows), len(columns))) // 2
            if not self._side:
                raise
            return self._assembled(rows, columns)
        return {
            "durations": np.where(np.isnan(table.seconds), np.array(None), table.seconds).tolist(),
            "distances": np.where(np.isnan(table.meters), np.array(None), table.meters).tolist(),
            "sources": [{"distance": meters} for meters in table.off_road.tolist()],
        }

    def _address(self, rows: range, columns: range) -> str:
        places = list(dict.fromkeys([*rows, *columns]))
        return self._server.address(
            "table",
            [self._waypoints[place] for place in places],
            sources=";".join(map(str, range(len(rows)))),
            destinations=";".join(str(places.index(place)) for place in columns),
            annotations="duration,distance",
        )

    def _parse(self, rows: range, columns: range, answer: Any) -> Table:
        try:
            cells = np.array([answer["durations"], answer["distances"]], dtype=np.float64)
            sources = answer.get("sources") or [{}] * len(rows)
            off_road = np.array([each.get("distance") or 0 for each in sources], dtype=np.float64)
            is_whole = cells.shape == (2, len(rows), len(columns)) and off_road.shape == (len(rows),)
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            is_whole = False
        if not is_whole or (np.abs(cells) > _LARGEST).any():
            raise self._server.error(
                "gives no whole table of durations and distances. Use OSRM 5.18 or later."
            )
        cells[:, np.isnan(cells).any(axis=0)] = np.nan
        # Between two places on one segment, OSRM's rounding can give a little less than zero.
        seconds, meters = np.maximum(cells, 0)
        return Table(seconds, meters, off_road)


def _blocks(rows: range, columns: range, side: int) -> Iterator[tuple[range, range]]:
    for i, j in product(range(0, len(rows), side), range(0, len(columns), side)):
        yield rows[i : i + side], columns[j : j + side]


def _empty(rows: range, columns: range) -> Table:
    return Table(
        np.zeros((len(rows), len(columns))), np.zeros((len(rows), len(columns))), np.zeros(len(rows))
    )


def _paste(table: Table, block: Table, top: int, left: int) -> None:
    height, width = block.seconds.shape
    rows, columns = slice(top, top + height), slice(left, left + width)
    table.seconds[rows, columns], table.meters[rows, columns] = block.seconds, block.meters
    table.off_road[rows] = np.maximum(table.off_road[rows], block.off_road)
