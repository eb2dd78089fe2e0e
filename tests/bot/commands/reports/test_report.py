"""`report`, against figures worked out by hand and against a synthetic ERP's ledger.

In `steady_plant`, M1 makes 90 t of JAR a day. M2 makes 100 t of BEER for three days, and then 120 t of WINE, of which
the changeover loses 30 t. Each day 80 t of JAR, 30 t of BEER and 60 t of WINE are due.
"""

from dataclasses import replace

import pytest

from bot.commands.reports import report
from bot.commands.turn import zone_of
from bot.history.periods import eras, review
from planning.evaluate import evaluate
from tests.bot.test_month_of_exports import orders_file, send, table
from tests.ledger import Ledger
from tests.plants import day, plan_of, with_article
from tests.running import PLAN, SITE_PLAN, add_plan, go_to, start_running, state_of, steady_plant, steady_site


@pytest.fixture(autouse=True)
def _no_chart(monkeypatch, request):
    if "chart" not in request.node.name:
        monkeypatch.setattr(report, "review_chart", lambda *_: b"chart")


def running(chat, today, *args):
    start_running(chat, *args)
    go_to(chat, today)


def rows(reply):
    return [line.split() for line in reply.text.splitlines() if line.startswith(("M1", "M2", "Total"))]


def reviewed(chat, first, end):
    store, state = chat.store, state_of(chat)
    zone = zone_of(store, chat.config)
    return review(store, zone, eras(store, zone, state, day(first), day(end)), state.today)


@pytest.mark.pixels
def test_without_reports_it_says_so_first_and_has_one_chart(chat):
    running(chat, 5)
    reply = chat.say("report")
    assert reply.text.startswith("I cannot tell whether we are on plan: no output is reported for 1 Mar – 5 Mar.")
    assert "`made M1 60t yesterday`" in reply
    assert rows(reply)[1:] == [["M2", "?", "510", "–", "510", "0/5"], ["Total", "?", "960", "–", "960", "0/10"]]
    # The changeover loses 4 h and half of 4 h at 120 t a day, and a tonne costs R$600 to melt.
    assert "Changeovers: 1, which by their standard times took 8 h, lost 30 t and cost R$18,000.00." in reply
    # WINE has 200 + 210 - 300 t for 60 t a day, JAR 150 t for 80, and BEER 200 t for 30.
    assert "6 Mar: 1 day for the median article. Least: WINE (1 day), JAR (1 day), and BEER (6 days)" in reply
    assert [data[:4] for data in reply.files.values()] == [b"\x89PNG"]


def test_reported_days_are_told_from_assumed_ones_and_agree_with_made(chat):
    running(chat, 5)
    chat.say("made M1 20t 1 Mar; M1 50t 2 Mar; M2 102t 2 Mar")
    reply = chat.say("report")
    assert reply.text.startswith("Behind plan by 108 t for 1 Mar – 5 Mar, going by reports of 3 of 10 machine-days.")
    assert "172 t made, against 280 t planned (-38.6%). The other 680 t are only assumed." in reply
    assert "172 t, against 280 t planned (-108 t)" in chat.say("made")
    assert rows(reply)[:2] == [["M1", "-110", "450", "70", "270", "2/5"], ["M2", "+2", "510", "102", "410", "1/5"]]
    # JAR closes with 40, 10, 20, 30 and 40 t, so nothing is late until a day makes 30 t less.
    assert "On time: 100% of the 850 t due" in reply
    chat.say("made M1 20t 2 Mar")
    assert "On time: 96.5% of the 850 t due, if orders left whenever there was stock. Late: JAR 30 t." in chat.say(
        "report"
    )


@pytest.mark.parametrize(
    ("tonnes", "verdict"), [(89, "On plan for"), (88, "Behind plan by 2 t"), (92, "Ahead of plan")]
)
def test_assumed_days_do_not_water_a_miss_down(chat, tonnes, verdict):
    running(chat, 5)
    chat.say(f"made M1 {tonnes}t yesterday")
    assert chat.say("report").text.startswith(verdict)


def test_a_stop_counts_against_the_plan_as_it_was_published(chat):
    running(chat, 1)
    chat.say("set M1 down 2 Mar..3 Mar")
    go_to(chat, 3)
    reply = chat.say("report")
    assert "but the stops and changes on record put us 180 t behind plan" in reply.text.splitlines()[0]
    assert "after planning: -180 t. With them, the plan comes to 390 t." in reply


def test_a_changeover_that_was_made_a_day_late_counts_once(chat):
    running(chat, 6)
    chat.say("made M2 BEER 90t 4 Mar")
    found = reviewed(chat, 0, 6).output
    assert ([each.date for each in found.changeovers], found.changeover_t) == ([day(4)], 30)
    assert chat.say("report 4 Mar").text.startswith("On plan in tonnes but not in articles for 4 Mar")


@pytest.mark.parametrize(
    ("plant", "plan"),
    [
        (with_article(steady_plant(), "WINE", stock_t=70), PLAN),
        (with_article(steady_site(), "WINE", stock_t=100), SITE_PLAN),
    ],
)
def test_a_plan_that_was_followed_has_the_evaluators_figures(chat, plant, plan):
    running(chat, 10, plant, plan)
    found, priced = reviewed(chat, 0, 10), evaluate(plant, plan)
    assert found.output.planned_t == found.output.made_t == pytest.approx(priced.output.sum())
    assert found.output.changeover_cost == pytest.approx(priced.costs["changeover"])
    assert found.on_time_share == pytest.approx(priced.on_time_share) and priced.late_t > 0
    assert found.output.colour_change_t == 2 * 3 * 90 * len(priced.colour_changes)


@pytest.mark.slow
def test_each_day_is_held_against_the_plan_in_force_on_it(chat):
    running(chat, 2)
    chat.say(f"publish {add_plan(chat, plan_of(day(2), M1='JAR ' * 10, M2='BEER ' * 10))} confirm")
    go_to(chat, 5)
    reply = chat.say("report")
    assert rows(reply)[1][2] == "500" and "the published plans 1 and 2" in reply


@pytest.mark.slow
def test_last_month_is_still_there_after_a_fresh_start(chat):
    running(chat, 5)
    chat.say("made M1 60t 5 Mar")
    before = chat.say("report 1 Mar..5 Mar").text
    chat.load(steady_plant(start_date=day(5)))
    go_to(chat, 8)
    assert chat.say("report 1 Mar..5 Mar").text.splitlines()[:9] == before.splitlines()[:9]
    assert rows(chat.say("report March"))[0] == ["M1", "-30", "720", "60", "630", "1/8"]


@pytest.mark.slow
def test_periods_in_both_languages(chat):
    running(chat, 9)
    asked = {
        "Mon 1 Mar – Sun 7 Mar": ("last week", "for last week please", "semana passada", "week 9", "1..7 Mar"),
        "Mon 8 Mar – Tue 9 Mar": ("", "?", "week", "desta semana", "last 2 days", "since monday"),
        "Mon 1 Mar – Tue 9 Mar": ("this month", "March", "do mês de março", "mensal", "do mês", "últimas 2 semanas"),
        "Tue 9 Mar": ("yesterday", "ontem", "tuesday"),
    }
    names = {
        days: {name for words in ways for name in chat.say(f"report {words}").files} for days, ways in asked.items()
    }
    assert [sorted(each) for each in names.values()] == [
        [f"report-{day(first)}-{day(last)}.png"] for first, last in ((0, 6), (7, 8), (0, 8), (8, 8))
    ]
    chat.say("idioma pt-BR")
    assert chat.say("relatório de 01/03 a 03/03").text.startswith("Não sei dizer se estamos no plano")


@pytest.mark.slow
def test_days_with_nothing_to_report_say_why(chat):
    chat.load(steady_plant())
    assert "No plan is published" in chat.say("report")
    running(chat, 0)
    assert "today is not over" in chat.say("report")
    assert "the first published plan begins on 1 Mar 2027" in chat.say("report last month")
    assert chat.say("report next week").buttons == {"That week's plan": "week 2027-03-08"}
    chat.say("made M1 70t today")
    assert chat.say("report").text.startswith("Behind plan by 20 t for 1 Mar.")
    go_to(chat, 200)
    assert "at most 93 days" in chat.say("report since 1 Mar 2027")


@pytest.mark.slow
def test_output_and_lateness_are_the_ledgers_after_daily_exports(chat):
    ledger, made, due, late = Ledger(3, day(0)), [], {}, {}
    start_running(chat, replace(steady_plant(), demand=()), plan_of(M1="JAR " * 10, M2="BEER " * 5 + "WINE " * 5))
    go_to(chat, 0, hour=6)
    send(chat, {"orders.csv": orders_file(ledger)})
    for t in range(10):
        owed = {each.number: each.owed for each in ledger.orders if each.due == day(t)}
        ledger.live_a_day(day(t + 1))
        # What an order still owes when it is given a new date falls due then.
        moved = sum(each.owed for each in ledger.orders if each.number in owed and each.due > day(t))
        due[t], late[t] = sum(owed.values()) - moved, sum(each.owed for each in ledger.orders if each.due == day(t))
        go_to(chat, t + 1, hour=6)
        send(
            chat, {"orders.csv": orders_file(ledger), "produced.csv": table("date,machine,article,good_t", ledger.made)}
        )
        made, ledger.made = made + ledger.made, []
    for first in (4, 6, 0):  # a report leaves a checkpoint for the next
        found = reviewed(chat, first, 10)
        assert f"{found.due_t:,.1f}".removesuffix(".0") in chat.say(f"report since {day(first)}")
        assert found.output.made_t == pytest.approx(sum(row[3] for row in made if row[0] >= day(first)))
        assert sum(found.late.values()) == pytest.approx(sum(late[t] for t in range(first, 10))) and found.late
        assert found.due_t == pytest.approx(sum(due[t] for t in range(first, 10)))
