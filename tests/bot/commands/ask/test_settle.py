"""An idle worker improves the current plan, out of every planner's sight and way."""

import logging
from datetime import timedelta

import pytest

from bot.commands.ask.settle import FRUITLESS_ROUNDS
from bot.store import queue


@pytest.fixture
def solved(stepped, search):
    """Plan 1 is a poor one, and the first round of settling has a worker."""
    bot, search.rank = stepped(settle_seconds=100), 3
    bot.say("solve")
    bot.chat.wait()
    search.rank = 0
    return bot


def test_settling_ends_when_it_gains_nothing_and_the_next_whatif_starts_from_its_plan(solved, search):
    plans, best = solved.chat.store.plans(), search.plans(search.calls[0][0])[0]
    assert solved.finish_background() == 1 + FRUITLESS_ROUNDS
    assert (solved.chat.store.plans(), solved.chat.reply.posts) == (plans, {})
    search.rank = -1
    reply = solved.say("whatif storage 9000")
    assert "no change in cost" in reply
    assert f"plan 3, which improves on plan 1 by R${plans[0].total - best.total:,.2f}" in reply
    assert solved.finish_background() == 0


def test_a_solve_starts_from_the_settled_plan(solved, search):
    solved.run_background()
    solved.say("solve")
    plant, start = search.calls[-1]
    assert start == search.plans(plant)[0].plan


def test_it_is_nobodys_job(solved):
    assert solved.pool.held and solved.chat.runtime.idle()
    assert "Nothing is running or waiting" in solved.say("status")
    assert "nothing to cancel" in solved.say("cancel all")


def test_new_data_stop_it_and_it_starts_again_on_them(solved, search):
    solved.say("set demand BEER +10%")
    assert not queue.wanted(solved.chat.runtime.database, *solved.pool.held)
    assert solved.finish_background() == 2 + FRUITLESS_ROUNDS
    assert search.calls[-1][0] == solved.chat.store.draft().plant()


def test_it_goes_on_after_a_restart_and_ends_on_a_running_plant_too(solved, caplog):
    solved.say("publish 1")
    solved.chat.now += timedelta(days=4)
    solved.chat.restart()
    solved.step()
    assert [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING] == []
    assert solved.finish_background() > FRUITLESS_ROUNDS
    assert [each.plan for each in solved.chat.store.publications()] == [1] and len(solved.chat.store.plans()) == 1


def test_a_failure_is_neither_posted_nor_repeated(solved, search, caplog):
    search.error = ZeroDivisionError()
    assert (solved.finish_background(), solved.chat.reply.posts) == (1, {})
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize(("seconds", "expected"), [(0, 0), (1.5, 2)])
def test_the_setting_limits_it(stepped, search, seconds, expected):
    bot = stepped(settle_seconds=seconds)
    bot.say("solve")
    assert bot.finish_background() == expected


def test_a_proven_plan_is_left_alone(stepped):
    bot = stepped(settle_seconds=100, solve_seconds=60)
    bot.say("solve")
    assert (bot.chat.store.plan(1).result.status, bot.finish_background()) == ("optimal", 0)
