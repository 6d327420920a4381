"""The whole back end, against optima that were found without it."""

import numpy as np
import pytest
from immutabledict import immutabledict

import tourproof
from tests.decompose.problems import awkward_problem
from tests.support.data import SHARED, needs_shared
from tests.support.exhaustive import optimum
from tourproof.model import LoadLimit, Matrix, Problem, Shipment, Travel, Vehicle, Visit


@pytest.mark.parametrize("seed", range(150))
def test_agrees_with_exhaustive_search(seed):
    problem = awkward_problem(seed, shipments=2 + seed % 4, vehicles=1 + seed % 3)
    result = tourproof.solve(problem, "decompose", threads=1, options={"first_plan": seed % 2 == 0})
    assert "wrong" not in " ".join(result.warnings)
    if (best := optimum(problem)) is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.skipped_mandatory) == ("optimal", best[0])
        assert result.cost == pytest.approx(best[1], rel=1e-6, abs=1e-6)


@needs_shared
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("solomon/C101.txt", 827.3),
        ("solomon/R101.txt", 1637.7),
        ("solomon/R105.txt", 1355.3),
        ("cvrp/A-n37-k6.vrp", 949),
        ("cvrp/P-n22-k8.vrp", 603),
    ],
)
def test_proves_published_optima(name, cost):
    result = tourproof.solve(SHARED / "benchmarks" / name, "decompose", threads=1)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost)


def test_deliveries_and_pickups_that_fit_apart_but_not_together():
    # The short way round picks up before it delivers.
    meters = np.array([[0.0, 1, 5], [5, 0, 1], [1, 5, 0]])
    load = immutabledict(kg=6)
    problem = Problem(
        shipments=(
            Shipment(pickups=(Visit(arrival=1, departure=1),), demands=load),
            Shipment(deliveries=(Visit(arrival=2, departure=2),), demands=load),
        ),
        vehicles=(
            Vehicle(
                start=0, end=0, cost_per_kilometer=1000, load_limits=immutabledict(kg=LoadLimit(maximum=10))
            ),
        ),
        travel=Travel((Matrix(meters.astype(np.int64), meters),), "a triangle"),
    )
    result = tourproof.solve(problem, "decompose", threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(15))
