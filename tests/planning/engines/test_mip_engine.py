"""What the `mip` engine makes of a solver that did not finish."""

import pytest

from planning.engines import solve
from planning.engines.mip import engine
from planning.engines.mip.formulations import cost_unit
from planning.engines.mip.solvers import Outcome
from tests.plants import small_plant


def test_a_bound_is_turned_back_into_money(monkeypatch):
    monkeypatch.setattr(
        engine, "run_solver", lambda *_, **__: Outcome("unknown", bound=1234 / cost_unit(small_plant()))
    )
    result = solve(small_plant(), engine="mip")
    assert (result.status, result.lower_bound) == ("feasible", pytest.approx(1234))


@pytest.mark.parametrize("verdict", ["unknown", "infeasible"])
def test_only_a_solvers_proof_makes_a_plant_infeasible(verdict, monkeypatch):
    monkeypatch.setattr(engine, "run_solver", lambda *_, **__: Outcome(verdict))
    assert solve(small_plant(storage_t=379), engine="mip").status == verdict
