"""Real requests, and optima from the literature."""

import pytest

import tourproof
from tests.support.data import SHARED, needs_shared

pytestmark = needs_shared


@pytest.mark.parametrize("name", ["small", "pickup_and_delivery_small", "library-0.1", "library-1.0"])
def test_small_real_requests_are_proved(name):
    path = SHARED / "requests" / f"{name}.json"
    result = tourproof.solve(path)
    assert (result.status, result.skipped_mandatory) == ("optimal", 0)
    assert tourproof.check(path, result.response).cost == pytest.approx(result.cost)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [("darp/a4-40.txt", 557.69), ("darp/b5-50.txt", 761.40), ("ropke/CC30.txt", 31087.75)],
)
def test_the_decomposition_proves_published_optima_with_pairs(file, optimum):
    result = tourproof.solve(SHARED / "benchmarks" / file, "decompose", threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.005))


@pytest.mark.parametrize(
    ("file", "customers", "optimum"),
    [("solomon/R101.txt", 25, 617.1), ("cvrp/E-n13-k4.vrp", None, 247), ("darp/a2-16.txt", None, 294.25)],
)
def test_cpsat_proves_published_optima(file, customers, optimum):
    problem = tourproof.read(SHARED / "benchmarks" / file, customers=customers)
    result = tourproof.solve(problem, "cpsat", time_limit=300, threads=1)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, abs=0.005)
