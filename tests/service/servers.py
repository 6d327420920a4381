"""A real `tourproof serve` on loopback, and Google's own clients for it."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import suppress

import grpc
import psutil
from google.auth.credentials import AnonymousCredentials
from google.maps.routeoptimization_v1 import OptimizeToursRequest, RouteOptimizationClient
from google.maps.routeoptimization_v1.services.route_optimization import transports

PARENT = "projects/test"
COMMAND = [sys.executable, "-m", "tourproof"]


def wait_for(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.05)
    return found


def message(document, parent=PARENT):
    return OptimizeToursRequest.from_json(json.dumps(document | {"parent": parent}))


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def solves_of(process):
    """Below a server are its fork server, a keeper for each solve, and the solves."""
    found = [process]
    for _ in range(3):
        parents, found = found, []
        for parent in parents:
            with suppress(psutil.NoSuchProcess):
                found += parent.children()
    return [each for each in found if not is_gone(each)]


class Server:
    def __init__(self, folder, *options):
        self._log = folder / f"server-{time.monotonic_ns()}.log"
        self.state = folder / "operations.sqlite"
        command = [*COMMAND, "serve", "--port=0", "--grpc-port=0", "--threads=1", f"--state={self.state}"]
        environment = {key: value for key, value in os.environ.items() if key != "TOURPROOF_TOKEN"}
        with self._log.open("w") as log:
            self.process = psutil.Popen([*command, *map(str, options)], stderr=log, env=environment)
        wait_for(lambda: "Serving" in self.log or self.process.poll() is not None)
        found = re.search(r"REST on (https?://127\.0\.0\.1:\d+) and gRPC on (127\.0\.0\.1:\d+)", self.log)
        assert found, self.log
        self.url, self.endpoint = found.groups()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(60)
            except (psutil.TimeoutExpired, subprocess.TimeoutExpired):
                self.process.kill()
                raise

    @property
    def log(self):
        return self._log.read_text()

    def solves(self):
        return solves_of(self.process)

    def client(self, transport, *, tls=False):
        if transport == "grpc" and not tls:
            channel = grpc.insecure_channel(self.endpoint)
            plain = transports.RouteOptimizationGrpcTransport(host=self.endpoint, channel=channel)
            return RouteOptimizationClient(transport=plain)
        return RouteOptimizationClient(
            credentials=AnonymousCredentials(),
            transport=transport,
            client_options={"api_endpoint": self.url if transport == "rest" else self.endpoint},
        )
