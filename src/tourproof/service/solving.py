"""What the process of one job does: the library's calls, within the request's terms."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

import psutil
from google.rpc import code_pb2 as codes

from tourproof.api.modes import conclude, prepare
from tourproof.api.result import Result
from tourproof.api.run import Run, settings_for
from tourproof.formats import response_json
from tourproof.formats.documents import load_document, parse_document
from tourproof.formats.roads import OutageError, RoadError
from tourproof.formats.textproto import is_text_format
from tourproof.formulations import registry
from tourproof.formulations.ledger import Progress
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Search
from tourproof.model import Fault, InputError, Problem, TourproofError
from tourproof.service.jobs import Allowance, Answer, Job
from tourproof.service.messages import message_type, parse, render, text_of
from tourproof.service.patience import Patience
from tourproof.service.status import Refusal, invalid
from tourproof.service.terms import Terms, search_seconds

_PRELOADED = ("cpsat", "decompose.engine", "formats.request", "heuristics.pyvrp_plans")
_FIGURES = ("status", "cost", "lower_bound", "gap", "skipped_mandatory", "formulation")
_NEARLY_FULL = 0.85


def warm_up() -> None:
    """Load what `auto` will use."""
    for name in _PRELOADED:
        import_module(f"tourproof.{name}")
    registry.plugins()


def answer(
    job: Job, allowance: Allowance, is_hurried: Callable[[], bool], tell_due: Callable[[float], None]
) -> Answer:
    """Raises a Refusal. `tell_due` gets the moment, on the monotonic clock, at which the answer is due."""
    try:
        return _answer(job, allowance, is_hurried, tell_due)
    except RoadError as error:
        # Google's clients repeat an UNAVAILABLE call for an hour, so that is only for what may pass.
        code = codes.UNAVAILABLE if isinstance(error, OutageError) else codes.FAILED_PRECONDITION
        raise Refusal(code, str(error)) from None
    except InputError as error:
        raise invalid(*error.faults) from None
    except TourproofError as error:
        raise error if isinstance(error, Refusal) else Refusal(codes.INTERNAL, str(error)) from None
    except MemoryError:
        raise Refusal(codes.RESOURCE_EXHAUSTED, "The machine ran out of memory.") from None


def _answer(
    job: Job, allowance: Allowance, is_hurried: Callable[[], bool], tell_due: Callable[[float], None]
) -> Answer:
    began = time.monotonic() if job.began is None else job.began
    document = _document(job)
    terms = Terms.of(document.get("request", document))  # The library also reads a test case.
    due = began + terms.limit(job)
    tell_due(due)

    prepared = prepare(document, **job.reading)
    if not isinstance(prepared, Problem):
        return Answer(_written(prepared, job))
    now = time.monotonic()
    seconds = max(search_seconds(due - now), 1e-3)
    settings = replace(
        settings_for(prepared, seconds, threads=allowance.threads), memory_limit=allowance.memory
    )
    run = Run(prepared, Choice.parse("auto"), settings, now)
    watch = _Watch(run.search, terms, allowance, is_hurried)
    result = run.solve(watch)

    figures = {key: getattr(result, key) for key in _FIGURES}
    is_proved = result.status in ("optimal", "infeasible")
    figures["stopped_by"] = "proof" if is_proved else watch.reason or "time_limit"
    try:
        return Answer(_written(conclude(result), job), figures)
    except InputError as error:
        raise invalid(*error.faults, figures=figures) from None
    except TourproofError:
        raise _without_plan(result, figures) from None


class _Watch:
    """Stops the search before its time, for a `reason`."""

    def __init__(
        self, search: Search, terms: Terms, allowance: Allowance, is_hurried: Callable[[], bool]
    ) -> None:
        self._search, self._memory, self._is_hurried = search, allowance.memory, is_hurried
        self._patience = Patience() if terms.returns_fast else None
        self._process, self._worked = psutil.Process(), time.process_time()
        self.reason: str | None = None

    def __call__(self, now: Progress) -> None:
        self.reason = self.reason or self._reason(now)
        if self.reason:
            self._search.budget.stop()

    def _reason(self, now: Progress) -> str | None:
        if self._is_hurried():
            return "shutdown"
        if now.cost is None or now.skipped_mandatory is None:
            return None
        if self._process.memory_info().rss > _NEARLY_FULL * self._memory:
            return "memory"
        # Processor time, so that a busy machine gives the same plan, only later.
        effort = min(now.seconds, time.process_time() - self._worked)
        if self._patience and self._patience.is_spent(
            effort, now.cost, now.skipped_mandatory, skips_are_proved=self._search.ledger.skips_are_proved
        ):
            return "good_plan"
        return None


def _document(job: Job) -> Any:
    if job.request_format == "BINARY":
        return load_document(parse(job.request, message_type("OptimizeToursRequest"), "BINARY"))
    text = text_of(job.request, job.source)
    if text.strip() and "{" not in text and not is_text_format(text):
        raise InputError(
            f"{job.source} is no OptimizeToursRequest. "
            "To make one from a table or a benchmark file, use `tourproof convert`."
        )
    document = parse_document(text, job.source)
    # The library would take a string for the name of a file.
    if not isinstance(document, dict):
        raise InputError(f"{job.source} must be a JSON object in braces: an OptimizeToursRequest.")
    return document


def _written(response: Any, job: Job) -> bytes:
    if job.response_format == "JSON":
        return response_json(response).encode()
    return render(type(response).pb(response), job.response_format)


def _without_plan(result: Result, figures: dict[str, Any]) -> Refusal:
    if result.status == "infeasible":
        reason = "has no plan, even with every shipment skipped. Check the vehicles that must be used."
        return invalid(Fault(reason, "model"), figures=figures)
    if figures["stopped_by"] == "shutdown":
        return Refusal(codes.UNAVAILABLE, "The server is shutting down. Send the request again.", (), figures)
    return Refusal(
        codes.DEADLINE_EXCEEDED, "The time ran out before there was a plan. Allow more.", (), figures
    )
