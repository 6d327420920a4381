"""How near the optimum a certificate comes, and how long it takes to make and to verify.

    python benchmarks/certificates.py ../shared                    the targets; exits with 1 if one is missed
    python benchmarks/certificates.py ../shared solomon/RC1* cvrp/A-n32-k5

A day's optimum is not published, so its bound is held against the best plan that `solve` finds.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from instances import select

import tourproof

CLASSIC = ("solomon/C101", "solomon/R101", "solomon/R105")
CLASSIC_GAP, DAY_GAP, MOST_SECONDS = 0.01, 0.05, 60.0


def measure(name: str, problem: tourproof.Problem, best: float, time_limit: float) -> tuple[float, float]:
    """The gap to the best known cost, and the seconds of `verify`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        made = tourproof.bound(problem, certificate=path, time_limit=time_limit, threads=1)
        began = time.monotonic()
        found = tourproof.verify(problem, path)
        seconds, size = time.monotonic() - began, path.stat().st_size
    if found.lower_bound is None or found.lower_bound > best + 0.006:
        sys.exit(f"{name}: {found.reason or f'the bound {found.lower_bound} is above {best}'}")
    gap = 1 - found.lower_bound / best
    figures = f"{best:>10.2f}{found.lower_bound:>10.2f}{gap:>8.2%}{made.seconds:>9.1f}{seconds:>9.1f}"
    print(f"{name:<14}{figures}{size / 1000:>7.1f}", flush=True)
    return gap, seconds


def day(shared: Path, seed: int) -> tourproof.Problem:
    command = [sys.executable, str(shared / "tools" / "make_day.py"), "all", "20", str(seed)]
    return tourproof.read(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, help="the folder that holds data/ and tools/")
    parser.add_argument("instances", nargs="*", help="as FOLDER/PATTERN, in place of the targets")
    parser.add_argument("--days", type=int, default=3, help="how many seeds of the day")
    parser.add_argument("--time-limit", type=float, default=60.0)
    given = parser.parse_args()

    print(f"{'instance':<14}{'best':>10}{'verified':>10}{'gap':>8}{'bound s':>9}{'verify s':>9}{'kB':>7}")
    missed = []
    for wanted in given.instances or CLASSIC:
        for each in select(given.shared / "data" / "benchmarks", wanted):
            problem = tourproof.read(each.path, customers=each.customers)
            gap, seconds = measure(each.name, problem, each.value, given.time_limit)
            if not given.instances and (gap > CLASSIC_GAP or seconds >= MOST_SECONDS):
                missed.append(each.name)
    for seed in () if given.instances else range(1, given.days + 1):
        problem = day(given.shared, seed)
        best = tourproof.solve(problem, time_limit=given.time_limit, threads=1).cost
        gap, seconds = measure(problem.label, problem, best, given.time_limit)
        if gap > DAY_GAP or seconds >= MOST_SECONDS:
            missed.append(problem.label)
    if missed:
        sys.exit(f"Missed the target: {', '.join(missed)}")


if __name__ == "__main__":
    main()
