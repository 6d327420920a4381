import tourproof
from tests.formats.samples import DATA


def test_a_problem_that_is_read_already_takes_a_vrplib_solution(tmp_path):
    problem = tourproof.read(DATA / "solomon.txt")
    routes = tourproof.solve(problem, threads=1, time_limit=3000).plan.routes
    lines = (" ".join(str(stop.shipment + 1) for stop in route.stops) for route in routes)
    solution = tmp_path / "plan.sol"
    solution.write_text("".join(f"Route #{k}: {line}\n" for k, line in enumerate(lines, 1)) + "Cost 1\n")
    found = tourproof.check(problem, solution)
    assert found.feasible
    assert found == tourproof.check(DATA / "solomon.txt", solution)
    assert "states a cost of 1" in found.warnings[-1]
