"""`tourproof.compare`."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from tourproof.analysis.audit import contradictions
from tourproof.analysis.cluster import run_on_cluster
from tourproof.analysis.instances import Instances, read_instances
from tourproof.analysis.isolation import run_isolated
from tourproof.analysis.jobs import Job, plan_jobs
from tourproof.analysis.journal import Journal, journal_path, key_of, open_journal
from tourproof.analysis.outputs import hardest
from tourproof.analysis.rows import Row, to_frame
from tourproof.analysis.study_page import best_run, study_page
from tourproof.formats import ensure_writable, write_atomically
from tourproof.formats.options import Reading
from tourproof.model import InputError, Problem, UnsupportedError

if TYPE_CHECKING:
    import pandas as pd


def compare(
    instances: Instances,
    formulations: str | Iterable[str],
    *,
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    threads: int = 1,
    gap: float = 0.0,
    solver: str | None = None,
    out: str | os.PathLike[str] | None = None,
    report: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[Mapping[str, Any]], object] | None = None,
    **reading: Unpack[Reading],
) -> "pd.DataFrame":
    """Solve each instance with each formulation and seed, and return a row for each run.

    Each run has a process of its own, so a crash, a hang or a refusal is a row like any other.
    If a checked plan refutes another run's proof, a RuntimeWarning says so.

    Args:
        instances: Files, folders or Problems, or a mapping from names to those.
        formulations: As `solve` takes them, such as "mip" or "cpsat-vehicle:breaks=transitions".
        seeds: Each formulation runs once with each.
        time_limit: In seconds, for each run. The default is the request's timeout, or else 60.
        threads: For each run.
        gap: A run stops once (cost - bound) / max(1, cost) is at most this.
        solver: The Pyomo solver for MIP formulations, in place of HiGHS.
        out: A CSV file. Rows are saved as they finish, and the same call again does only what is missing.
        report: An HTML file for the tables, the plots and each instance's best plan.
        scheduler: The address of a dask.distributed scheduler. Without one, runs take turns on this machine.
        progress: Called with each new row, once it is saved.
        reading: The options of `read`, such as `customers`.

    Raises:
        InputError: Before any run, if an input or an argument is wrong, or `out` is another study's.
    """
    problems = read_instances(instances, reading)
    if report is not None:
        ensure_writable(report)
        if out is not None and Path(report).resolve() in (
            Path(out).resolve(),
            journal_path(Path(out)).resolve(),
        ):
            raise InputError(f"The report would replace the study in {report}. Give it a file of its own.")
    jobs = plan_jobs(
        problems, formulations, seeds, time_limit=time_limit, threads=threads, gap=gap, solver=solver
    )
    with open_study(jobs, out) as study:
        study.finish(scheduler, progress)
    table = study.table()
    if report is not None:
        study.write_report(report, problems)
    if found := contradictions(table):
        warnings.warn("\n".join(["A proof in this study is false.", *found]), RuntimeWarning, stacklevel=2)
    return table


class Study:
    """Jobs, and the rows of those that are done."""

    def __init__(self, jobs: Sequence[Job], journal: Journal | None) -> None:
        self.jobs, self._journal = jobs, journal
        self.rows = dict(journal.rows) if journal else {}

    def finish(self, scheduler: str | None, progress: Callable[[Row], object] | None) -> None:
        if not (jobs := [job for job in self.jobs if key_of(job.order) not in self.rows]):
            return
        rows = (run_isolated(job) for job in jobs) if scheduler is None else run_on_cluster(jobs, scheduler)
        with closing(rows):
            for row in rows:
                if self._journal:
                    self._journal.add(row)
                self.rows[key_of(row)] = row
                if progress:
                    progress(dict(row))

    def table(self) -> "pd.DataFrame":
        keys = (key_of(job.order) for job in self.jobs)
        return to_frame(self.rows[key] for key in keys if key in self.rows)

    def write_report(self, path: str | os.PathLike[str], problems: Mapping[str, Problem]) -> None:
        table, plans = self.table(), {}
        for name in hardest(table):
            if best := best_run(
                [row for row in self.rows.values() if row["instance"] == name], problems[name]
            ):
                plans[name] = best
        write_atomically(path, study_page(table, plans))


@contextmanager
def open_study(jobs: Sequence[Job], out: str | os.PathLike[str] | None) -> Iterator[Study]:
    if os.name != "posix":
        raise UnsupportedError("Comparing needs the process groups of Linux or macOS. On Windows, use WSL.")
    with ExitStack() as stack:
        orders = [job.order for job in jobs]
        yield Study(jobs, None if out is None else stack.enter_context(open_journal(Path(out), orders)))
