"""How long a request may take. The server needs to know that without reading the model."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tourproof.model import InputError
from tourproof.service.jobs import Job
from tourproof.validate.request import decode

USUAL_LIMIT, LARGE_LIMIT = 30 * 60.0, 60 * 60.0
_KEYS = {
    "timeout",
    "searchMode",
    "search_mode",
    "allowLargeDeadlineDespiteInterruptionRisk",
    "allow_large_deadline_despite_interruption_risk",
}
# A solver may take most of a second to stop, and then the response is still to be written and sent.
_RESERVE_SECONDS, _RESERVE_SHARE, _LARGEST_RESERVE = 1.0, 0.02, 10.0


@dataclass(frozen=True)
class Terms:
    timeout: float | None = None
    allows_large: bool = False
    returns_fast: bool = True

    @classmethod
    def of(cls, document: Any) -> "Terms":
        """The defaults stand in for terms that are wrong: validation will report those."""
        if isinstance(document, Mapping):
            with suppress(InputError):
                request = decode(
                    {key: document[key] for key in _KEYS & set(document)}, "OptimizeToursRequest"
                )
                return cls(
                    request.timeout if (request.timeout or 0) > 0 else None,
                    request.allow_large_deadline_despite_interruption_risk,
                    request.search_mode != "CONSUME_ALL_AVAILABLE_TIME",
                )
        return cls()

    @classmethod
    def skim(cls, body: bytes) -> "Terms":
        """From JSON, dropping each other part as soon as it is parsed."""
        kept = _KEYS | {"seconds", "nanos"}
        try:
            return cls.of(json.loads(body, object_hook=lambda part: {k: part[k] for k in kept & set(part)}))
        except (ValueError, RecursionError):
            return cls()

    def limit(self, job: Job) -> float:
        """The seconds within which the answer is due."""
        longest = LARGE_LIMIT if self.allows_large else USUAL_LIMIT
        if job.began is None:
            return self.timeout or longest
        return min(each for each in (self.timeout, job.deadline, longest) if each is not None)


def search_seconds(left: float) -> float:
    """How much of the time that is left may go to the search."""
    return left - min(left / 2, _RESERVE_SECONDS + _RESERVE_SHARE * left, _LARGEST_RESERVE)
