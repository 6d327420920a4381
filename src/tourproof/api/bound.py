"""`tourproof.bound`."""

import math
import os
import time
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Unpack

from tourproof.api.given_plan import GivenPlan, plan_in
from tourproof.api.reading import read_in_time
from tourproof.api.run import Run, Watcher, settings_for
from tourproof.formats import ensure_writable, write_atomically
from tourproof.formats.certificates import certificate_json
from tourproof.formats.inputs import Input
from tourproof.formats.options import Reading
from tourproof.formulations.ledger import OPTIMALITY_TOLERANCE
from tourproof.formulations.network import Network
from tourproof.formulations.recipes import Choice
from tourproof.formulations.search import Settings
from tourproof.formulations.steps import Engine, Step, steps_to_bound
from tourproof.model import Mode, Problem, Verdict, Violation
from tourproof.validate.certificate.document import Certificate
from tourproof.validate.netting import netting_notes

_RUNGS = {"decompose": "root", Engine.CERTIFICATE.value: "certified"}


class RungResult(NamedTuple):
    name: str
    lower_bound: float
    seconds: float


@dataclass(frozen=True, kw_only=True)
class BoundResult:
    """Lower bounds, and how far from them a given plan is."""

    lower_bound: float | None
    """The best of all rungs. None if there is no plan, whatever it skips."""
    skipped_mandatory: int | None
    """The bound holds for every plan that skips at most so many mandatory shipments; with None, for all."""
    certified_bound: float | None
    """What `verify` derives from the certificate, if one was written."""
    cost: float | None
    """Of the given plan."""
    gap: float | None
    """(cost - lower_bound) / max(1, cost), if the given plan is feasible."""
    feasible: bool | None
    violations: tuple[Violation, ...]
    rungs: tuple[RungResult, ...]
    seconds: float
    warnings: tuple[str, ...]
    interrupted: bool

    def summary(self) -> dict[str, Any]:
        """What `tourproof bound --json` prints."""
        figures = {
            key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()
        }
        return figures | {"rungs": [rung._asdict() for rung in self.rungs]}


def bound(
    problem: "Problem | Input",
    plan: "GivenPlan | None" = None,
    *,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher | None = None,
    memory_limit: int | str | None = None,
    **reading: Unpack[Reading],
) -> BoundResult:
    """Prove lower bounds without a search tree. However it is cut short, it returns what it has.

    Args:
        problem: A Problem, or anything that `read` takes, with its options.
        plan: To check, cost and hold against the bound: a response, a VRPLIB .sol file, a Result or a Plan.
        certificate: Where to write a proof of a bound, for `verify`.
        time_limit: In seconds, for everything. The default is the request's timeout, or else 60.
        threads: The default is all cores, up to 16.
        progress: Called about ten times a second, in the caller's thread.
        memory_limit: For the whole process, in bytes or as in "4GB". The default is 80% of what it may have.

    Raises:
        InputError: The input or an argument is wrong. A plan that breaks a rule is only not `feasible`.
        SolverError: A checked plan refutes a bound, or a solver failed before there was a plan.
    """
    began = time.monotonic()
    if certificate is not None:
        ensure_writable(certificate)
    problem = read_in_time(problem, reading, time_limit, began)
    settings = settings_for(problem, time_limit, threads=threads, memory_limit=memory_limit)
    run = BoundRun(problem, plan, settings, began, reading.get("encoding"))
    found = run.bound(progress, certify=certificate is not None)
    if certificate is not None:
        run.write_certificate(certificate)
    return found


def rungs_for_fewer_skips(found: BoundResult) -> list[RungResult]:
    """Each rung is proved for the skips that were known at its time, so it can lie above the bound."""
    if (bound := found.lower_bound) is None:
        return []
    return [each for each in found.rungs if each.lower_bound > bound + OPTIMALITY_TOLERANCE * max(1.0, bound)]


def _rung_notes(found: BoundResult) -> list[str]:
    if not (higher := rungs_for_fewer_skips(found)):
        return []
    skips = found.skipped_mandatory
    scope = "any number, since no plan was found" if skips is None else f"{skips}, as the plan does"
    return [
        f"The rung {higher[-1].name} is above the lower bound, because it holds only for plans that skip "
        f"fewer mandatory shipments. The lower bound holds for those that skip {scope}."
    ]


class BoundRun(Run):
    """The figures are about the given plan if that is feasible, even when a better one turns up."""

    def __init__(
        self,
        problem: Problem,
        plan: "GivenPlan | None",
        settings: Settings,
        began: float,
        encoding: str | None,
    ) -> None:
        super().__init__(replace(problem, mode=Mode.SOLVE), Choice.parse("auto"), settings, began)
        self._given: Verdict | None = None
        if plan is not None:
            given, notes = plan_in(plan, problem, encoding)
            self.ledger.warnings += notes
            self._given = self.ledger.suggest(given)
            self.ledger.warnings += netting_notes(problem, self._given)
        self._subject = self.ledger.verdict

    def bound(self, progress: Watcher | None, *, certify: bool) -> BoundResult:
        def steps(network: Network) -> list[Step]:
            assert self.engines is not None
            self.engines.subject = self._subject
            return steps_to_bound(network, has_plan=self._subject is not None, certificate=certify)

        self.follow(steps, progress)
        given, (now, notes) = self._given, self.conclude(self._subject)
        found = BoundResult(
            lower_bound=None if self.ledger.infeasible else now.lower_bound,
            skipped_mandatory=now.skipped_mandatory,
            certified_bound=self._certificate.lower_bound if certify else None,
            cost=given.cost if given else None,
            gap=now.gap if self._subject else None,
            feasible=given.feasible if given else None,
            violations=given.violations if given else (),
            rungs=self._rungs(math.inf if now.skipped_mandatory is None else now.skipped_mandatory),
            seconds=now.seconds,
            warnings=(*self.problem.warnings, *notes),
            interrupted=self.interrupted,
        )
        return replace(found, warnings=(*found.warnings, *_rung_notes(found)))

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, certificate_json(self._certificate))

    @cached_property
    def _certificate(self) -> Certificate:
        """Without time for more, one that proves nothing."""
        from tourproof.certify.producer import certificates

        made = self.engines.certificate if self.engines else None
        return made or next(certificates(self.problem, self._subject or self.ledger.verdict, lambda: 0.0))

    def _rungs(self, skips: float) -> tuple[RungResult, ...]:
        figures = self.ledger.statistics
        rungs = [
            RungResult(each["name"], each["bound"], each["seconds"]) for each in figures.get("ladder", ())
        ]
        for name, step in {each["name"]: each for each in figures.get("steps", ())}.items():
            if name != Engine.RELAXATIONS.value and (best := self.ledger.best_bound(skips, name)):
                rungs.append(RungResult(_RUNGS.get(name, name), best.value, step["seconds"]))
        return tuple(rungs)
