import math

import pytest

from planning.clock import Clock
from planning.engines.incumbent import Incumbent
from tests.plants import plan_of, small_plant

PLANT = small_plant()
STAY = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER").grid(PLANT)


def test_a_plan_that_breaks_a_rule_is_refused():
    incumbent = Incumbent(PLANT, Clock(1))
    incumbent.offer(plan_of(M1="BEER BEER BEER BEER", M2="WINE WINE WINE WINE").grid(PLANT))
    assert incumbent.result("auto").status == "unknown"


@pytest.mark.parametrize("claim", [math.inf, 1e9, math.nan])
def test_a_bound_that_a_plan_refutes_is_dropped_whichever_comes_first(claim):
    for steps in (
        ((Incumbent.offer, STAY), (Incumbent.raise_bound, claim)),
        ((Incumbent.raise_bound, claim), (Incumbent.offer, STAY)),
    ):
        incumbent = Incumbent(PLANT, Clock(1))
        for step, argument in steps:
            step(incumbent, argument)
        assert (incumbent.result("auto").status, incumbent.result("auto").lower_bound) == ("feasible", None)


@pytest.mark.parametrize(("share", "status"), [(0.9998, "feasible"), (0.99995, "optimal")])
def test_optimal_needs_a_bound_within_a_hundredth_of_a_percent(share, status):
    incumbent = Incumbent(PLANT, Clock(1))
    incumbent.offer(STAY)
    incumbent.raise_bound(share * incumbent.total)
    assert incumbent.result("auto").status == status


def with_a_plan():
    incumbent = Incumbent(PLANT, Clock(3600))
    incumbent.offer(STAY)
    return incumbent


def test_a_weaker_bound_does_not_replace_a_stronger_one():
    incumbent = with_a_plan()
    incumbent.raise_bound(1000)
    incumbent.raise_bound(10)
    assert incumbent.bound == 1000


@pytest.mark.parametrize(("share", "status"), [(1.000_001, "optimal"), (1.000_1, "feasible")])
def test_a_bound_above_the_plan_is_believed_only_within_a_solvers_tolerance(share, status):
    incumbent = with_a_plan()
    incumbent.raise_bound(share * incumbent.total)
    assert incumbent.result("auto").status == status


@pytest.mark.parametrize(("share", "stopped"), [(0.999_999, False), (0.999_999_99, True)])
def test_a_solve_goes_on_until_the_gap_is_one_part_in_ten_million(share, stopped):
    incumbent = with_a_plan()
    incumbent.raise_bound(share * incumbent.total)
    assert incumbent.clock.stopped == stopped


def test_a_result_never_has_a_bound_above_its_cost():
    result = with_a_plan().result("auto")
    assert result.with_bound(result.total + 0.01).lower_bound == result.total
