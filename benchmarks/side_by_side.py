"""Times tourproof and its peer to a proof, one process at a time, and checks each answer.

    python benchmarks/side_by_side.py ../shared/data/benchmarks quick --solvers decompose,peer,peer-cutoff

A solver is a formulation with any switches, such as decompose:enumeration=off, or `peer` for
VRPSolverEasy, or `peer-cutoff` for that with a cutoff just above the published value. The peer is
installed from PyPI into an environment of its own. `other` is `decompose` of the tourproof command that
--other names, such as that of an earlier release. A set may also be days or trades, as in rich_requests.py.
The exit status is 1 if tourproof contradicts a published value.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
import venv
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from instances import SETS, Instance, select
from rich_requests import requests

import tourproof

# The last release that ships its solver.
PEER_PACKAGES = ("vrpsolvereasy==0.1.3", "setuptools")
PEERS = ("peer", "peer-cutoff")


@dataclass(frozen=True)
class Outcome:
    instance: str
    solver: str
    proved: bool
    cost: float | None
    bound: float | None
    seconds: float
    """Of the whole process."""
    megabytes: int
    fault: str

    def __str__(self) -> str:
        gap = f"gap {1 - self.bound / self.cost:.2%}" if self.cost and self.bound else "unproved"
        return f"{f'{self.seconds:.1f} s' if self.proved else gap} {self.fault}".rstrip()


def peer_python(home: Path) -> Path:
    python, marker = home / "bin" / "python", home / "installed"
    if not marker.exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEER_PACKAGES], check=True)
        marker.touch()
    return python


def write_for_peer(instance: Instance, path: Path) -> None:
    """The file is read for the peer, outside its time, so that both solve the same numbers."""
    problem = tourproof.read(instance.path, customers=instance.customers)
    vehicle, scale = problem.vehicles[0], problem.convention.seconds_per_unit
    visits = [shipment.deliveries[0] for shipment in problem.shipments]
    places = [vehicle.start, *(visit.arrival for visit in visits)]
    ((kind, limit),) = vehicle.load_limits.items()
    meters = problem.travel.matrices[0].meters
    hours = [problem.start_time, vehicle.end_windows[0].end if vehicle.end_windows else problem.end_time]
    windows = [[visit.windows[0].start, visit.windows[0].end] for visit in visits if visit.windows]
    description = {
        "scale": scale,
        "lengths": [[round(scale * meters[one, other]) for other in places] for one in places],
        "demands": [0, *(shipment.demands.get(kind, 0) for shipment in problem.shipments)],
        "services": [0, *(visit.duration for visit in visits)],
        "windows": windows and [hours, *windows],
        "capacity": limit.maximum,
        "vehicles": len(problem.vehicles),
    }
    path.write_text(json.dumps(description))


def command(solver: str, instance: Instance, options: argparse.Namespace, scratch: Path) -> list[object]:
    if solver in PEERS:
        write_for_peer(instance, scratch / "instance.json")
        script = Path(__file__).with_name("peer_vrpsolvereasy.py").resolve()
        cutoff = [instance.value + 0.1] if solver == "peer-cutoff" else []
        return [
            peer_python(options.peer_home.resolve()),
            script,
            "instance.json",
            options.time_limit,
            *cutoff,
        ]
    flags = {
        "--formulation": "decompose" if solver == "other" else solver,
        "--time-limit": options.time_limit,
        "--threads": options.threads,
        "--customers": instance.customers,
    }
    given = [f"{flag}={value}" for flag, value in flags.items() if value is not None]
    program = options.other if solver == "other" else Path(sys.executable).with_name("tourproof")
    return [program, "solve", instance.path.resolve(), "--json", *given]


def run(solver: str, instance: Instance, options: argparse.Namespace) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        words = [str(word) for word in command(solver, instance, options, Path(scratch))]
        began = time.perf_counter()
        with subprocess.Popen(
            words, cwd=scratch, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            overrun = threading.Timer(1.5 * options.time_limit + 10, process.kill)
            overrun.start()
            output = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
            overrun.cancel()
        seconds = time.perf_counter() - began
    # The peer's solver may print before the answer.
    _, brace, rest = f"\n{output}".rpartition("\n{")
    answer = json.loads("{" + rest) if brace else {}
    cost, bound = answer.get("cost"), answer.get("lower_bound")
    is_optimal = answer.get("status") == "optimal"
    fault = "" if "status" in answer else "NO ANSWER"
    if answer.get("status") == "infeasible" or (bound or 0) > instance.value + 0.01:
        fault = "BOUND TOO HIGH"
    elif (
        instance.is_optimum and cost and cost < instance.value - 0.01 and not answer.get("skipped_mandatory")
    ):
        fault = "COST TOO LOW"
    proved = is_optimal and not fault and seconds <= options.time_limit
    megabytes = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return Outcome(instance.name, solver, proved, cost, bound, round(seconds, 2), megabytes, fault)


def mean_seconds(outcomes: list[Outcome], time_limit: float) -> float:
    """Geometric, shifted by a second, with an unproved run at the limit."""
    logs = [math.log1p(each.seconds if each.proved else time_limit) for each in outcomes]
    return math.expm1(sum(logs) / len(logs))


def summarise(outcomes: list[Outcome], solvers: list[str], time_limit: float) -> None:
    by_solver = {solver: [each for each in outcomes if each.solver == solver] for solver in solvers}
    first = mean_seconds(by_solver[solvers[0]], time_limit)
    print(f"\n| Solver | Proved | Mean time | {solvers[0]} over this | Most memory |\n|---|---|---|---|---|")
    for solver, own in by_solver.items():
        proved, mean = sum(each.proved for each in own), mean_seconds(own, time_limit)
        memory = max(each.megabytes for each in own)
        print(f"| {solver} | {proved} of {len(own)} | {mean:.2f} s | {first / mean:.2f} | {memory} MB |")


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="holds the folders, each with its reference.csv")
    parser.add_argument("sets", nargs="+", help=f"{', '.join(SETS)}, or FOLDER/PATTERN[:CUSTOMERS]")
    parser.add_argument("--solvers", type=lambda text: text.split(","), default=["decompose"])
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--threads", type=int, help="of tourproof; the default is all cores")
    parser.add_argument("--out", type=Path, help="a CSV file, with a row for each run")
    parser.add_argument("--other", type=Path, help="another tourproof command, for the solver `other`")
    parser.add_argument("--peer-home", type=Path, default=Path.home() / ".cache" / "tourproof" / "peer")
    return parser.parse_args()


def generated(shared: Path, wanted: str, scratch: Path) -> list[Instance]:
    """They have no published value."""
    return [Instance(path.stem, path, None, math.inf, False) for path in requests(shared, wanted, scratch)]


def main(scratch: Path) -> int:
    options, instances = parse(), []
    for each in options.sets:
        is_generated = each.startswith(("day/", "trade/"))
        instances += (
            generated(options.data.parent.parent, each, scratch)
            if is_generated
            else select(options.data, each)
        )
    if not instances:
        sys.exit(f"No instance in {options.data} matches {' or '.join(options.sets)}.")
    outcomes = []
    print(f"| Instance | {' | '.join(options.solvers)} |\n|---|{'---|' * len(options.solvers)}")
    with (options.out or Path(os.devnull)).open("w", newline="", buffering=1) as file:
        table = csv.DictWriter(file, [field.name for field in fields(Outcome)], lineterminator="\n")
        table.writeheader()
        for instance in instances:
            own = [run(solver, instance, options) for solver in options.solvers]
            print(f"| {instance.name} | {' | '.join(map(str, own))} |", flush=True)
            table.writerows(map(asdict, own))
            outcomes += own
    summarise(outcomes, options.solvers, options.time_limit)
    return any(each.fault for each in outcomes if each.solver not in PEERS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
