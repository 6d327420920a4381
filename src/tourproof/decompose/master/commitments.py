"""What the decisions above a node have settled outside the master's rows."""

import math
from dataclasses import dataclass

from tourproof.formulations.routes import Tour


@dataclass(frozen=True, eq=False)
class Commitments:
    fixed: tuple[Tour, ...] = ()
    """Routes that are in every plan. The master has the other requests only."""
    least_span: float = 0
    first_start: float = math.inf
    last_end: float = -math.inf
    """The global duration is at least the first, and it covers the time from the second to the third."""
    cost: float = 0.0
    """The least that these add to the master's routes, in its units."""

    @property
    def span(self) -> float:
        return max(self.least_span, self.last_end - self.first_start)
