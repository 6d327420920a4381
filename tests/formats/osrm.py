"""Road servers on loopback: a stand-in that can misbehave, and the real osrm-routed on a map of our own."""

import json
import os
import re
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import polyline
import pytest


class StandIn(HTTPServer):
    """Roads run along a grid, 100 km to a degree. None crosses the first parallel, or reaches the 80th."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.limit, self.asked, self.mishaps = 100, [], []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()

    def answer(self, path):
        parts = urlsplit(path)
        *_, service, _, profile, places = parts.path.split("/")
        points = [tuple(map(float, each.split(",")))[::-1] for each in places.split(";")]
        if service == "route":
            (a, b) = points
            return 200, {"code": "Ok", "routes": [{"geometry": polyline.encode([a, (a[0], b[1]), b])}]}
        query = parse_qs(parts.query)
        if any(latitude > 80 for latitude, _ in points):
            return 400, {"code": "NoSegment", "message": "Could not find a matching segment"}
        if service == "nearest":
            return 200, {"code": "Ok", "waypoints": [{"distance": 0}]}
        sources, targets = (
            [points[int(k)] for k in query[key][0].split(";")] for key in ("sources", "destinations")
        )
        if len(points) < 2:
            return 400, {
                "code": "InvalidOptions",
                "message": "Number of coordinates needs to be at least two.",
            }
        if len(sources) * len(targets) > self.limit**2:
            return 400, {"code": "TooBig", "message": "Too many table coordinates"}
        meters = [[grid_meters(a, b) for b in targets] for a in sources]
        speed = {"driving": 10, "walking": 1}[profile]
        seconds = [[cell and cell / speed for cell in row] for row in meters]
        return 200, {"code": "Ok", "durations": seconds, "distances": meters, "sources": [{}] * len(sources)}


def grid_meters(a, b):
    """Eastward is twice as far, so that a transposed block shows."""
    if (a[0] > 1) != (b[0] > 1):
        return None
    return round(1e5 * (abs(a[0] - b[0]) + abs(a[1] - b[1]) * (2 if b[1] > a[1] else 1)))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        reply = self.server.mishaps.pop(0) if self.server.mishaps else self.server.answer(self.path)
        if reply is not None:  # Otherwise the connection is dropped.
            status, body = reply
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


# A block of streets with a footpath across it, and a street on an island.
#
#   4 ----- 3          6 -- 7
#   |     / |
#   |   /   ^ one way
#   | /     |
#   1 ----- 2
CORNERS = {
    1: (53.0, 7.0),
    2: (53.0, 7.01),
    3: (53.01, 7.01),
    4: (53.01, 7.0),
    6: (53.01, 7.05),
    7: (53.01, 7.06),
}
_WAYS = [
    ((1, 2), "residential", "no"),
    ((2, 3), "residential", "yes"),
    ((3, 4), "residential", "no"),
    ((4, 1), "residential", "no"),
    ((1, 3), "footway", "no"),
    ((6, 7), "residential", "no"),
]


BLOCK = CORNERS, [(ends, {"highway": kind, "oneway": one_way}) for ends, kind, one_way in _WAYS]


def coast():
    """A grid of streets, with a toll road across and another that leads out.

    To its west lie a street on an island, 650 m off, and one in a yard, 140 m off.
    """
    side, street, toll = 3, {"highway": "residential"}, {"highway": "primary", "toll": "yes"}
    grid = [[1 + i * side + j for j in range(side)] for i in range(side)]
    nodes = {
        k: (-33.1 + i * 0.019, -170.1 + j * 0.019) for i, row in enumerate(grid) for j, k in enumerate(row)
    }
    nodes |= {
        501: (-33.1, -170.107),
        502: (-33.08, -170.107),
        503: (-33.07, -170.1015),
        504: (-33.066, -170.1015),
    }
    nodes[505] = (-33.12, -170.1)
    ways = [(line, street) for line in (*grid, *zip(*grid, strict=True), (501, 502), (503, 504))]
    return nodes, [*ways, ((1, side * side), toll), ((1, 505), toll)]


def _map(corners, streets):
    nodes = (
        f'<node id="{k}" version="1" lat="{lat:.6f}" lon="{lon:.6f}"/>' for k, (lat, lon) in corners.items()
    )
    ways = (
        f'<way id="{k}" version="1">'
        + "".join(f'<nd ref="{node}"/>' for node in line)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for k, (line, tags) in enumerate(streets, start=1)
    )
    return f'<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">{"".join((*nodes, *ways))}</osm>'


@contextmanager
def real_server(folder, profile, streets=BLOCK, small=1000):
    """Its URL. It takes only three places a side, so that any table needs blocks.

    OSRM passes over a network of fewer than `small` segments, if there is a larger one.
    """
    routed = shutil.which("osrm-routed", path=os.environ.get("TOURPROOF_TEST_OSRM"))
    if routed is None:
        pytest.skip("osrm-routed is not on PATH, nor in the folder TOURPROOF_TEST_OSRM")
    programs = Path(routed).resolve().parent
    script = next((programs.parent / "share").glob(f"**/profiles/{profile}.lua"), None)
    if script is None:
        pytest.skip(f"OSRM's {profile}.lua is not in the share folder beside its programs")
    (folder / "map.osm").write_text(_map(*streets))
    extract = ["osrm-extract", "-p", script, "--small-component-size", str(small), "map.osm"]
    for step in (extract, ["osrm-contract", "map.osrm"]):
        subprocess.run(
            [programs / step[0], *step[1:], "-t", "1"], cwd=folder, check=True, capture_output=True
        )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [routed, "map.osrm", "-i", "127.0.0.1", "-p", str(port), "-t", "1", "--max-table-size", "3"]
    quiet = os.environ | {"DISABLE_ACCESS_LOGGING": "1"}
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, env=quiet) as process:
        try:
            assert any(re.search("running and waiting", line) for line in process.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()
