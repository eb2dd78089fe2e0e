"""What planners type who have read no manual. JAR opens with 100 t, and a pallet of it weighs half a tonne."""

from dataclasses import replace

import pytest

from bot.commands.ask import why
from bot.commands.ask.answer import Certainty
from bot.commands.daily import morning
from bot.render.charts.rows import setting_up
from bot.render.renderer import get_renderer
from planning.alerts import find_alerts
from planning.analysis.compare import compare
from planning.analysis.explain import facts_about
from planning.analysis.noise import Noise
from planning.evaluate import evaluate
from planning.plant import ChangeoverRule, Demand
from planning.problems import InputError
from planning.result import Result
from planning.running.replan import Replan
from planning.scenario import apply, parse, write
from tests.chat import TWO_QUANTITIES
from tests.plants import day, plan_of, small_site, with_article
from tests.running import PLAN, SITE_PLAN, add_plan, go_to, start_running, steady_plant, steady_site, working

PLANT = with_article(steady_plant(), "JAR", weight_g=200, pieces_per_pallet=2500)
LONG = replace(PLANT, changeovers=(ChangeoverRule("*", "*", "*", 30, 12),))


@pytest.fixture(autouse=True)
def no_search_and_no_charts(monkeypatch):
    monkeypatch.setattr(morning, "replan", lambda plant, **_: Replan(plant, Result("unknown")))
    monkeypatch.setattr(morning, "schedule_chart", lambda *_: b"chart")
    monkeypatch.setattr(why, "stock_chart", lambda *_: b"chart")


def running(chat, offset, plant=PLANT, plan=PLAN):
    start_running(chat, plant, plan)
    go_to(chat, offset)


def test_stock_and_overdue_orders_are_both_given(chat):
    running(chat, 0, with_article(PLANT, "JAR", backlog_t=40))
    assert "100 t in stock, and 40 t overdue" in chat.say("stock JAR")
    assert "In backlog, 40 t: JAR\n• JAR: 100 t in stock and 40 t overdue" in chat.say("today")
    assert "now 105 t, and was 100 t. It has 105 t in stock and 40 t overdue" in chat.say("set stock JAR +10 pallets")


def test_an_amount_without_a_unit_is_asked_about_where_replies_count_in_pallets(chat):
    running(chat, 2)
    chat.say("units pallets")
    asked = chat.say("produzido M1 55 ontem, M2 95")
    assert "in pallets or in tonnes: 55?" in asked and chat.store.version().number == 1
    chat.press(asked, "In pallets")
    assert [each.good_t for each in working(chat).produced] == [27.5, 95]
    buttons = chat.say("whatif storage 8000; order JAR 30 by 5 Mar; stock BEER 9").buttons
    assert buttons["In pallets"] == 'whatif storage 8000; order "JAR" 15t by 2027-03-05; stock "BEER" 9t'
    assert "now 60 pallets" in chat.press(chat.say("set stock JAR 30"), "In tonnes")
    assert "Until when is M2 down?" in chat.press(chat.say("set M2 broke; rate M1 JAR 170 a day"), "In pallets")
    assert "Saved" in chat.say("set stock JAR 0; pull M1 JAR 101; mould sets JAR 2")


def test_words_without_a_command_are_offered_and_change_nothing(chat):
    running(chat, 2)
    assert chat.say("M2 quebrou").buttons == {"Record it": "set M2 quebrou", "Try it as a what-if": "whatif M2 quebrou"}
    assert chat.say("a M1 parou 4 horas ontem").buttons == {"Record it": 'set "M1" down 4 h/day 2027-03-02'}
    assert chat.say("M1 fez 55 paletes ontem").buttons == {"Record it": 'made "M1" 55 paletes 2027-03-02'}
    assert list(chat.say("M2 down tomorrow?").buttons) == ["Try it as a what-if"]
    assert "no such day" in chat.say("M2 down 31 Feb")
    assert "I did not understand" in (reply := chat.say("bloquear tudo")) and "Did you mean" not in reply
    assert chat.say("solve 2").buttons == {"2 days": "solve 2d", "2 seconds": "solve for 2s"}
    assert chat.store.version().number == 1


def test_a_first_upload_that_waits_is_mentioned(chat):
    chat.say(files=TWO_QUANTITIES)
    assert list(chat.say("solve").buttons) == ["Show the question"]


def test_a_long_changeover_is_shown_until_it_ends(chat):
    assert setting_up(evaluate(LONG, PLAN))[1, 2:6].tolist() == [0, 1, 0.5, 0]
    running(chat, 4, LONG)
    reply = chat.say("today")
    assert "Under way, M2: to WINE, with 12 h" in reply and "No changeover" not in reply


def test_notes_name_a_colour_change_and_days_after_the_plan(chat):
    running(chat, 4, steady_site(), SITE_PLAN)
    assert "because of the colour change to flint" in chat.say("made M1 50t yesterday")
    assert "after the days that I plan, which end on 14 Mar" in chat.say("set F2 down in June")


def test_a_cheaper_plan_that_took_over_is_named(chat):
    go_to(chat, -1)
    chat.load(PLANT)
    for plan in (plan_of(M1="JAR " * 10, M2="BEER " * 10), PLAN):
        add_plan(chat, plan)
    assert "This is about plan 2, which costs" in chat.say("stock JAR")
    assert "Plan 2 costs" in chat.say("publish 1")


def test_an_alert_gives_the_cost_that_why_gives():
    plant = replace(steady_site(), demand=(Demand(day(1), "WINE", 500, "firm"),))
    evaluation = evaluate(plant, SITE_PLAN)
    (alert,) = (each for each in find_alerts(evaluation) if each.kind == "shortage")
    cost = get_renderer().money(facts_about(evaluation, "WINE").shortage_cost)
    assert f"({cost}, of which" in get_renderer().text("plan.alert", alert, plant)


@pytest.mark.parametrize(("gap", "is_doubted"), [(0.6, True), (0.1, False)])
def test_a_repeated_difference_is_not_certain_beside_a_wide_gap(gap, is_doubted):
    comparison = compare(evaluate(PLANT, PLAN), evaluate(PLANT, PLAN))
    text = get_renderer().text("whatif.sureness", comparison, Certainty("refined", Noise(5, 1000, True, gap), 0))
    assert ("not certain" in text, "Checked" in text) == (is_doubted, not is_doubted)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("campaigns of at least 10 days", "min campaign 10"),
        ("campanhas de cor de pelo menos 10 dias", "min campaign 10"),
        ("furnace 2 is down from 2 to 4 March", '"F2" down 2027-03-02..2027-03-04'),
        ("forno 2 parado de 2 a 4 de março", '"F2" down 2027-03-02..2027-03-04'),
        ("furnace 2 capacity 110", 'melting capacity "F2" 110'),
        ("linha 2 parada 3 mar; machine 3 down 3 Mar", '"M2" down 2027-03-03; "M3" down 2027-03-03'),
        ("JAR runs of at most 4 days", 'max run "JAR" 4'),
        ("max run JAR off; sem corrida máxima", 'no max run "JAR"; no max run all articles'),
    ],
)
def test_other_ways_to_say_it(text, meaning):
    changes = parse(text, small_site())
    assert (write(changes), parse(meaning, small_site())) == (meaning, changes)


def test_a_date_after_furnace_is_no_name():
    plant = replace(small_site(), furnaces=small_site().furnaces[:1])
    assert write(parse("furnace 1 Mar 200", plant)) == "furnace 200 2027-03-01"


def test_a_maximum_run_is_set_and_lifted_but_not_moved_from_nothing():
    capped = apply(PLANT, parse("max run JAR 7", PLANT))
    assert (capped.articles[0].max_run_days, apply(capped, parse("no max run JAR", PLANT))) == (7, PLANT)
    with pytest.raises(InputError, match="change_no_value_yet"):
        apply(PLANT, parse("max run JAR +2", PLANT))
