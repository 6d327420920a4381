"""How near the optimum a certificate comes, and how long it takes to make and to verify.

    python benchmarks/certificates.py ../shared                    the targets; exits with 1 if one is missed
    python benchmarks/certificates.py ../shared solomon/RC1* cvrp/A-n32-k5

day/SEED is make_day.py's `all` day of 20 shipments. Times are CPU seconds, on one thread.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from instances import select

import tourproof

TARGETS = {
    **dict.fromkeys(("solomon/C101", "solomon/R101", "solomon/R105"), 0.01),
    **dict.fromkeys(("day/1", "day/2", "day/3"), 0.05),
}
MOST_SECONDS = 60.0


def measure(
    name: str, problem: tourproof.Problem, best: float | None, time_limit: float
) -> tuple[float, float]:
    """The gap to the best known cost, and the seconds of `verify`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        # A day has no published optimum, so it gets the best plan that `solve` finds.
        plan = None if best else tourproof.solve(problem, time_limit=time_limit, threads=1)
        solved = time.process_time()
        tourproof.bound(problem, plan, certificate=path, time_limit=time_limit, threads=1)
        made = time.process_time()
        found = tourproof.verify(problem, path)
        seconds, size = time.process_time() - made, path.stat().st_size
    best = best or found.cost
    if not found.valid or found.lower_bound > best + 0.006:
        sys.exit(f"{name}: {found.reason or f'the bound {found.lower_bound} is above {best}'}")
    gap = 1 - found.lower_bound / best
    figures = f"{best:>10.2f}{found.lower_bound:>10.2f}{gap:>8.2%}{made - solved:>9.1f}{seconds:>9.1f}"
    print(f"{name:<14}{figures}{size / 1000:>7.1f}", flush=True)
    return gap, seconds


def problems(shared: Path, wanted: str) -> Iterator[tuple[str, tourproof.Problem, float | None]]:
    """Each with its name and its published value."""
    if wanted.startswith("day/"):
        command = [sys.executable, str(shared / "tools" / "make_day.py"), "all", "20", wanted[4:]]
        problem = tourproof.read(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))
        yield problem.label, problem, None
    else:
        for each in select(shared / "data" / "benchmarks", wanted):
            yield each.name, tourproof.read(each.path, customers=each.customers), each.value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, help="the folder that holds data/ and tools/")
    parser.add_argument("instances", nargs="*", default=list(TARGETS), help="FOLDER/PATTERN, or day/SEED")
    parser.add_argument("--time-limit", type=float, default=60.0)
    given = parser.parse_args()

    print(f"{'instance':<14}{'best':>10}{'verified':>10}{'gap':>8}{'bound s':>9}{'verify s':>9}{'kB':>7}")
    missed = []
    for wanted in given.instances:
        for name, problem, best in problems(given.shared, wanted):
            gap, seconds = measure(name, problem, best, given.time_limit)
            if wanted in TARGETS and (gap > TARGETS[wanted] or seconds >= MOST_SECONDS):
                missed.append(name)
    if missed:
        sys.exit(f"Missed the target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
