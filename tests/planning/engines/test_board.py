import math

import pytest

from planning.engines.board import Board
from tests.plants import plan_of, small_plant

PLANT = small_plant()
STAY = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER").grid(PLANT)


def test_a_plan_that_breaks_a_rule_is_refused():
    board = Board(PLANT, 1)
    board.offer(plan_of(M1="BEER BEER BEER BEER", M2="WINE WINE WINE WINE").grid(PLANT))
    assert board.result("auto").status == "unknown"


@pytest.mark.parametrize("claim", [math.inf, 1e9, math.nan])
def test_a_bound_that_a_plan_refutes_is_dropped_whichever_comes_first(claim):
    for steps in ((Board.offer, STAY), (Board.raise_bound, claim)), ((Board.raise_bound, claim), (Board.offer, STAY)):
        board = Board(PLANT, 1)
        for step, argument in steps:
            step(board, argument)
        assert (board.result("auto").status, board.result("auto").lower_bound) == ("feasible", None)


@pytest.mark.parametrize(("share", "status"), [(0.9998, "feasible"), (0.99995, "optimal")])
def test_optimal_needs_a_bound_within_a_hundredth_of_a_percent(share, status):
    board = Board(PLANT, 1)
    board.offer(STAY)
    board.raise_bound(share * board.total)
    assert board.result("auto").status == status
