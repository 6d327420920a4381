"""The requests that the service's tests send."""

import json

from tests.support.data import CASES, load_case
from tests.support.days import scattered

CASE = load_case(CASES[0].with_name("load_limits-1.json"))
TINY = CASE["request"]
INVALID = TINY | {"model": TINY["model"] | {"globalDurationCostPerHour": -1}}
HARD = scattered(40)
"""No proof is in reach."""
ENDLESS = HARD | {"searchMode": "CONSUME_ALL_AVAILABLE_TIME", "timeout": "120s"}


def config(source, target, source_format="JSON", target_format="JSON"):
    return {
        "input_config": {"gcs_source": {"uri": str(source)}, "data_format": source_format},
        "output_config": {"gcs_destination": {"uri": str(target)}, "data_format": target_format},
    }


def configs(folder, **requests):
    """Writes each request as NAME.json, for a response in out/NAME.json."""
    for name, request in requests.items():
        (folder / f"{name}.json").write_text(json.dumps(request))
    return [config(folder / f"{name}.json", folder / "out" / f"{name}.json") for name in requests]


def cost_in(path):
    return json.loads(path.read_text())["metrics"]["totalCost"]
