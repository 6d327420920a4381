"""Each relaxation's bound and CPU seconds, as a Markdown table: relaxations.py REQUEST..."""

import resource
import sys
import time
from pathlib import Path
from unittest.mock import patch

import tourproof
from tourproof.bounds import RELAXATIONS, solve_relaxations
from tourproof.formulations.preprocess import build_network
from tourproof.formulations.search import Search, Settings


def row(path: Path) -> list[str]:
    problem = tourproof.read(path)
    network = build_network(problem)
    # With no time limit and on the CPU's clock, a busy machine gives the figures of an idle one.
    with patch("time.monotonic", time.process_time):
        solve_relaxations(network, search := Search.of(problem, Settings(time_limit=1e9)))
    cells = {
        each["name"]: f"{each['bound']:,.0f} ({each['seconds']:.1f})"
        for each in search.ledger.statistics["ladder"]
    }
    return [path.stem, *(cells.get(relaxation.name, "") for relaxation in RELAXATIONS)]


def main() -> None:
    print("| Request |", " | ".join(relaxation.name for relaxation in RELAXATIONS), "|")
    print("|---" * (len(RELAXATIONS) + 1) + "|")
    for name in sys.argv[1:]:
        print("|", " | ".join(row(Path(name))), "|", flush=True)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
