"""What `explain` returns."""

from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tourproof.api.result import Result, Status

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Rule:
    """One hard rule of a request."""

    kind: str
    """A stable name in snake case, such as "max_load"."""
    subject: str
    demand: str
    field: str
    """Its path in the request."""
    shipment: int | None
    vehicle: int | None
    needed: bool
    """Whether a checked plan obeys the rest of the conflict. False only where time ran out."""
    enough: bool | None
    """Whether dropping just this from the whole request resolves the conflict there. None if not known."""

    def __str__(self) -> str:
        return f"{self.subject}: {self.demand}"


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """Rules that are proved not to hold together."""

    shipment: int | None
    """The skipped shipment that it explains. None if the request has no plan at all."""
    rules: tuple[Rule, ...]
    minimal: bool
    """Whether each of its rules is `needed`."""
    confirmed: bool
    """Whether a second run has proved it again."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.rules))


@dataclass(frozen=True, kw_only=True)
class FamilyCost:
    """The run without a family, and the least and the most by which the family raises the optimum."""

    family: str
    status: Status
    cost: float | None
    lower_bound: float | None
    skipped_mandatory: int | None
    least: float | None
    most: float | None


@dataclass(frozen=True, kw_only=True)
class Price:
    shipment: int
    label: str
    price: float | None
    penalty: float | None
    served: bool


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Explanation:
    result: Result
    """Of the request as it is."""
    conflicts: tuple[Conflict, ...]
    servable: tuple[int, ...]
    """Skipped mandatory shipments that a checked plan serves, beside all that were served."""
    unexplained: tuple[int, ...]
    """Those for which time ran out before either was shown."""
    seconds: float
    warnings: tuple[str, ...]
    interrupted: bool
    _families: tuple[FamilyCost, ...] = field(default=())
    _prices: tuple[Price, ...] = field(default=())

    @cached_property
    def families(self) -> "pd.DataFrame":
        """A row for each family that the request could do without."""
        return _frame(FamilyCost, self._families, ("cost", "lower_bound", "least", "most"))

    @cached_property
    def prices(self) -> "pd.DataFrame":
        """A row for each shipment that is not ignored."""
        return _frame(Price, self._prices, ("price", "penalty"))

    def summary(self) -> dict[str, Any]:
        """What `tourproof explain --json` prints."""
        figures = ("status", "cost", "lower_bound", "gap", "skipped_mandatory")
        return {key: getattr(self.result, key) for key in figures} | {
            "conflicts": [asdict(each) | {"rules": list(map(asdict, each.rules))} for each in self.conflicts],
            "servable": list(self.servable),
            "unexplained": list(self.unexplained),
            "families": list(map(asdict, self._families)),
            "prices": list(map(asdict, self._prices)),
            "seconds": self.seconds,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<Explanation of {self.result!r}: conflicts: {len(self.conflicts)}>"


def _frame(kind: type[Any], rows: tuple[Any, ...], reals: tuple[str, ...]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(map(asdict, rows), columns=[each.name for each in fields(kind)])
    return frame.astype(dict.fromkeys(reals, float))
