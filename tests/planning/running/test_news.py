import pytest

from planning.alerts import Alert
from planning.running.news import find_news
from tests.plants import day


def short(offset, tonnes=100, cause="late"):
    return Alert("shortage", day(offset), cause, article="JAR", tonnes=tonnes)


def mornings(*days):
    """For each morning from day 0, the reasons given, and "cleared"."""
    told, said = (), []
    for offset, alerts in enumerate(days):
        news = find_news(alerts, told, day(offset))
        told = news.told
        said.append(" ".join([reason for _, reason in news.raised] + ["cleared"] * len(news.cleared)))
    return said


def test_an_alert_is_told_when_new_when_due_and_when_it_clears():
    assert mornings([short(2)], [short(2)], [short(2)], [short(3)], [], []) == ["new", "", "today", "", "cleared", ""]


@pytest.mark.parametrize("then", [short(9, 111), short(8), short(9, cause="lost")])
def test_deeper_sooner_or_lost_is_worse(then):
    assert mornings([short(9)], [then], [then]) == ["new", "worse", ""]


def test_slow_drift_adds_up():
    assert mornings(*([short(9, tonnes)] for tonnes in (100, 104, 108, 112, 116))) == ["new", "", "", "worse", ""]


def test_a_change_in_pull_clears_only_if_it_is_planned_away():
    pull = Alert("pull_variation", day(1), "changeover", "M1", "JAR", "BEER", -12)
    assert mornings([pull], [pull], []) == ["new", "today", ""]
    assert mornings([pull], []) == ["new", "cleared"]


def test_each_furnace_s_colour_change_is_told_when_planned_when_due_and_when_planned_away():
    one, other = (Alert("colour_change", day(2), furnace=name, colour="green") for name in ("F1", "F2"))
    assert mornings([one, other], [one], [one], []) == ["new new", "cleared", "today", ""]
