"""Every command gives the same price for keeping the published plan."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from bot.history import plant_state
from planning.evaluate import evaluate
from planning.lookahead import extended
from planning.plant import Commitment, Demand
from planning.result import Result
from tests.plants import day, enumerated_optimum, plan_of, small_plant, small_site

ORDERS = tuple(Demand(day(t), name, 110) for t in range(1, 8) for name in ("WINE", "JAR")[: 1 + t % 2])
PLANT = replace(small_plant(days=3, frozen_days=1, storage_t=685), demand=ORDERS)
PUBLISHED = plan_of(M1="JAR JAR JAR", M2="BEER BEER BEER")  # left to run on, it would overfill the warehouse


@pytest.fixture
def running(make_chat, monkeypatch):
    """Publishes a plan, and moves on to its second day."""
    monkeypatch.setattr("bot.render.charts.later.comparison_chart", lambda *_: b"chart")
    for module in ("plan.plans", "daily.morning"):
        monkeypatch.setattr(f"bot.commands.{module}.schedule_chart", lambda *_: b"chart")

    def running(plant, plan):
        chat = make_chat(solve_seconds=60)  # a solve of a small plant ends as soon as it is proven optimal
        chat.load(plant)
        store = chat.store
        store.add_plan(plant, Result("feasible", plan, evaluate(plant, plan).costs), 1, "solve")
        with chat.runtime.database.transaction() as connection:
            store.commit(connection)
        chat.say("publish 1")
        chat.now = datetime(2027, 3, 2, 12, tzinfo=UTC)
        return chat

    return running


def site_case():
    site = small_site(days=3, frozen_days=1, idle_cost=None)
    rates = tuple(rate for rate in site.rates if rate.machine == "M3" or rate.article in ("BEER", "WINE"))
    site = replace(site, rates=rates, demand=(Demand(day(2), "POT", 80), Demand(day(3), "POT", 90)))
    return site, plan_of(M1="BEER " * 3, M2="WINE " * 3, M3="JAR " * 3)


@pytest.mark.parametrize(
    ("plant", "plan"),
    [
        pytest.param(PLANT, PUBLISHED, marks=pytest.mark.slow),
        (PLANT.with_settings(lookahead_days=1), PUBLISHED),
        pytest.param(*site_case(), marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_today_solve_a_whatif_and_compare_agree_with_enumeration(running, plant, plan):
    chat = running(plant, plan)
    now = extended(plant_state(chat.store, ZoneInfo("UTC"), day(1)).plant)
    kept = enumerated_optimum(replace(now, commitment=Commitment(plan, 9))).total
    saving = f"R${kept - enumerated_optimum(now).total:,.2f}"
    assert f"plan 2 saves {saving}" in chat.say("today")
    assert f"saves {saving} against keeping the published plan 1" in chat.say("solve")
    for words in ("whatif holding cost BEER 1", "compare 1 2", "compare 2 1"):
        line = re.search("Keeping the published plan 1.*", chat.say(words).text)[0]
        assert f"would cost R${kept:,.2f}" in line and saving in line, words


def test_trouble_after_its_end_is_not_put_down_to_the_published_plan(running):
    chat = running(PLANT, PUBLISHED)
    reply = chat.say("whatif pin M2 WINE 4 Mar; no changeovers M2 4 Mar")
    assert "up to its end on 3 Mar. I found no way to carry it on" in reply
    assert "not possible" not in reply


def test_a_whatif_and_today_name_the_same_broken_rule(running):
    chat = running(PLANT, PUBLISHED)
    breach = "Wed 3 Mar: M2 has BEER, but is pinned to another article"
    reply = chat.say("whatif pin M2 WINE 3 Mar")
    assert f"Keeping the published plan 1 is not possible. It breaks a rule: {breach}" in reply
    chat.press(reply, "Apply")
    assert breach in chat.say("today")


def test_a_changeover_that_falls_in_a_stop_waits(running):
    chat = running(PLANT, plan_of(M1="JAR JAR JAR", M2="BEER WINE WINE"))
    reply = chat.say("whatif M2 down today")
    assert "cannot run as written from Tue 2 Mar, so changeovers wait" in reply
    assert "not possible" not in reply


def test_why_and_stock_answer_from_the_published_plan_unless_another_is_named(running, monkeypatch):
    for chart in ("stock_chart", "comparison_chart"):
        monkeypatch.setattr(f"bot.commands.ask.why.{chart}", lambda *_: b"chart")
    chat = running(PLANT, PUBLISHED)
    chat.say("today")  # it proposes plan 2
    stock = chat.say("stock WINE")
    assert stock.text.startswith("WINE: 0 t in stock this morning, 20 t overdue, 0 days of cover.")
    assert "WINE in the published plan 1: 240 t unserved" in stock
    assert "Plan 2 is newer, but not published" in stock
    why = chat.press(stock, "Why?")
    assert why.text.startswith("WINE: 240 t unserved, because of the frozen days.") and "published plan 1" in why
    assert len(chat.store.plans()) == 2
    assert "WINE in plan 2" in chat.say("stock WINE in plan 2")
    assert "What-if" in chat.press(why, "Try relaxing the frozen days")
