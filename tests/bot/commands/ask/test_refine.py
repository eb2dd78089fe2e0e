"""An uncertain what-if says so, and its message is brought up to date however the longer search ends."""

import pytest

from bot.commands.best_plans import BestPlans
from bot.store import queue
from bot.workers import supervisor

PROMISE = "will update this message"


@pytest.fixture
def asked(stepped, search):
    """Plan 1 is the best there is, and what-if 2 has only the plan that it started from."""
    bot = stepped(refine_seconds=0.4)
    bot.say("solve")
    bot.chat.wait()
    search.rank = -1
    bot.say("whatif M2 down 1 Mar; pin M1 BEER 3 Mar")
    search.rank = 0
    return bot


def best_total(bot, search):
    return search.plans(bot.chat.store.plant_of(bot.chat.store.plan(2)))[0].total


def test_the_longer_search_updates_the_message_and_what_its_buttons_apply(asked, search):
    first, reply = asked.chat.store.plan(2), asked.chat.reply
    assert PROMISE in reply and reply.buttons["Apply"] == "apply 2"
    assert first.total > best_total(asked, search)
    assert asked.finish_background() == 2  # the second round finds nothing more
    assert len(reply.posts) == 1 and PROMISE not in reply
    assert "Updated after a longer search" in reply and "replaces what-if 2" in reply
    assert f"{best_total(asked, search):,.2f}" in reply
    assert list(reply.files) == ["whatif-2.png", "whatif-3.png"]
    assert asked.chat.store.plan(2) == first
    assert f"plan 4: R${best_total(asked, search):,.2f}" in asked.say(reply.buttons["Apply"])


def test_a_search_that_is_still_gaining_at_its_end_says_so(asked, monkeypatch):
    monkeypatch.setattr("bot.commands.ask.refine.MOST_ROUNDS", 1)
    assert "still finding cheaper plans" in (reply := asked.run_background()) and PROMISE not in reply


def test_asking_again_starts_from_what_was_found_and_needs_no_second_check(asked, search):
    asked.finish_background()
    for words in ("solve", "solve", "solve"):  # so that the refined plan is no longer among the recent ones
        asked.say(words)
    asked.chat.wait()
    search.rank = -1
    reply = asked.say("whatif M2 down 1 Mar; pin M1 BEER 3 Mar")
    assert f"{best_total(asked, search):,.2f}" in reply
    assert "have been checked with a longer search" in reply and asked.pool.held is None


def test_a_refinement_gives_way_and_goes_on_and_is_not_taken_for_the_latest_question(asked):
    asked.say("whatif storage 9000")
    assert [job.yielding for job in queue.active(asked.chat.runtime.database)] == [True, False]
    key, attempt = asked.pool.held
    assert not queue.wanted(asked.chat.runtime.database, key, attempt)
    assert asked.run_background().text.count(PROMISE) == 2
    asked.finish_background()
    assert PROMISE not in asked.chat.reply
    assert asked.chat.store.plan(4).refines == 2
    assert "What-if 3 is applied" in asked.say("apply")


@pytest.mark.parametrize(
    ("words", "outcome"), [("cancel", "was called off"), ("set storage 3000", "The data changed before the longer")]
)
def test_a_refinement_that_is_stopped_takes_back_its_promise(asked, words, outcome):
    asked.say(words)
    reply = asked.run_background()
    assert outcome in reply and PROMISE not in reply
    assert reply.buttons["Apply"] == "apply 2" and len(asked.chat.store.plans()) == 2


def test_a_refinement_that_fails_keeps_the_figures(asked, search):
    search.error = ZeroDivisionError()
    reply = asked.run_background()
    assert "The longer search failed" in reply and PROMISE not in reply
    assert f"{asked.chat.store.plan(2).total:,.2f}" in reply


def test_a_refinement_that_has_waited_too_long_is_called_off(asked, monkeypatch):
    monkeypatch.setattr(supervisor, "LONGEST_PROMISE_S", 0)
    asked.chat.restart()
    assert "was called off" in (reply := asked.chat.wait()) and PROMISE not in reply


def test_a_better_base_found_by_refining_does_not_become_the_current_plan(stepped, search):
    bot, search.rank = stepped(refine_seconds=2), 3
    bot.say("solve")
    bot.say("whatif storage 9000")
    search.rank = 0
    bot.finish_background()
    assert "“Before” is a schedule that improves on plan 1 by" in (reply := bot.chat.reply)
    assert "no change in cost" in reply
    assert "Latest plan: 1," in bot.say("status")


def test_once_refinements_have_measured_the_noise_a_clear_difference_needs_none(stepped, search):
    bot = stepped(refine_seconds=0.1)
    bot.say("solve")
    for tonnes in (7000, 8000, 9000):
        assert PROMISE in bot.say(f"whatif storage {tonnes}")
        bot.run_background()
    assert bot.chat.store.get(BestPlans).gains == (0, 0, 0)
    bot.chat.wait()
    assert "search" not in bot.say("whatif demand BEER +100%") and bot.pool.held is None
    assert "within the search's noise" in bot.say("whatif storage 9500")


def test_two_proven_plans_have_no_noise(stepped):
    bot = stepped(refine_seconds=5, solve_seconds=60)
    bot.say("solve")
    reply = bot.say("whatif storage 9000")
    assert "noise" not in reply and bot.pool.held is None
    assert "Both plans are proven optimal" in bot.say("details")
