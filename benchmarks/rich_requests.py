"""Solves rich requests, each in a process of its own, and prints the proofs, gaps, times and memory.

    python benchmarks/rich_requests.py ../shared 'day/*/50/1,2,3' 'request/library-*' --solvers auto,cpsat

`day/PROFILE/SHIPMENTS/SEEDS` comes from tools/make_day.py, `trade/TRADE/SHIPMENTS/SEEDS` from
tools/make_trade.py, and `request/PATTERN` from data/requests.
The exit status is 1 if one run's bound is above another's cost.
"""

import argparse
import csv
import json
import os
import resource
import runpy
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, fields
from fnmatch import fnmatch
from multiprocessing import get_context
from pathlib import Path


@dataclass(frozen=True)
class Outcome:
    instance: str
    solver: str
    status: str
    skipped: int | None = None
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    """From before the request is read, like the next two."""
    first_plan: float | None = None
    """Of those that skip no more than the last."""
    first_bound: float | None = None
    megabytes: int | None = None

    def __str__(self) -> str:
        if self.cost is None:
            return self.status
        gap = (
            "proved"
            if self.status == "optimal"
            else f"gap {(self.cost - self.bound) / max(1, self.cost):.2%}"
        )
        return f"{gap} in {self.seconds:.1f} s" + (f", {self.skipped} skipped" if self.skipped else "")


def requests(shared: Path, name: str, scratch: Path) -> Iterator[Path]:
    kind, _, rest = name.partition("/")
    if kind == "request":
        yield from sorted((shared / "data" / "requests").glob(f"{rest}.json"))
        return
    tool = runpy.run_path(str(shared / "tools" / f"make_{kind}.py"))
    kinds = tool["TRADES"] if kind == "trade" else {each: each for each in tool["PROFILES"]}
    pattern, size, seeds = rest.split("/")
    for profile in (each for each in kinds if fnmatch(each, pattern)):
        for seed in seeds.split(","):
            path = scratch / f"{profile}-{size}-{seed}.json"
            path.write_text(json.dumps(tool[f"make_{kind}"](kinds[profile], int(size), seed)))
            yield path


def solve(path: Path, solver: str, options: argparse.Namespace) -> Outcome:
    import tourproof

    def watch(now: tourproof.Progress) -> None:
        # Unlike `gap=`, this leaves the search as it would be in a longer run.
        if now.gap is not None and now.gap <= options.gap > 0 and not now.skipped_mandatory:
            raise KeyboardInterrupt

    try:
        result = tourproof.solve(
            path, solver, time_limit=options.time_limit, threads=options.threads, progress=watch
        )
    except tourproof.UnsupportedError:
        return Outcome(path.stem, solver, "refused")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    history = result.history
    moments = (history.skipped_mandatory == result.skipped_mandatory, history.lower_bound > 0)
    firsts = [round(history.seconds[rows].min(), 2) if rows.any() else None for rows in moments]
    figures = (result.skipped_mandatory, result.cost, result.lower_bound, round(result.seconds, 2))
    return Outcome(path.stem, solver, result.status, *figures, *firsts, megabytes)


def contradict(outcomes: list[Outcome]) -> bool:
    plans = [each for each in outcomes if each.cost is not None]
    return any(
        one.skipped <= other.skipped and one.cost * (1 + 1e-6) < other.bound
        for one in plans
        for other in plans
    )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, help="holds tools/ and data/")
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--solvers", type=lambda text: text.split(","), default=["auto"])
    parser.add_argument("--time-limit", type=float, default=120.0)
    parser.add_argument("--gap", type=float, default=0.0, help="stop a run once it has this gap")
    parser.add_argument("--threads", type=int, help="the default is all cores")
    parser.add_argument("--out", type=Path, help="a CSV file, with a row for each run")
    return parser.parse_args()


def main() -> int:
    options, is_contradicted = parse(), False
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print(f"| Instance | {' | '.join(options.solvers)} |\n|---|{'---|' * len(options.solvers)}")
    with (
        tempfile.TemporaryDirectory() as scratch,
        (options.out or Path(os.devnull)).open("w", newline="", buffering=1) as file,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes,
    ):
        table = csv.DictWriter(file, [field.name for field in fields(Outcome)], lineterminator="\n")
        table.writeheader()
        for path in (path for name in options.sets for path in requests(options.shared, name, Path(scratch))):
            own = [processes.submit(solve, path, solver, options).result() for solver in options.solvers]
            fault = " CONTRADICTION" if contradict(own) else ""
            print(f"| {path.stem}{fault} | {' | '.join(map(str, own))} |", flush=True)
            table.writerows(map(asdict, own))
            is_contradicted |= bool(fault)
    return is_contradicted


if __name__ == "__main__":
    sys.exit(main())
