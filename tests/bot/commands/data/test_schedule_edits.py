"""Edits of the schedule and cancellations, as a planner types them."""

from dataclasses import replace

import pytest

from tests.planning.scenario.test_edits import PLAN, PLANT
from tests.plants import day

STORED = replace(PLANT, commitment=None)


def test_set_asks_which_order_is_cancelled(chat):
    chat.load(STORED)
    reply = chat.say("set cancel the order for JAR")
    assert "Which of the 3 orders" in reply
    assert chat.store.version().number == 1
    for label, left in (("1: 4711", [20, 30, 40]), ("2: 8 Mar", [10, 20, 40]), ("3: 8 Mar", [10, 20, 30])):
        chat.press(reply, label)
        assert sorted(row.demand_t for row in chat.store.draft().demand) == left
        chat.say("undo")
    chat.press(reply, "All 3")
    assert [row.article for row in chat.store.draft().demand] == ["WINE"]


def test_a_bar_goes_through_the_calendar_table(chat):
    chat.load(STORED)
    chat.say("", {"calendar.csv": "from,to,machine,rule,value\n2027-03-04,2027-03-05,M1,barrar,BEER\n"})
    bars = chat.store.draft().calendar
    assert [(each.rule, each.article, each.last) for each in bars] == [("bar", "BEER", day(4))]
    assert "BEER kept off M1" in chat.say("data")
    exported = chat.say("export").files
    chat.say("set unbar BEER")
    assert chat.store.draft().calendar == ()
    chat.say("", exported)
    assert chat.store.draft().calendar == bars


@pytest.mark.slow
def test_a_moved_run_is_planned_in_its_new_place_only_and_can_be_applied(chat):
    chat.load(STORED)
    rows = (f"{day(t)},{name},{PLAN.article_on(name, day(t))}" for name in PLAN.machines for t in range(PLAN.days))
    chat.say("", {"plan.csv": "date,machine,article\n" + "\n".join(rows)})
    chat.say("publish 1 confirm")
    assert "POT moves to Fri 5 Mar – Sun 7 Mar" in chat.say("whatif move POT 3 days earlier")
    plan = next(each.plan for each in chat.store.plans(5) if each.kind == "whatif")
    assert [t for t in range(3, 10) if plan.article_on("M1", day(t)) == "POT"] == [4, 5, 6]
    assert "is applied" in chat.say("apply")
    assert {each.rule for each in chat.store.draft().calendar} == {"pin", "bar"}
