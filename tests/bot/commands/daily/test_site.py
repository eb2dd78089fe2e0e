"""A site that is run from a conversation."""

from dataclasses import replace

import pytest

from bot.commands.daily import morning
from planning.plant import Demand
from planning.result import Result
from planning.running.replan import Replan
from tests.plants import day
from tests.running import SITE_PLAN, add_plan, go_to, hurry, start_running, steady_site, working

CALM = steady_site(replan_cost=1e7)  # no change is worth making


@pytest.fixture
def site(chat, monkeypatch):
    hurry(monkeypatch)
    start_running(chat, CALM, SITE_PLAN)
    return chat


@pytest.fixture
def no_replan(monkeypatch):
    monkeypatch.setattr(morning, "replan", lambda plant, **_: Replan(plant, Result("unknown")))


def today(chat, offset):
    go_to(chat, offset)
    return chat.say("today")


def test_the_reply_names_colour_changes_idle_days_and_their_costs(site):
    reply = site.say("show 1")
    assert "1 colour change: F1 to flint on Thu 4 Mar. 4 idle days; the first is M3 on Wed 3 Mar." in reply
    assert "F1 changes from amber to flint, and packs nothing until the end of 6 Mar (R$61,000.00)" in reply
    assert "M3: 3 Mar – 6 Mar, restarts on Sun 7 Mar" in reply
    assert "Wed 3 Mar, F2: high extraction variation, -100 t/day, as M3 stops" in reply
    assert "made with a colour change" in reply


def test_the_post_announces_and_then_follows_a_colour_change_and_an_idle_stretch(site, no_replan):
    before, during, after = (today(site, offset) for offset in (2, 4, 6))
    assert "Today: M3 stops, and is idle until the end of 6 Mar" in before
    assert "Tomorrow: F1 changes from amber to flint" in before
    assert "Tomorrow, M1: BEER → JAR\nwith the colour change" in before
    assert "F1 is changing to flint, until the end of 6 Mar" in during
    assert "M3 is idle (JAR mounted), restarts on Sun 7 Mar" in during
    assert "F1 melts flint" in after and "Today: M3 restarts with WINE" in after
    assert not any("cannot be run" in reply for reply in (before, during, after))


def test_a_breakdown_on_the_day_of_a_colour_change_gets_a_plan_that_can_be_published(site):
    go_to(site, 3)
    site.say("set M2 down today")
    reply = today(site, 4)
    assert "Plan 1 cannot be run as published" in reply and "keeps every rule" in reply
    assert "M2 is down (STOUT mounted), and cannot start before the colour change ends" in reply
    assert "M2, 5 Mar – 6 Mar: STOUT instead of WINE" in reply
    assert "is published" in site.press(reply, "Publish")
    site.say("idioma pt-BR")
    reply = today(site, 5)
    assert "F1 está trocando para flint" in reply and "não pode ser" not in reply


def test_restarting_a_machine_on_a_frozen_day_needs_confirming(site):
    go_to(site, 0)
    number = add_plan(site, replace(SITE_PLAN, idle=()))
    go_to(site, 1)
    assert "M3, 3 Mar – 6 Mar: JAR instead of idle (JAR)" in site.say(f"publish {number}")


def test_a_late_firm_order_is_named_every_morning(chat, monkeypatch, no_replan):
    hurry(monkeypatch)
    start_running(chat, replace(CALM, demand=(*CALM.demand, Demand(day(1), "WINE", 500, "firm"))), SITE_PLAN)
    assert "Firm orders in danger\n• WINE (firm): due 2 Mar, expected 7 Mar, with 100 t late" in today(chat, 4)


def test_an_upload_that_contradicts_the_plan_s_colour_says_so(site):
    go_to(site, 7)
    reply = site.say(files={"machines.csv": "machine,article\nM1,BEER\nM2,STOUT\nM3,WINE\n"})
    assert "F1 is amber; by the published plan it would be flint" in reply


@pytest.mark.parametrize("table", ["furnace,capacity\nF1,210\n", "machine,furnace\nM1,F1\nM2,F1\nM3,F2\n"])
def test_a_table_without_colours_or_articles_reports_none_however_often_it_comes(site, table):
    go_to(site, 7)
    for _ in range(2):
        site.say(files={"new.csv": table})
    assert (working(site).furnaces[0].colour, working(site).machines[0].article) == ("flint", "JAR")
