"""One line for each request, and for each model of an operation."""

import json
import logging
import re
import time

from google.rpc import code_pb2 as codes

from tourproof.service.jobs import Answer
from tourproof.service.status import Refusal

logger = logging.getLogger("tourproof.service")
_BARE = re.compile(r"[\w./:+-]+", re.ASCII)


def log_line(what: str, outcome: Answer | Refusal, began: float, **about: object) -> None:
    refusal = outcome if isinstance(outcome, Refusal) else None
    pairs = {
        "code": refusal.name if refusal else "OK",
        "took": round(time.monotonic() - began, 3),
        **about,
        **outcome.figures,
        "error": refusal and refusal.message,
    }
    words = (f"{key}={_quoted(value)}" for key, value in pairs.items() if value not in (None, ""))
    logger.info("%s %s", _quoted(what), " ".join(words))


def unexpected(error: Exception) -> Refusal:
    """The operator gets the traceback, and the client a status."""
    logger.error("Unexpected error", exc_info=error)
    return Refusal(codes.INTERNAL, f"tourproof failed ({type(error).__name__}). The server's log says more.")


def _quoted(value: object) -> str:
    """So that a client's text cannot start a line or a field of its own."""
    text = str(value)[:600]
    return text if _BARE.fullmatch(text) else json.dumps(text)


def to_standard_error() -> None:
    """Our lines, and the libraries' warnings."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    logger.setLevel(logging.INFO)
