"""Sends the tiny cases to a fresh `tourproof serve` from many clients at once, and watches its memory.

    python -m benchmarks.service_load [--requests 200] [--clients 20] [--rounds 3]

Half of the clients use gRPC and half REST. Every tenth request is invalid. An answer is right if it has the
case's known optimum and passes the checker. The exit status is 1 if one is wrong, or if memory grows.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from google.api_core import exceptions

import tourproof
from tests.service.servers import Server, message
from tests.support.data import CASES, load_case

# From the end of the first round, in which buffers and threads come into being, to the end of the last.
MOST_GROWTH_MB = 10


@dataclass(frozen=True)
class Outcome:
    verdict: str
    """If all is right, "optimal" or "refused". Otherwise, what went wrong."""
    seconds: float


def send(client: Any, number: int) -> Outcome:
    case, is_invalid = load_case(CASES[number % len(CASES)]), number % 10 == 9
    request = message(case["request"] | {"label": str(number)})
    if is_invalid:
        request.model.shipments[0].penalty_cost = -1
    began = time.monotonic()
    try:
        response = client.optimize_tours(request, retry=None)
    except exceptions.GoogleAPICallError as error:
        is_clear = isinstance(error, exceptions.BadRequest) and "penalty_cost" in str(error.details)
        return Outcome("refused" if is_invalid and is_clear else str(error), time.monotonic() - began)
    seconds, checked = time.monotonic() - began, tourproof.check(case["request"], response)
    is_right = (
        not is_invalid
        and response.request_label == str(number)
        and checked.feasible
        and checked.skipped_mandatory == case["skipped_mandatory"]
        and abs(response.metrics.total_cost - case["cost"]) <= 2e-6 * max(1, case["cost"])
    )
    return Outcome("optimal" if is_right else f"wrong answer to request {number}", seconds)


def run_load(server: Server, requests: int, clients: int) -> list[Outcome]:
    """The outcomes, in the order of the requests."""
    numbers, outcomes = iter(range(requests)), {}

    def work(index: int) -> None:
        with server.client("rest" if index % 2 else "grpc") as client:
            for number in numbers:
                outcomes[number] = send(client, number)

    with ThreadPoolExecutor(clients) as threads:
        list(threads.map(work, range(clients)))
    return [outcomes[number] for number in range(requests)]


def megabytes(server: Server) -> list[float]:
    """Resident in the server, and in the process from which it forks."""
    return [each.memory_info().rss / 1e6 for each in (server.process, *server.process.children())]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in [("requests", 200), ("clients", 20), ("rounds", 3)]:
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()

    wrong, totals = 0, []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        print("at the start: server {:.1f} MB, fork server {:.1f} MB".format(*megabytes(server)))
        for number in range(1, arguments.rounds + 1):
            began = time.monotonic()
            outcomes = run_load(server, arguments.requests, arguments.clients)
            seconds, memory = [each.seconds for each in outcomes], megabytes(server)
            print(
                f"round {number}: {dict(Counter(each.verdict for each in outcomes))} "
                f"in {time.monotonic() - began:.1f} s; median {statistics.median(seconds):.2f} s, "
                f"slowest {max(seconds):.2f} s; server {memory[0]:.1f} MB, fork server {memory[1]:.1f} MB, "
                f"{server.process.num_fds()} open files"
            )
            wrong += sum(each.verdict not in ("optimal", "refused") for each in outcomes)
            totals.append(sum(memory))
        print(f"{server.log.count('status=optimal')} answers came with a proof")
    return int(wrong > 0 or totals[-1] - totals[0] > MOST_GROWTH_MB)


if __name__ == "__main__":
    sys.exit(main())
