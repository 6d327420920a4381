"""How long a request with a large matrix takes to read, beside protobuf's own parser.

    python benchmarks/reading.py [PLACES ...]

Times are CPU seconds, the best of three; `ParseDict` runs once. Memory is the peak that Python and numpy
allocate while a file is read.
"""

import json
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from google.maps.routeoptimization_v1.types import OptimizeToursRequest
from google.protobuf.json_format import ParseDict

import tourproof

# Each has ten times the cells of the one before.
PLACES = (316, 1000, 3162)
MOST_FOR_PARSE_DICT = 1000


def request_with(places: int) -> dict[str, Any]:
    rng, tags = np.random.default_rng(0), [f"place {k}" for k in range(places)]
    rows = [
        {
            "durations": [f"{cell}s" for cell in rng.integers(60, 7200, places).tolist()],
            "meters": rng.uniform(100, 90_000, places).round(1).tolist(),
        }
        for _ in tags
    ]
    model = {
        "shipments": [{"deliveries": [{"tags": [tag], "duration": "300s"}]} for tag in tags[1:]],
        "vehicles": [{"startTags": tags[:1], "endTags": tags[:1], "costPerKilometer": 1}] * 20,
        "durationDistanceMatrixSrcTags": tags,
        "durationDistanceMatrixDstTags": tags,
        "durationDistanceMatrices": [{"rows": rows}],
    }
    return {"model": model}


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return min(once() for _ in range(repeats))


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def measure(places: int, path: Path) -> str:
    document = request_with(places)
    path.write_text(json.dumps(document))
    ours = seconds(lambda: tourproof.read(document))
    theirs = "-"
    if places <= MOST_FOR_PARSE_DICT:
        theirs = f"{seconds(lambda: ParseDict(document, OptimizeToursRequest.pb()()), 1):.2f} s"
    document.clear()
    from_file, memory = seconds(lambda: tourproof.read(path)), peak_megabytes(lambda: tourproof.read(path))
    size = path.stat().st_size / 1e6
    return f"| {places} | {size:.1f} MB | {theirs} | {ours:.2f} s | {from_file:.2f} s | {memory:.0f} MB |"


if __name__ == "__main__":
    tourproof.read(request_with(2))  # Imports are not counted.
    print("| Places | File | `ParseDict` | `read(dict)` | `read(path)` | Peak memory |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for count in map(int, sys.argv[1:] or PLACES):
            print(measure(count, Path(folder, "request.json")), flush=True)
