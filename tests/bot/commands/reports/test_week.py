"""`week`: which plan and which days the sheet has, and what its page says."""

import io
from dataclasses import replace

import pytest
from pypdf import PdfReader

from bot.commands.reports import week
from tests.plants import day, plan_of, with_article
from tests.running import PLAN, SITE_PLAN, add_plan, go_to, start_running, steady_plant, steady_site


@pytest.fixture
def sheets(monkeypatch):
    """The sheets that were asked for, which are not drawn."""
    asked = []
    monkeypatch.setattr(week, "week_pdf", lambda sheet, _: asked.append(sheet) or b"pdf")
    return asked


def page_of(reply):
    (page,) = PdfReader(io.BytesIO(*reply.files.values())).pages
    assert sorted(round(float(each)) for each in page.mediabox[2:]) == [595, 842]
    return " ".join(page.extract_text().split())


def targets(sheet, machine):
    return [each.good_t for each in sheet.days if each.machine == machine]


def test_the_page_has_targets_changeovers_stops_and_where_they_come_from(chat):
    start_running(chat, with_article(steady_plant(), "WINE", weight_g=500, pieces_per_pallet=1000))
    go_to(chat, 2, hour=7)
    chat.say("set M1 down 5 Mar..6 Mar")
    chat.say("units pallets")
    reply = chat.say("week")
    assert reply.text.startswith("Week 9: 1 Mar – 7 Mar 2027: 1,200 t to pack, with 1 changeover. Published plan 1.")
    text = page_of(reply)
    for words in ("Published plan 1", "Printed 3 Mar 2027, 07:00", "DOWN", "BEER → WINE", "T1 4 h · T2 4 h", "750 t"):
        assert words in text
    assert (text.count("180 pallets"), text.count("240 pallets")) == (1, 3)


@pytest.mark.slow
def test_a_site_in_portuguese(chat):
    start_running(chat, steady_site(), SITE_PLAN)
    chat.say("idioma pt-BR")
    text = page_of(chat.say("semana"))
    assert [text.count(words) for words in ("F1", "F2", "→ flint", "TROCA DE COR", "OCIOSA")] == [1, 1, 1, 2, 1]


def test_a_changeover_waits_for_the_end_of_a_stop(chat, sheets):
    start_running(chat)
    go_to(chat, 2)
    chat.say("set M2 down 4 Mar")
    assert "Fri 5 Mar, M2: BEER → WINE" in (reply := chat.say("week")) and "cannot be run as published" in reply
    assert targets(sheets[0], "M2") == [100, 100, 100, 0, 90, 120, 120]


def test_the_published_plan_is_used_unless_another_is_named(chat, sheets):
    start_running(chat)
    go_to(chat, 2)
    add_plan(chat, plan_of(day(2), M1="JAR " * 10, M2="BEER " * 10))
    assert "Plan 2 is newer, but not published" in chat.say("week")
    assert "Plan 2, NOT PUBLISHED" in chat.say("week in plan 2")
    chat.say("publish 2 confirm")
    assert "Published plans 1 and 2" in chat.say("week")
    assert "as it was made" in chat.say("week 9 in plan 1")
    assert [sum(targets(each, "M2")) for each in sheets] == [750, 500, 700, 750]


def test_without_a_published_plan_it_is_the_current_one_and_says_so(chat, sheets):
    chat.load(steady_plant())
    assert chat.say("week").buttons == {"Solve": "solve"}
    add_plan(chat, PLAN)
    assert "No published plan is in force" in chat.say("week")
    assert (sheets[0].first, sheets[0].source) == (day(0), "draft")


@pytest.mark.slow
def test_ways_to_name_a_week(chat, sheets):
    start_running(chat)
    go_to(chat, 2)
    later = ("week next", "week next week", "week 10", "week 9 Mar", "week of 10 March", "semana que vem", "week w10")
    for words in (*later, "semana de 09/03", "semana 10 no plano 1", "week plan 1 next week"):
        assert "The plan has only 8 Mar – 10 Mar of this week" in chat.say(words), words
    for words in ("week this week", "week friday", "semana atual", "week March", "pdf"):
        reply = chat.say(words)
        assert sheets[-1].first == day(0), words
    assert chat.press(reply, "The week after").text.startswith("Week 10")
    assert "What is published covers Mon 1 Mar – Wed 10 Mar 2027" in chat.say("week 12")
    assert "no such day" in chat.say("week 31 Feb")


@pytest.mark.slow
def test_a_week_that_spans_a_fresh_start_has_both_plans(chat, sheets):
    start_running(chat)
    go_to(chat, 8)
    later = steady_plant(start_date=day(10))
    chat.load(replace(later, machines=(later.machines[0], replace(later.machines[1], article="WINE"))))
    chat.say(f"publish {add_plan(chat, plan_of(day(10), M1='JAR ' * 10, M2='BEER ' * 10))} confirm")
    for today in (8, 12):
        go_to(chat, today)
        assert "Published plans 1 and 2" in chat.say("week")
        assert targets(sheets[-1], "M2") == [120, 120, 120, 75, 100, 100, 100]
