"""The estimate of demand after the table's end."""

from dataclasses import replace

import pytest

from planning.forecast import estimated_orders, forecast_of
from planning.plant import Demand
from tests.plants import day
from tests.running import steady_plant


def selling(*orders, **settings):
    return replace(steady_plant(**settings), demand=tuple(Demand(day(t), name, tonnes) for t, name, tonnes in orders))


def estimate(plant, last, article):
    orders = estimated_orders(forecast_of(plant), day(last))
    return {(each.date - day(0)).days: each.demand_t for each in orders if each.article == article}


def weekdays(first, end, article="JAR", tonnes=50):
    return [(t, article, tonnes) for t in range(first, end) if t % 7 < 5]


def test_an_article_goes_on_selling_at_its_rate_and_on_the_plant_s_weekdays():
    assert estimate(selling(*weekdays(0, 28)), 41, "JAR") == {t: 50 for t, _, _ in weekdays(28, 42)}


def test_a_slow_article_is_expected_in_whole_lorries():
    plant = selling(*weekdays(0, 28), (2, "WINE", 24), (16, "WINE", 24))
    assert list(estimate(plant, 55, "WINE").values()) == [24, 24]
    assert estimate(plant, 55, "BEER") == {}


def test_only_the_last_eight_weeks_count():
    plant = selling(*weekdays(0, 28, tonnes=500), *weekdays(28, 91))
    assert set(estimate(plant, 100, "JAR").values()) == {50}


def test_a_stray_order_is_not_the_table_s_end_however_large_or_far():
    plant = selling((-300, "JAR", 50), *weekdays(0, 28), (200, "JAR", 9000), (3000, "JAR", 50))
    assert (forecast_of(plant).first, forecast_of(plant).last) == (day(0), day(25))
    assert sum(estimate(plant, 41, "JAR").values()) == 500


def test_a_thinning_order_book_is_topped_up_and_its_orders_are_not_counted_twice():
    full = [order for name in ("JAR", "BEER", "WINE") for order in weekdays(0, 28, name)]
    plant = selling(*full, (30, "JAR", 50), (37, "JAR", 100), (60, "BEER", 50))
    assert forecast_of(plant).last == day(25)
    assert sum(estimate(plant, 41, "JAR").values()) == 500 - 150


def test_a_holiday_or_a_low_season_is_not_the_table_s_end():
    plant = selling(*weekdays(0, 28), *weekdays(42, 70, tonnes=5))
    assert forecast_of(plant).last == day(67)


def test_a_one_off_order_is_not_expected_again():
    plant = selling(*weekdays(0, 28), *weekdays(0, 28, "BEER"), (10, "JAR", 900), (10, "WINE", 4000))
    assert sum(estimate(plant, 41, "JAR").values()) == 500
    assert estimate(plant, 99, "WINE") == {}


@pytest.mark.parametrize(
    ("dates", "a_day"), [((0,), 700 / 31), ((0, 31), 700 / 31), ((0, 7, 14, 21), 100), ((30, 60), 700 / 30)]
)
def test_a_table_with_one_date_for_each_week_or_month_keeps_its_rate(dates, a_day):
    plant = selling(*((t, "JAR", 700) for t in dates), days=31)
    last = (forecast_of(plant).last - day(0)).days
    assert sum(estimate(plant, last + 364, "JAR").values()) / 364 == pytest.approx(a_day, rel=0.2)


def test_there_is_no_forecast_without_orders():
    assert forecast_of(selling()) is None
    assert forecast_of(selling((0, "JAR", 0), (-900, "JAR", 5))) is None
