"""What the ledger makes of plans and claims."""

import pytest

from tests.support.tiny_plans import dropped_at, in_order, problem_of, van
from tourproof.formulations.search import Search, Settings
from tourproof.formulations.stages import solve_in_stages
from tourproof.model import Plan, SolverError

ONE, BOTH = Plan((in_order("-0"),)), Plan((in_order("-0 -1"),))


@pytest.fixture
def search():
    return Search.of(problem_of([dropped_at(1), dropped_at(3)], [van(cost_per_kilometer=1)]), Settings())


def test_fewer_skips_beat_a_lower_cost(search):
    for plan in (ONE, BOTH, ONE):
        search.ledger.offer(plan)
    assert (search.ledger.plan, search.ledger.progress.cost) == (BOTH, 6)


def test_a_bound_for_fewer_skips_says_nothing_about_a_plan_with_more(search):
    search.ledger.offer(ONE)
    search.prove_bound(5, skips=0)
    assert (search.ledger.progress.lower_bound, search.ledger.refutation) == (0, None)
    search.ledger.offer(BOTH)
    assert search.ledger.progress.lower_bound == 5


def test_a_closed_gap_is_not_optimal_while_fewer_skips_may_exist(search):
    search.ledger.offer(ONE)
    search.prove_bound(2, skips=1)
    assert (search.ledger.progress.gap, search.ledger.is_optimal) == (0, False)
    search.ledger.prove_skips(1)
    assert search.ledger.is_optimal


@pytest.mark.parametrize(
    "claim",
    [lambda s: s.prove_bound(7), lambda s: s.ledger.prove_skips(1), lambda s: s.ledger.prove_infeasible()],
)
def test_a_checked_plan_refutes_a_false_claim(search, claim):
    claim(search)
    search.ledger.offer(BOTH)
    assert search.ledger.refutation
    assert (search.ledger.is_optimal, search.ledger.progress.lower_bound) == (False, 0)
    search.ledger.retract()
    assert search.ledger.refutation is None
    assert all(each.lower_bound == 0 for each in search.ledger.history)


def test_a_plan_that_breaks_a_rule_is_never_kept(search):
    twice = Plan((in_order("-0 -0"),))
    assert not search.ledger.suggest(twice).feasible
    with pytest.raises(SolverError, match="rejects"):
        search.ledger.offer(twice)
    assert search.ledger.plan is None


class WrongPresolve:
    def minimise_skips(self, search, seconds, presolve):
        return not presolve and bool(search.ledger.offer(BOTH))

    def minimise_cost(self, search, skips, presolve):
        if not presolve:
            search.prove_bound(6, skips)
        return not presolve


def test_infeasible_is_believed_only_without_presolve(search):
    solve_in_stages(WrongPresolve(), search)
    assert search.ledger.is_optimal


class LuckyCostStage:
    """Its first stage finds nothing, and its second meets a plan with fewer skips."""

    def minimise_skips(self, search, seconds, presolve):
        return True

    def minimise_cost(self, search, skips, presolve):
        search.ledger.offer(BOTH)
        search.prove_bound(2 if skips else 6, skips)
        return True


def test_a_plan_with_fewer_skips_from_the_cost_stage_gets_its_own_proof(search):
    search.ledger.offer(ONE)
    solve_in_stages(LuckyCostStage(), search)
    assert (search.ledger.is_optimal, search.ledger.progress.lower_bound) == (True, 6)
