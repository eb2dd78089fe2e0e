"""Days of cover, against figures worked out by hand."""

from dataclasses import replace

import pytest

from planning.cover import Cover, days_of_cover
from planning.plant import Demand
from tests.plants import day
from tests.running import steady_plant


@pytest.mark.parametrize(
    ("first", "stock", "days", "runs_out"),
    [(0, 89, 2, 2), (0, 90, 3, 3), (5, 90, 3, 8), (0, 10, 0, 0), (0, 0, 0, 0), (0, -5, 0, 0), (0, 450, 15, 15)],
)
def test_stock_covers_the_days_whose_demand_it_meets_in_full(first, stock, days, runs_out):
    # BEER sells 30 t a day for 20 days, of which 10 are the horizon.
    assert days_of_cover(steady_plant(), "BEER", day(first), stock) == Cover(days, day(runs_out), day(19))


@pytest.mark.parametrize(("first", "days"), [(0, 20), (19, 1), (25, 0)])
def test_stock_that_outlasts_the_table_has_no_last_day(first, days):
    found = days_of_cover(steady_plant(), "BEER", day(first), 600)
    assert (found.days, found.outlasts) == (days, True)


def test_days_without_demand_count_and_orders_use_up_their_forecast():
    demand = Demand(day(4), "BEER", 60), Demand(day(0), "BEER", 100, "forecast", until=day(9))
    plant = replace(steady_plant(), demand=demand)
    # The forecast leaves 4 t a day: 4 x 5 + 60 = 80 t are gone by the close of day 4.
    assert [days_of_cover(plant, "BEER", day(0), stock).days for stock in (79, 80, 84)] == [4, 5, 6]
