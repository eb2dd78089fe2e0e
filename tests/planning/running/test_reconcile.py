"""New orders against the last. JAR opens with 100 t and gains 90 t a day; WINE opens with 20 t and is not made."""

from dataclasses import replace

import pytest

from planning.demand import due
from planning.plant import Article, CalendarRule, Demand, Produced
from planning.running.past import Past, Published
from planning.running.revise import SOME_ORDERS, Revision, revise
from planning.running.roll import roll
from tests.plants import day, plan_of
from tests.running import steady_plant

PUBLISHED = (Published(plan_of(M1="JAR " * 10, M2="BEER " * 10), day(-1)),)


def order(offset, tonnes, number="", article="JAR", kind="order"):
    return Demand(day(offset), article, tonnes, kind, number)


def wine(offset, tonnes, number="", kind="order"):
    return order(offset, tonnes, number, "WINE", kind)


def forecast(tonnes, first=0, last=9):
    return Demand(day(first), "JAR", tonnes, "forecast", until=day(last))


class Life:
    def __init__(self, *demand, backlog=0):
        articles = Article("JAR", 100), Article("BEER"), Article("WINE", 20, backlog)
        self.plant = replace(steady_plant(), articles=articles, demand=demand)
        self.past = Past.opening(self.plant, PUBLISHED, overdue=True)

    def revise(self, offset, *given, uploaded=True, evening=False, **tables):
        new = replace(self.plant, **tables)
        revision = Revision(new, day(offset), frozenset({*given, *tables}), uploaded, evening)
        self.plant, self.past = new, revise(self.past, self.plant, revision)
        return self

    def export(self, offset, *demand, evening=False):
        return self.revise(offset, demand=demand, evening=evening)

    def count(self, offset, name, **figures):
        articles = tuple(replace(each, **figures) if each.name == name else each for each in self.plant.articles)
        return self.revise(offset, *(f"{key.removesuffix('_t')}:{name}" for key in figures), articles=articles)

    def on(self, offset):
        return roll(self.plant, self.past, day(offset))

    def has(self, offset, name="JAR"):
        """The article's stock and backlog."""
        return next((each.stock_t, each.backlog_t) for each in self.on(offset).articles if each.name == name)

    @property
    def found(self):
        return sorted((each.what, each.order.order, each.order.demand_t) for each in self.past.reconciled.changes)


def test_an_export_is_told_apart_into_new_changed_redated_delivered_and_cancelled():
    life = Life(*(order(t, 50, name) for t, name in zip((0, 1, 1, 5, 5, 5), "ABCDEF", strict=True)))
    life.export(2, order(1, 20, "B"), order(4, 50, "C"), order(5, 60, "D"), order(5, 45, "E"), order(6, 7, "G"))
    assert life.found == [
        *(("cancelled", "E", 5), ("cancelled", "F", 50), ("delivered", "A", 50), ("delivered", "B", 30)),
        *(("new", "G", 7), ("raised", "D", 10), ("redated", "C", 50)),
    ]
    assert (life.has(2), life.on(2).overdue) == ((200, 20), (order(1, 20, "B"),))
    assert life.has(3) == (270, 0)


def test_a_late_order_keeps_its_name_and_what_is_owed_as_the_plant_rolls():
    life = Life(wine(0, 15, "A"), wine(1, 30, "B"), wine(2, 8, "C", "firm"))
    assert (life.has(1, "WINE"), life.on(1).overdue) == ((8, 3), (wine(0, 3, "A"),))
    assert life.on(4).overdue == (wine(0, 3, "A"), wine(1, 30, "B"))


@pytest.mark.parametrize("later", [wine(4, 31), wine(4, 30), wine(4, 51), wine(20, 31)])
def test_late_tonnes_that_come_back_with_a_new_date_count_once(later):
    life = Life(wine(1, 51), wine(3, 9), wine(6, 9)).export(2, wine(3, 9), wine(6, 9), later)
    stock, backlog = life.has(2, "WINE")
    assert backlog - stock + later.demand_t == 31


def test_backlog_stays_if_a_plain_table_only_leaves_the_past_out_and_a_rise_of_another_size_is_asked_about():
    life = Life(wine(1, 51), wine(6, 9)).export(2, wine(4, 95), wine(6, 9))
    (doubt,) = life.past.reconciled.doubts
    assert (life.has(2, "WINE"), doubt.was.demand_t, doubt.order.demand_t) == ((0, 31), 31, 95)


def test_a_table_that_is_carried_on_by_a_day_redates_nothing():
    life = Life(*(wine(t, 51) for t in range(4))).export(1, *(wine(t, 51) for t in range(1, 5)))
    assert (life.has(1, "WINE"), life.past.reconciled.doubts) == ((0, 31), ())


def test_an_overdue_line_is_its_articles_backlog_and_leaves_other_articles_alone():
    life = Life(*(each for t in range(5) for each in (order(t, 80), wine(t, 30))))
    life.export(3, order(0, 31), *(row for row in life.plant.demand if row.date >= day(3)))
    assert (life.has(3), life.has(3, "WINE")) == ((130 + 31, 31), (0, 70))


@pytest.mark.parametrize("number", ["", "A"])
def test_the_opening_backlog_is_not_counted_again_as_an_overdue_line(number):
    life = Life(wine(9, 1, number and "B"), backlog=50).export(2, wine(-4, 30, number), wine(9, 1, number and "B"))
    assert life.has(2, "WINE") == (0, 30)


def test_numbered_orders_from_before_the_start_are_backlog_once():
    assert Life(wine(-3, 45, "A"), backlog=45).on(1).overdue == (wine(-3, 25, "A"),)


@pytest.mark.parametrize("figures", [{"stock_t": 7}, {"stock_t": 7, "backlog_t": 0}, {"stock_t": 7, "backlog_t": 20}])
def test_a_count_and_an_export_of_one_day_give_the_same_in_any_order(figures):
    rows = order(0, 500, "A"), order(1, 50, "B"), order(9, 5, "C")
    later = order(1, 20, "B"), order(9, 5, "C")
    one, other = Life(*rows).count(3, "JAR", **figures).export(3, *later), Life(*rows).export(3, *later)
    assert one.has(3) == other.count(3, "JAR", **figures).has(3) == (7, 20)
    assert one.has(4) == other.has(4) == (77, 0)


def test_what_left_before_a_count_is_not_taken_from_it_again():
    life = Life(order(0, 50, "A"), order(3, 40, "B"), order(9, 5, "C")).count(2, "JAR", stock_t=10)
    assert life.export(4, order(9, 5, "C")).has(4) == (10 + 180 - 40, 0)


def test_output_reported_later_moves_the_stock_but_not_a_later_count():
    life = Life(order(0, 50, "A"), order(9, 5, "C")).export(2, order(9, 5, "C"))
    assert life.revise(2, produced=(Produced(day(0), "M1", "JAR", 60),)).has(2) == (200, 0)
    life.count(3, "JAR", stock_t=7).revise(3, produced=(Produced(day(2), "M1", "JAR", 1),))
    assert (life.has(3), life.past.produced) == ((7, 0), (Produced(day(0), "M1", "JAR", 60),))


def test_a_late_order_that_goes_without_stock_is_no_longer_owed_and_is_pointed_out():
    life = Life(wine(0, 50, "A"), order(9, 5, "C")).export(2, order(9, 5, "C"))
    assert (life.has(2, "WINE"), life.past.reconciled.unexplained) == ((0, 0), {"WINE": 30})


def test_an_order_that_is_back_in_the_next_export_was_not_delivered():
    rows = order(0, 50, "A"), order(9, 5, "C")
    assert Life(*rows).export(1, rows[1]).export(2, *rows).has(2) == (280, 50)


def test_an_evenings_export_lacks_that_days_deliveries():
    life = Life(order(0, 10, "A"), order(1, 50, "B"), order(1, 30, "C"), order(9, 5, "D"))
    assert life.export(0, *life.plant.demand[1:], evening=True).has(1) == (180, 0)
    life.export(1, order(1, 30, "C"), order(9, 5, "D"), evening=True)
    assert (life.has(1), life.on(1).arrays.demand[0, 0], life.has(2)) == ((180, 0), 80, (220, 30))
    assert life.export(2, order(9, 5, "D"), evening=True).has(2) == (220, 30)
    assert life.has(3) == (280, 0)


def test_an_overdue_order_that_leaves_between_two_exports_of_a_day_comes_out_of_that_days_count():
    life = Life(order(0, 50, "A"), order(9, 5, "C")).count(1, "JAR", stock_t=70).export(1, order(0, 40, "A"))
    assert life.export(1, order(9, 5, "C")).has(1) == (30, 0)


def test_an_old_table_sent_again_does_not_make_every_past_order_overdue():
    rows = [order(t, 80, f"P{t}") for t in range(8)]
    assert Life(*rows).export(4, *rows, order(9, 1, "X")).has(4) == (140, 0)
    assert Life(*rows).export(3, *rows[3:]).export(5, *rows).has(5) == (150, 0)


def test_an_unchanged_export_on_a_later_day_says_that_an_order_is_late():
    rows = order(0, 50, "A"), order(9, 5, "C")
    assert Life(*rows).export(1, *rows).has(1) == (190, 50)
    assert Life(*rows).revise(1, SOME_ORDERS, demand=(*rows, order(8, 1, "D"))).has(1) == (140, 0)


def test_the_next_line_of_a_scheduled_order_is_no_new_date():
    life = Life(*(order(t, 50, "A") for t in (0, 3, 6))).export(1, *(order(t, 50, "A") for t in (3, 6, 9)))
    assert life.found == [("delivered", "A", 50), ("new", "A", 50)]


def test_a_planner_can_correct_why_an_order_is_gone():
    life = Life(order(0, 50, "A"), order(5, 30, "B"), order(9, 5, "C")).export(1, order(9, 5, "C"))
    assert life.revise(1, "cancelled:A", uploaded=False).has(1) == (190, 0)
    assert life.revise(2, "delivered:B", uploaded=False).has(6) == (100 + 540 - 30, 0)


def test_an_overdue_order_that_is_cancelled_in_chat_leaves_the_backlog():
    life = Life(wine(0, 50, "A")).export(1, wine(0, 30, "A"))
    assert life.revise(2, uploaded=False, demand=()).has(2, "WINE") == (0, 0)


def expected(plant):
    return [round(row.demand_t, 6) for row in due(plant.demand) if row.kind == "forecast"]


def test_without_news_a_forecast_sells_as_planned_and_passed_orders_still_use_it_up():
    life = Life(forecast(300), order(1, 100, "A"), order(8, 50, "B"))
    assert (life.has(4), expected(life.on(4))) == ((460 - 100 - 60, 0), [15] * 6)


@pytest.mark.parametrize(("sold", "a_day"), [(10, 30), (180, 20), (400, None)])
def test_after_an_export_the_rest_of_a_forecast_is_expected_at_no_more_than_its_rate(sold, a_day):
    life = Life(forecast(300), order(3, sold, "A")).export(4, forecast(300))
    assert (life.has(4), expected(life.on(4))) == ((460 - sold, 0), [a_day] * 6 if a_day else [])


def test_a_new_forecast_does_not_rewrite_the_days_gone_by():
    life = Life(forecast(300)).export(4, forecast(180))
    assert (life.has(4), expected(life.on(4))) == ((460 - 120, 0), [10] * 6)


def test_hours_down_on_a_past_day_outlive_their_row():
    life = Life().revise(2, calendar=(CalendarRule(day(0), day(0), "M1", "hours_down", hours=12),))
    assert life.revise(3, calendar=(CalendarRule(day(0), day(0), "M1", "efficiency", share=1),)).has(3) == (325, 0)


def test_lines_that_are_delivered_bit_by_bit_do_not_make_an_export_a_table_with_history():
    life = Life(*(order(t, 50, f"P{t}") for t in (0, 1, 2, 9)))
    for today, left in ((1, 40), (2, 30), (3, 20), (4, 10)):
        life.export(today, *(order(t, left if t < today else 50, f"P{t}") for t in (0, 1, 2, 9)))
    assert life.has(4) == (460 - 120, 30)
