"""Where the tests' inputs are."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = sorted((ROOT / "tests" / "data" / "cases").glob("*.json"))
FAULTS = ROOT / "tests" / "data" / "faults"
SHARED = ROOT.parent / "shared" / "data"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="third-party data is not in ../shared/data")
every_case = pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)


def load_case(path):
    """A tiny request with its optimum: `request`, `skipped_mandatory`, `cost`, `routes` and `features`."""
    return json.loads(path.read_text())
