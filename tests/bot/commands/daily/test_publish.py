from dataclasses import replace

import pytest

from planning.plant import CalendarRule, Demand
from tests.plants import day, plan_of
from tests.running import PLAN, add_plan, go_to, hurry, reload, start_running, steady_plant, working

PLANT = steady_plant()


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    hurry(monkeypatch)


def published(chat):
    return [each.plan for each in chat.store.publications()]


def test_publishing_notes_who_and_when(chat):
    reply = start_running(chat)
    assert "Plan 1 is published, for 1 Mar – 10 Mar" in reply
    assert "Published by ana, 28 Feb 12:00" in reply
    assert "already the published plan" in chat.say("publicar 1")
    assert published(chat) == [1]


def test_only_planners_publish(make_chat):
    chat = make_chat(planners=("bia",))
    assert "Only this plant's planners" in start_running(chat)
    assert published(chat) == []


def test_a_plan_from_older_data_needs_a_confirmation(chat):
    chat.load(PLANT)
    add_plan(chat, PLAN)
    reload(chat, demand=PLANT.demand[1:])
    reply = chat.say("publish 1")
    assert "the data have changed since" in reply
    assert published(chat) == []
    chat.press(reply, "Publish anyway")
    assert published(chat) == [1]


def test_a_new_version_of_the_same_data_needs_none(chat):
    chat.load(PLANT)
    add_plan(chat, PLAN)
    chat.load(PLANT)
    assert "is published" in chat.say("publish")


@pytest.mark.parametrize(
    ("plant", "kind", "warning"),
    [
        (steady_plant(furnace_t_per_day=220), "solve", "the furnace melts 220 t"),
        (PLANT, "whatif", "It is a what-if: furnace 300"),
        (PLANT, "manual", "It was uploaded"),
    ],
)
def test_plans_with_a_warning_are_confirmed_by_typing_too(chat, plant, kind, warning):
    chat.load(plant)
    add_plan(chat, PLAN, kind, "furnace 300")
    assert warning in chat.say("publish 1")
    assert published(chat) == []
    chat.say("Publicar 1 confirmar")
    assert published(chat) == [1]


def test_yesterdays_proposal_cannot_move_a_day_that_has_frozen_since(chat):
    start_running(chat)
    go_to(chat, 1)
    number = add_plan(chat, plan_of(day(1), M1="JAR " * 4, M2="BEER BEER BEER WINE"), "replan")
    go_to(chat, 2)
    reply = chat.say(f"publish {number}")
    assert "It changes frozen days" in reply
    assert "M2, 4 Mar: BEER instead of WINE" in chat.press(reply, "Publish anyway")


def test_more_frozen_days_than_a_calendar_holds_freeze_the_whole_plan(chat):
    start_running(chat)
    chat.say("set frozen days 9000000")
    number = add_plan(chat, plan_of(M1="JAR " * 4, M2="BEER " * 4), "replan")
    assert "It changes frozen days" in chat.say(f"publish {number}")


def test_a_past_month_can_be_published_and_still_studied(chat):
    go_to(chat, 40)
    chat.load(PLANT)
    assert "nothing rolls forward" in chat.say(f"publish {add_plan(chat, PLAN)}")
    assert working(chat) == PLANT
    assert "with a current start date" in chat.say("today")


def test_a_plan_that_is_over_cannot_displace_the_published_one(chat):
    start_running(chat)
    number = add_plan(chat, plan_of(M1="JAR JAR", M2="BEER BEER"))
    go_to(chat, 4)
    assert "ended on 2 Mar 2027" in chat.say(f"publish {number} confirm")
    assert published(chat) == [1]


def test_solve_proposes_its_saving_and_changes_and_publishes_nothing(chat):
    start_running(chat, steady_plant(replan_cost=10))
    go_to(chat, 4)
    reload(chat, demand=(*PLANT.demand, Demand(day(7), "BEER", 400)))
    reply = chat.say("solve")
    assert "against keeping the published plan 1" in reply
    assert "BEER instead of" in reply
    assert "Replanning" in reply
    assert [row[:2] for row in chat.store.plan(2).plan.articles] == [("JAR", "JAR"), ("WINE", "WINE")]
    assert published(chat) == [1]
    assert "Changes from the published plan 1" in chat.say("show 2")


def test_a_breakdown_thaws_with_notice(chat):
    start_running(chat)
    go_to(chat, 2)
    reload(chat, calendar=(CalendarRule(day(3), day(3), "M2", "down"),))
    reply = chat.say("solve")
    assert "1 frozen day changes" in reply
    assert "Frozen days have changed" in chat.press(reply, "Publish")


def test_solve_says_where_demand_and_the_plan_give_out(chat):
    start_running(chat, replace(PLANT, demand=PLANT.demand[:45]))
    go_to(chat, 12)
    reply = chat.say("solve")
    assert "The published plan ended on 10 Mar" in reply
    assert "Demand data end on 15 Mar, before the horizon does (22 Mar)" in reply
    assert "12 days old" in reply
