"""The look-ahead in chat and on the command line: getting it, reading a plan that has it, and running that plan."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

from bot import cli
from bot.commands.ask import manual, why
from bot.render.renderer import get_renderer
from planning import files
from planning.evaluate import evaluate
from planning.plant import CalendarRule
from tests.plants import day, plan_of
from tests.running import PLAN, go_to, hurry, start_running, steady_plant, working

money = get_renderer("en", "BRL").money


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    hurry(monkeypatch)
    for module, chart in ((manual, "comparison_chart"), (why, "comparison_chart"), (why, "stock_chart")):
        monkeypatch.setattr(module, chart, lambda *_: b"chart")


def csvs(plant, *, silent=True):
    """The plant's files. If `silent`, they do not mention the look-ahead."""
    named = {each.name: each.data.decode() for each in files.plant_csvs(plant)}
    lines = named["plant.csv"].splitlines()
    return named | {"plant.csv": "\n".join(line for line in lines if not (silent and "lookahead" in line))}


def lookahead(chat):
    return chat.store.draft().settings.lookahead_days


def test_a_new_plant_with_later_demand_gets_a_lookahead_and_keeps_it_when_its_files_come_again(chat):
    assert "look 28 days ahead" in chat.say(files=csvs(steady_plant()))
    assert lookahead(chat) == 28
    chat.say("set lookahead 14")
    again = chat.say(files=csvs(steady_plant()))
    assert "stays at 14 days" in again
    assert "Nothing changed" in again


def test_a_new_plant_without_later_demand_gets_none_not_even_from_the_example(chat):
    chat.say("example")
    assert "ahead" not in chat.say(files=csvs(steady_plant(days=20)))
    assert lookahead(chat) == 0


@pytest.mark.parametrize(("silent", "days"), [(True, 28), (False, 0)])
def test_an_explicit_zero_is_respected_even_if_the_demand_comes_later(chat, silent, days):
    tables = csvs(steady_plant(), silent=silent)
    demand = {"demand.csv": tables.pop("demand.csv")}
    chat.say(files=tables)
    chat.say(files=demand)
    assert lookahead(chat) == days
    assert "Look 28 days ahead" not in chat.say("solve").buttons


def test_a_stored_plant_is_offered_it_with_one_button_until_someone_decides(chat):
    chat.load(steady_plant())
    chat.say(files=csvs(steady_plant()))
    reply = chat.say("solve")
    assert lookahead(chat) == 0
    chat.press(reply, "Look 28 days ahead")
    assert lookahead(chat) == 28
    chat.say("language pt-BR")
    assert "Visão à frente: 0 dias" in chat.say("definir dias à frente 0")
    assert "set lookahead 28" not in chat.say("resolver").buttons.values()


def test_the_reply_and_the_workbook_say_what_each_figure_covers(chat):
    plant = steady_plant(lookahead_days=12)
    chat.load(plant)
    reply, record = chat.say("solve"), chat.store.plan(1)
    own = evaluate(steady_plant(), record.plan).total
    assert f"Plan 1: {money(record.total)} for 1 Mar – 22 Mar" in reply
    assert f"1 Mar – 10 Mar, which cost {money(own)}" in reply
    assert "11 Mar – 22 Mar, is tentative" in reply
    assert "Demand from 21 Mar on is estimated (340 t), from the orders of 1 Mar – 20 Mar" in reply
    assert "served on time" in reply
    book = openpyxl.load_workbook(io.BytesIO(reply.files["plan-1.xlsx"]))
    summary = {name: amounts for name, *amounts in book.worksheets[0].values}
    assert summary["Cost"] == ["BRL, 1 Mar – 10 Mar", "BRL, 1 Mar – 22 Mar"]
    assert summary["Total"] == pytest.approx([own, record.total])
    assert {row[0].value.date() for row in book["Plan"] if row[0].font.italic} == {day(t) for t in range(10, 22)}
    assert "cover 1 Mar – 22 Mar, and 11 Mar – 22 Mar is tentative" in chat.say("why BEER")
    back = chat.say(files={"plan-1.xlsx": reply.files["plan-1.xlsx"]})
    assert f"Your plan (2): {money(record.total)} for 1 Mar – 22 Mar" in back


def test_publishing_commits_the_horizon_only_and_mornings_replan_over_the_whole_window(chat):
    go_to(chat, -1)
    chat.load(steady_plant(lookahead_days=8))
    chat.say("solve")
    assert "Plan 1 is published, for 1 Mar – 10 Mar. Its later days stay tentative." in chat.say("publish 1")
    go_to(chat, 6)
    assert working(chat).commitment.plan.last == day(9)
    assert "plan 2 carries on to 16 Mar" in chat.say("today")
    record = chat.store.plan(2)
    assert (record.plan.last, record.firm_plan.last) == (day(23), day(15))
    assert record.total == pytest.approx(evaluate(working(chat), record.plan).total)


def test_a_replan_says_how_far_its_saving_reaches(chat):
    start_running(chat, steady_plant(lookahead_days=8), plan_of(M1="JAR " * 10, M2="BEER " * 10))
    assert "against keeping the published plan 1. The saving counts the days up to 18 Mar." in chat.say("solve")


def test_a_planner_s_plan_is_priced_on_its_own_days_and_compared_over_the_same_days_as_ours(chat):
    chat.load(steady_plant(lookahead_days=8))
    reply = chat.say(files={"plan.csv": files.plan_csv(PLAN)})
    assert f"Your plan (1): {money(evaluate(steady_plant(), PLAN).total)} for 1 Mar – 10 Mar" in reply
    assert "About to run out: BEER (Fri 12 Mar)" in reply
    assert "I kept your days and planned on from them to 18 Mar. Over 1 Mar – 18 Mar," in reply
    assert (chat.store.plan(1).plan, chat.store.plan(2).plan.days) == (PLAN, 18)


def test_a_planner_s_plan_that_breaks_a_rule_is_compared_over_its_own_days(chat):
    chat.load(steady_plant(lookahead_days=8, changeover_weekdays=(0, 1)))
    reply = chat.say(files={"plan.csv": files.plan_csv(PLAN)})
    assert "Over 1 Mar – 10 Mar, the optimised plan 2" in reply
    assert "It also prepares for the days up to 18 Mar" in reply


def test_a_clash_after_the_horizon_shortens_the_lookahead_and_a_button_explains_it(chat):
    pins = tuple(CalendarRule(day(15), day(15), "M2", "pin", name) for name in ("BEER", "WINE"))
    chat.load(replace(steady_plant(lookahead_days=8), calendar=pins))
    reply = chat.say("solve")
    assert "I found no plan that keeps every rule up to 18 Mar, so this one looks ahead only to 14 Mar" in reply
    assert "16 Mar" in chat.press(reply, "Why not to 18 Mar?")


def test_solve_and_evaluate_agree_on_the_command_line(tmp_path, capsys):
    for name, text in csvs(steady_plant()).items():
        (tmp_path / name).write_text(text)
    out = tmp_path / "out"

    def run(*words):
        assert cli.main([words[0], *map(str, tmp_path.glob("*.csv")), "--json", *map(str, words[1:])]) == 0
        return json.loads(capsys.readouterr().out)

    solved = run("solve", "--lookahead", 12, "--out", out)
    assert solved["covers"] == {"first": "2027-03-01", "last": "2027-03-22"}
    assert (solved["tentative_days"], solved["estimated_demand"]["since"]) == (12, "2027-03-21")
    assert run("evaluate", "--lookahead", 12, "--plan", out / "plan.csv")["total"] == solved["total"]
    alone = run("evaluate", "--plan", out / "plan.csv")
    assert (alone["total"], alone["on_time_share"]) == (solved["horizon"]["total"], solved["on_time_share"])


@pytest.mark.parametrize(("days", "asks"), [(20, False), (23, True)])
def test_a_table_that_ends_inside_the_horizon_is_asked_for(chat, days, asks):
    chat.load(steady_plant(days=days, lookahead_days=3))
    reply = chat.say("solve")
    assert "is estimated" in reply
    assert ("all that is estimated for 21 Mar – 23 Mar falls due on 24 Mar" in reply) == asks
