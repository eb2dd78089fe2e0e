from dataclasses import replace

import pytest

from benchmarks import replanning
from benchmarks.replanning import Contender, Routine, follow, with_closing_targets, with_noise
from benchmarks.synthetic import write_plant
from planning import engines
from tests.plants import day
from tests.running import hurry, steady_plant

pytestmark = pytest.mark.slow

SEASON = steady_plant(days=20)


@pytest.fixture
def solved(monkeypatch):
    """The plants that are solved, in order."""
    hurry(monkeypatch)
    plants, solve = [], engines.solve
    monkeypatch.setattr(engines, "solve", lambda plant, **options: plants.append(plant) or solve(plant, **options))
    return plants


def test_each_week_starts_where_the_followed_plan_left_the_plant_and_windows_shrink(solved):
    season = follow(SEASON, SEASON, Contender(5), Routine(days=10), seed=0)
    assert [(each.dates[0], each.settings.days, each.settings.lookahead_days) for each in solved] == [
        (day(0), 10, 5),
        (day(7), 10, 3),
        (day(14), 6, 0),
    ]
    assert solved[2].arrays.stock - solved[2].arrays.backlog == pytest.approx(season.net_stock[:, 13])
    assert (season.plan.days, season.feasible) == (20, True)


def test_a_week_s_true_demand_is_known_only_from_its_first_day_and_is_what_is_priced(solved):
    actual = with_noise(SEASON, 0.3, seed=1)
    assert actual == with_noise(SEASON, 0.3, seed=1) != with_noise(SEASON, 0.3, seed=2)
    season = follow(SEASON, actual, Contender(5), Routine(days=10, known_days=10), seed=0)
    second = solved[1]
    assert second.arrays.demand[:, :7] == pytest.approx(actual.arrays.demand[:, 7:14])
    assert second.arrays.demand[:, 7:] == pytest.approx(SEASON.arrays.demand[:, 14:17])
    assert max(order.date for order in second.demand) == day(16)
    assert season.plant == actual


def test_the_closing_target_is_the_economic_order_quantity_and_worth_one_setup():
    plant = replace(steady_plant(lookahead_days=28), rates=steady_plant().rates[:3])
    valued = with_closing_targets(plant, price=1)
    setup = 600 * 0.25 * 96  # from BEER to JAR
    lot = (2 * setup * 80 / 1) ** 0.5
    assert valued.arrays.demand[0, -1] == pytest.approx(80 + lot)
    assert valued.arrays.lost_sale_cost[0] * lot == pytest.approx(setup)
    assert valued.settings.lookahead_days == 0


def test_the_report_holds_each_contender_against_the_reference(solved, tmp_path, capsys):
    write_plant(SEASON, tmp_path / "season")
    (tmp_path / "reference.csv").write_text("instance,best_known\nseason,50000\n")
    replanning.main([str(tmp_path / "season"), "--days", "10", "--lookahead", "7", "--closing-price", "2"])
    heading, _, _, _, ahead, closing = capsys.readouterr().out.splitlines()
    _, name, cost, over, *_ = (cell.strip() for cell in ahead.split("|"))
    assert (heading, name) == ("Against reference.csv: 50,000", "look-ahead 7")
    assert float(over[:-1]) == pytest.approx(float(cost.replace(",", "")) / 500 - 100, abs=0.01)
    assert closing.startswith("| closing stock at 2 × its value |")
