"""The known optimal routes of the tiny cases."""

from pytest import approx

from tests.support.data import every_case, load_case
from tourproof.formats import parse_plan
from tourproof.formats.request import parse_request
from tourproof.validate import check_plan


@every_case
def test_the_optimal_routes_are_feasible_at_the_stated_cost(case):
    known = load_case(case)
    problem = parse_request(known["request"])
    verdict = check_plan(problem, parse_plan({"routes": known["routes"]}, problem))
    assert verdict.violations == ()
    assert verdict.skipped_mandatory == known["skipped_mandatory"]
    assert verdict.cost == approx(known["cost"], abs=1e-6)
