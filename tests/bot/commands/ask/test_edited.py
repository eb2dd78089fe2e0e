"""An edit of the schedule is set against the planner's own plan, which no search would have chosen here."""

from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.running.replan import PlanChange, changes
from tests.planning.scenario.test_edits import PLAN, PLANT
from tests.plants import day
from tests.running import add_plan, go_to, hurry, working

STORED = replace(PLANT, commitment=None)


@pytest.fixture
def chat(make_chat, monkeypatch):
    hurry(monkeypatch)
    chat = make_chat()
    chat.load(STORED)
    go_to(chat, 0)
    add_plan(chat, PLAN)
    return chat


@pytest.mark.parametrize("name", ["the published plan 1", "plan 1"])
def test_an_edit_moves_only_what_has_to_make_way(chat, name):
    if "published" in name:
        chat.say("publish 1 confirm")
    reply = chat.say("whatif extend JAR by 1 day")
    record = chat.store.plans(1)[0]
    assert (record.number, record.base) == (2, 1)
    assert changes(PLAN, record.plan) == (PlanChange("M1", day(3), day(3), "BEER", "JAR"),)
    assert f"Against {name}, 1 other run changes: BEER M1 4 Mar – 7 Mar → M1 5 Mar – 7 Mar" in reply
    assert "pin" not in reply
    assert f"{evaluate(STORED, PLAN).total:,.2f}" in chat.say("details")


def test_the_morning_offers_an_applied_edit_or_says_what_its_own_plan_saves(chat):
    for text in ("publish 1 confirm", "whatif extend JAR by 1 day", "apply", "alerts saving 99999999"):
        chat.say(text)
    assert "Proposal: plan 3 keeps every rule" in chat.say("today")
    chat.say("alerts saving 1")
    reply = chat.say("today")
    gain = chat.store.plan(3).total - evaluate(working(chat), chat.store.plan(4).plan).total
    assert gain > 0
    assert f"{gain:,.2f} less than plan 3" in reply


def test_an_edit_of_frozen_days_is_applied_as_it_was_shown(chat):
    chat.say("publish 1 confirm")
    go_to(chat, 2)
    assert "could not be kept on 1 frozen day" in chat.say("whatif extend JAR by 1 day")
    assert "Its schedule is now the current plan" in chat.say("apply")
    assert changes(PLAN, chat.store.plan(3).plan) == (PlanChange("M1", day(3), day(3), "BEER", "JAR"),)


def test_a_saving_names_its_last_day_without_a_lookahead_too(chat):
    chat.say("publish 1 confirm")
    assert "The saving counts the days up to 14 Mar" in chat.say("today")
