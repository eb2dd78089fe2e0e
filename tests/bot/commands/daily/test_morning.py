import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from bot.commands.daily import morning
from bot.commands.daily.alerts import AlertSettings, ReportedAlerts
from bot.message import Bullets, Text
from planning.plant import CalendarRule, Demand
from planning.result import Result
from planning.running.replan import Replan
from tests.plants import day
from tests.running import go_to, hurry, reload, start_running, steady_plant

PLANT = steady_plant()
CALM = steady_plant(replan_cost=1e7)  # no change is worth making
RUSH = (*PLANT.demand, Demand(day(6), "BEER", 400))


@pytest.fixture
def plant(chat, monkeypatch):
    hurry(monkeypatch)
    start_running(chat, CALM)
    chat.say("daily 06:30")
    return chat


def morning_of(chat, offset):
    go_to(chat, offset, hour=7)
    return chat.tick()


def mentioned(message):
    lines = [each for block in message.blocks if isinstance(block, Bullets) for each in block.items]
    lines += [block.spans for block in message.blocks if isinstance(block, Text)]
    return [span.text for line in lines for span in line if span.style == "mention"]


def by_conversation(reply):
    return {address.conversation: message for address, message in reply.posts.values()}


@pytest.mark.pixels
def test_the_post_has_the_runs_the_changeovers_the_alerts_and_the_chart(chat):
    start_running(chat, CALM)
    chat.say("daily 06:30")
    reply = morning_of(chat, 2)
    assert len(reply.posts) == 1
    assert "M2 BEER, last day" in reply
    assert "Tomorrow, M2: BEER → WINE\nT1 4 h · T2 4 h" in reply
    assert "+15 t/day, as M2 goes from BEER to WINE (R$3,120.00)" in reply
    assert "projected to the opening of 3 Mar" in reply
    assert "Proposal" not in reply
    assert reply.files["today-2027-03-03.png"].startswith(b"\x89PNG")


def test_today_uses_up_neither_the_post_nor_its_alerts(plant):
    go_to(plant, 1, hour=6)
    assert "high extraction variation" in plant.say("today")
    assert plant.store.get(ReportedAlerts) == ReportedAlerts()
    assert "· new" in morning_of(plant, 1)
    assert "high extraction variation" in plant.say("hoje")


def test_an_alert_is_repeated_only_on_its_day(plant):
    said = ["high extraction variation" in morning_of(plant, offset) for offset in range(5)]
    assert said == [True, False, False, True, False]


def test_a_shortage_is_announced_and_so_is_its_end(plant):
    reload(plant, demand=RUSH)
    assert "BEER: Sun 7 Mar, up to 350 t short · new" in morning_of(plant, 1)
    reload(plant, demand=PLANT.demand)
    assert "Cleared: the shortage of BEER" in morning_of(plant, 2)


def test_a_shortage_that_has_begun_is_backlog_and_no_longer_news(plant):
    reload(plant, demand=RUSH)
    assert "BEER: today" in morning_of(plant, 6)
    reply = morning_of(plant, 7)
    assert "In backlog, 260 t: BEER" in reply
    assert "About to run out" not in reply


def test_a_replan_is_proposed_only_if_it_saves_enough(plant):
    reload(plant, demand=RUSH, settings=PLANT.settings)
    plant.say("alerts saving 90%")
    assert "Proposal" not in morning_of(plant, 1)
    assert len(plant.store.plans()) == 1
    plant.say("alerts saving 1000")
    reply = morning_of(plant, 2)
    assert "Proposal: plan 2 saves" in reply
    assert plant.store.publications()[0].plan == 1
    assert "It replaces plan 1" in plant.press(reply, "Publish")


def test_a_plan_that_is_running_out_is_offered_more_days(plant):
    assert "Plan 1 ends on 10 Mar, and none of its days would change" in morning_of(plant, 6)
    reply = morning_of(plant, 13)
    assert "The published plan ended on 10 Mar" in reply
    assert "carries on to 23 Mar" in reply


def test_a_breakdown_comes_first_with_its_repair(plant):
    go_to(plant, 2)
    reload(plant, calendar=(CalendarRule(day(3), day(4), "M2", "down"),))
    reply = morning_of(plant, 3)
    assert reply.text.splitlines()[1:3] == ["Plan 1 cannot be run as published.", "Down today: M2"]
    assert "M2 is down (BEER mounted)" in reply
    assert "2 frozen days change" in reply


def fail(*_, **__):
    raise RuntimeError("on purpose")


@pytest.mark.parametrize(
    ("part", "stand_in", "words"),
    [
        ("replan", fail, "Today's replan failed"),
        ("replan", lambda plant, **_: Replan(plant, Result("unknown")), "no new plan in time"),
        ("schedule_chart", fail, "Proposal"),
    ],
)
def test_the_post_goes_out_once_whatever_fails(plant, monkeypatch, part, stand_in, words):
    monkeypatch.setattr(morning, part, stand_in)
    reply = morning_of(plant, 7)
    assert (len(reply.posts), words in reply, "M2 WINE" in reply) == (1, True, True)
    assert not plant.tick().posts


def test_a_replan_that_outlives_its_day_gives_no_second_post_on_the_next(plant):
    go_to(plant, 1, hour=7)
    plant.runtime.run_schedules()
    plant.runtime._inbox.step()  # the job is queued, and then the bot goes down
    plant.restart()
    assert len(morning_of(plant, 2).posts) == 1


def test_with_nothing_to_show_it_says_what_to_do(chat):
    chat.say("daily 06:30")
    assert "Load the example" in morning_of(chat, 0).buttons
    chat.load(PLANT)
    reply = morning_of(chat, 1)
    assert ("No plan is published yet" in reply, list(reply.buttons)) == (True, ["Solve"])


def test_before_the_plan_begins_it_says_when(plant):
    assert "Plan 1 begins on Mon 1 Mar" in plant.say("today")


def test_people_are_mentioned_for_news_only(plant):
    plant.say("alerts @U1 @S2", mentions=("U1", "S2"))
    assert [mentioned(by_conversation(morning_of(plant, t))["C1"]) for t in (0, 1)] == [["U1", "S2"], []]


def test_the_alerts_channel_hears_of_an_infeasible_plant_once_and_of_its_end(plant, monkeypatch):
    diagnosed = []
    monkeypatch.setattr(morning, "report_infeasible", lambda turn, plant: diagnosed.append(plant.dates[0]))
    plant.say("alerts #C9 @U1 pull 50", mentions=("U1",), channels=("C9",))
    reload(plant, settings=replace(CALM.settings, furnace_t_per_day=150))
    first, second = morning_of(plant, 1), morning_of(plant, 2)
    assert "Alerts for #C1\n• Tue 2 Mar: no plan is possible" in first
    assert {name: mentioned(post) for name, post in by_conversation(first).items()} == {"C1": [], "C9": ["U1"]}
    assert ("No plan is possible" in second, list(by_conversation(second)), diagnosed) == (True, ["C1"], [day(1)])
    reload(plant, settings=CALM.settings)
    assert "Alerts for #C1\nCleared: a plan is possible again" in morning_of(plant, 3)


def test_the_alerts_channel_hears_of_an_infeasible_solve(chat):
    chat.load(steady_plant(furnace_t_per_day=150))
    chat.say("alerts #C9", channels=("C9",))
    assert ["C9" in by_conversation(chat.say("solve")) for _ in range(2)] == [True, False]


@pytest.mark.parametrize(
    ("words", "changes"),
    [
        ("alerts 15", {"pull_t_per_day": 15}),
        (
            "alerts pull 7.5 t/day, shortage 5t; storage 85%",
            {"pull_t_per_day": 7.5, "shortage_t": 5, "storage_share": 0.85},
        ),
        ("alertas extração 7,5 economia 2%", {"pull_t_per_day": 7.5, "saving_share": 0.02}),
        ("alerts saving R$ 1,500", {"saving": 1500}),
    ],
)
def test_thresholds_are_set_in_words(chat, words, changes):
    assert "Alert settings saved" in chat.say(words)
    assert chat.store.get(AlertSettings) == AlertSettings(**changes)
    chat.say("alerts reset")
    assert chat.store.get(AlertSettings) == AlertSettings()


@pytest.mark.parametrize(
    ("words", "real", "answer"),
    [
        ("alerts pull 5 @U1", {}, "reached me as plain text"),
        ("alerts <#C9>", {}, "reached me as plain text"),
        ("alerts #CSECRET", {"channels": ("CSECRET",)}, "I cannot send"),
        ("alerts #C8 #C9", {"channels": ("C8", "C9")}, "only one"),
        ("alerts pull -3", {}, "above zero"),
        ("alerts storage 120%", {}, "up to 100%"),
        ("alerts pull 5 storage", {}, "did not understand"),
        ("alerts loudly", {}, "did not understand"),
    ],
)
def test_bad_alert_settings_change_nothing(chat, words, real, answer):
    assert answer in chat.say(words, **real)
    assert chat.store.get(AlertSettings) == AlertSettings()


def test_the_threshold_decides_which_alerts_are_open(plant):
    assert "+15 t/day" in plant.say("alerts")
    plant.say("alerts pull 16")
    assert "No open alerts" in plant.say("alerts")


def test_the_post_speaks_portuguese(plant):
    plant.say("idioma pt")
    reply = morning_of(plant, 3)
    assert "Hoje, qui 4 mar" in reply
    assert "Trocas de fabricação" in reply
    assert "R$ 3.120,00" in reply
    workbook = load_workbook(io.BytesIO(plant.say("mostrar 1").files["plan-1.xlsx"]))
    assert "Trocas de fabricação" in " ".join(workbook.sheetnames)


def test_a_post_due_just_before_midnight_waits_for_no_replan(plant, monkeypatch):
    asked = []
    monkeypatch.setattr(morning, "replan", lambda *given, **_: asked.append(given))
    plant.say("daily 23:59")
    go_to(plant, 1, hour=23, minute=59)
    reply = plant.tick()
    assert "Today, Tue 2 Mar" in reply
    assert asked == []


def test_alert_settings_and_the_schedule_outlive_a_restart(plant):
    plant.say("alerts pull 12.5 shortage 1,500")
    plant.restart()
    alerts = plant.say("alerts")
    assert "12.5 t/day" in alerts
    assert "1,500 t" in alerts
    assert "06:30" in plant.say("daily")


def test_stock_follows_the_published_plan_from_todays_count(plant):
    go_to(plant, 2)
    assert "It opens with 120 t in stock" in plant.say("stock JAR")
    plant.say("set stock JAR 7")
    assert "It opens with 7 t in stock" in plant.say("stock JAR")
    assert "It opens with 100 t in stock" in plant.say("stock JAR in plan 1")
