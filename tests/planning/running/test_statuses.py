"""Exports that say what became of their lines. JAR opens with 100 t and gains 90 t a day."""

from dataclasses import replace

import pytest

from planning.demand import LineStatus
from planning.running.revise import Revision, revise
from planning.running.statuses import Statuses
from tests.planning.running.test_reconcile import Life, order
from tests.plants import day


def line(offset, ordered, delivered=None, status="", number="A"):
    return LineStatus(number, "JAR", day(offset), status, delivered, ordered)


class Exports(Life):
    """A plant that starts with these lines, and one more that stays open."""

    def __init__(self, *lines):
        self.said = (*lines, line(9, 5, 0, number="Z"))
        super().__init__(*self.open_of(self.said))

    @staticmethod
    def open_of(lines):
        left = (each for each in lines if not each.status)
        return tuple(order((o.date - day(0)).days, o.ordered_t - (o.delivered_t or 0), o.order) for o in left)

    def send(self, offset, *lines, evening=False):
        said = Statuses((*lines, self.said[-1]), self.said)
        new = replace(self.plant, demand=self.open_of(said.now))
        revision = Revision(new, day(offset), frozenset({"demand"}), True, evening, statuses=said)
        self.plant, self.past, self.said = new, revise(self.past, self.plant, revision), said.now
        return self


@pytest.mark.parametrize(
    ("before", "now", "delivered"),
    [
        ([line(1, 50)], [line(1, 50, status="cancelled")], 0),
        ([line(5, 50)], [line(5, 50, status="delivered")], 50),
        ([line(5, 50, 0)], [line(5, 50, 0, "delivered")], 50),  # not yet invoiced
        ([line(5, 50, 0)], [line(5, 50, 20)], 20),
        ([line(2, 50, 0)], [line(2, 50, 20)], 20),
        ([line(1, 50, 0)], [line(1, 50, 20, "cancelled")], 20),
        ([line(1, 50, 30)], [line(1, 50, 30, "cancelled")], 0),
        ([line(1, 50, 30)], [line(1, 40, 30)], 0),
        ([line(5, 50, 0)], [line(5, 90, 20)], 20),
        ([line(5, 50, 10)], [line(7, 50, 30)], 20),
        ([line(5, 50, 0)], [line(1, 50, 50, "delivered")], 50),
        ([line(5, 20)], [line(5, 50, 30, "cancelled")], 0),  # the last export gave only the open amount
        ([line(5, 50)], [line(5, 30, status="delivered"), line(5, 20, status="cancelled")], 30),
        ([line(0, 9, 9, "delivered"), line(5, 50, 0)], [line(0, 9, 9, "delivered")], 0),
        ([line(0, 9, 9, "delivered"), line(5, 50, 0)], [line(5, 50, 20)], 20),
        ([line(1, 50, 0), line(5, 50, 0)], [line(5, 50, 0), line(8, 50, 0)], 50),  # by its date
        ([], [line(1, 50, 50, "delivered")], 50),
        ([], [line(-9, 50, 50, "delivered")], 0),
    ],
)
@pytest.mark.parametrize("evening", [False, True])
def test_what_an_export_says_wins_over_the_date_and_counts_once(before, now, delivered, evening):
    life = Exports(*before).send(2 - evening, *now, evening=evening)
    assert life.has(2)[0] == 280 - delivered
    assert life.send(2, *now).has(2)[0] == 280 - delivered


@pytest.mark.parametrize("sent", [line(5, 50, 20), line(5, 50, 50, "delivered"), line(0, 50, 50, "delivered")])
def test_a_delivery_that_the_next_export_reverses_is_taken_back(sent):
    unsent = replace(sent, delivered_t=0, status="")
    life = Exports(unsent).send(1, sent).send(2, unsent)
    assert life.has(2)[0] == 280
    assert life.send(3, sent).has(3)[0] == 370 - sent.delivered_t


def test_orders_that_are_said_to_be_open_are_late_however_many():
    lines = [line(t, 50, 0, number=f"P{t}") for t in range(4)]
    assert Exports(*lines).send(4, *lines, line(8, 1, 0)).has(4) == (460, 200)


def test_an_early_delivery_comes_out_of_the_mornings_count_only_if_it_was_later_that_day():
    def counted():
        return Exports(line(5, 50, 0)).count(2, "JAR", stock_t=70)

    assert counted().send(2, line(5, 50, 20)).has(3) == (160, 0)
    assert counted().send(2, line(5, 50, 20), evening=True).has(3) == (140, 0)
    assert counted().send(2, evening=True).revise(2, "delivered:A", uploaded=False).has(3) == (110, 0)


def test_an_evenings_deliveries_beyond_the_stock_are_pointed_out():
    life = Exports(line(5, 300, 0)).send(1, line(5, 300, 300, "delivered"), evening=True)
    assert (life.past.reconciled.unexplained, life.has(2)) == ({"JAR": 20}, (0, 0))
