"""Live progress, on standard error."""

import sys
from typing import TYPE_CHECKING

from tourproof.cli.output import number, tell

if TYPE_CHECKING:
    from tourproof.formulations.ledger import Progress

_SECONDS_BETWEEN_LINES = 1.0
_SECONDS_OF_SILENCE = 10.0


class ProgressLine:
    """A terminal gets one line that is rewritten. A log gets a line when the figures have changed."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._shown, self._shown_at = "", -_SECONDS_BETWEEN_LINES

    def __call__(self, now: "Progress") -> None:
        # A run that goes on at a gap of zero has yet to prove its skips.
        gap = "-" if now.gap is None or (now.skipped_mandatory and now.gap < 5e-5) else f"{now.gap:.2%}"
        figures = f"cost {number(now.cost)}  bound {number(now.lower_bound)}  gap {gap}"
        if now.skipped_mandatory:
            figures = f"skipped {now.skipped_mandatory}  {figures}"
        line = f"{now.seconds:6.1f} s  {figures}"
        wait = _SECONDS_OF_SILENCE if figures == self._shown else _SECONDS_BETWEEN_LINES
        if self._is_terminal:
            tell(f"\r{line}\x1b[K", end="")
        elif now.seconds - self._shown_at >= wait:
            tell(line)
            self._shown, self._shown_at = figures, now.seconds

    def close(self) -> None:
        if self._is_terminal:
            tell("\r\x1b[K", end="")
