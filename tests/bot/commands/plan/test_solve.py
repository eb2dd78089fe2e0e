import pytest

from bot.commands.plan.solve import SolveTask
from planning import engines
from planning.result import Result
from tests.plants import enumerated_optimum, small_plant


@pytest.fixture
def loaded(chat):
    chat.load(small_plant())
    return chat


@pytest.fixture
def submitted(monkeypatch):
    """Record the solve tasks that commands queue, and make each of them find no plan."""
    tasks = []
    monkeypatch.setattr(SolveTask, "run", lambda task, control: tasks.append(task) or Result("unknown"))
    return tasks


def unproven(monkeypatch):
    """Make solves return the best plan with a weak bound, so that it is not proven optimal."""
    best = enumerated_optimum(small_plant())
    monkeypatch.setattr(engines, "solve", lambda *_, **__: Result("feasible", best.plan, best.costs, best.total / 2))
    return best


def test_a_solve_answers_in_one_message_with_costs_changeovers_chart_and_workbook(loaded):
    reply = loaded.say("solve")
    assert len(reply.posts) == 1
    assert f"Plan 1: R${enumerated_optimum(small_plant()).total:,.2f}" in reply
    for words in ("Proven optimal", "setup (T1)", "warm-up (T2)", "high extraction variation, +10 t/day", "T1 h"):
        assert words in reply
    assert sorted(reply.files) == ["plan-1.png", "plan-1.xlsx"]
    assert "Improve" not in reply.buttons


@pytest.mark.parametrize(
    ("words", "days", "seconds"),
    [
        ("solve", 4, 1),
        ("SOLVE 14d", 14, 1),
        ("solve for 2m", 4, 120),
        ("solve 2 weeks for 30 seconds", 14, 30),
        ("resolver 3 dias por 1,5 min", 3, 90),
        ("`solve`", 4, 1),
    ],
)
def test_the_horizon_and_time_can_be_typed(loaded, submitted, words, days, seconds):
    loaded.say(words)
    assert [(task.plant.settings.days, task.seconds) for task in submitted] == [(days, seconds)]


@pytest.mark.parametrize("words", ["solve 14", "solve 0d", "solve 999d", "solve for 99m", "solve -3d", "solve 2 pigs"])
def test_a_limit_that_is_unclear_or_too_large_solves_nothing(loaded, submitted, words):
    assert loaded.say(words).text
    assert submitted == []


def test_finding_nothing_is_not_called_infeasible_and_offers_more_time(loaded, submitted):
    reply = loaded.say("solve 3d")
    assert "No plan found in time" in reply
    loaded.press(reply, "Try for 6 s")
    assert (submitted[-1].seconds, submitted[-1].plant.settings.days) == (6, 3)


def test_an_unproven_plan_states_its_gap_as_an_amount_too(loaded, monkeypatch):
    best = unproven(monkeypatch)
    reply = loaded.say("solve")
    assert f"at most R${best.total / 2:,.2f} is left to save (gap 50%)" in reply
    assert "optimal" not in reply


@pytest.mark.parametrize(("words", "seconds"), [("improve", 3), ("improve 1", 3), ("improve 1 for 20s", 20)])
def test_improve_carries_on_from_the_plan(loaded, monkeypatch, words, seconds):
    best = unproven(monkeypatch)
    assert loaded.say("solve").buttons["Improve"] == "improve 1"
    calls = []
    monkeypatch.setattr(
        engines, "solve", lambda _, **how: calls.append(how) or Result("feasible", best.plan, best.costs, 1)
    )
    assert "nothing cheaper than plan 1" in loaded.say(words)
    assert (calls[0]["start"], calls[0]["seconds"]) == (best.plan, seconds)
    assert loaded.store.plan(2).result.lower_bound == best.total / 2


def test_show_and_history_recall_plans_and_say_when_data_have_changed(loaded):
    first = loaded.say("solve")
    assert loaded.say("show #1").text == first.text
    loaded.load(small_plant(melt_cost=1))
    assert "the data have changed since" in loaded.say("show")
    history = loaded.say("history")
    assert "Plan 1: R$" in history
    assert "Version 2" in history


@pytest.mark.parametrize("words", ["2", "0", "-1", "x", "9" * 30, "²"])
def test_a_plan_that_does_not_exist_is_named(loaded, words):
    loaded.say("solve")
    assert f"There is no plan “{words}” here" in loaded.say(f"show {words}")


def test_a_plan_that_is_late_because_lateness_is_free_says_so(loaded):
    assert "being late is free" not in loaded.say("solve")
    loaded.load(small_plant(backlog_cost=0))
    assert "being late is free" in loaded.say("solve")


def test_plans_belong_to_their_conversation(loaded):
    loaded.say("solve")
    assert "no plan here yet" in loaded.say("show 1", conversation="C2")


def test_cancelling_a_queued_solve_stores_no_plan(loaded):
    loaded.runtime.accept(loaded.request("solve"))
    loaded.runtime.accept(loaded.request("status"))
    loaded.runtime.accept(loaded.request("cancel"))
    for _ in range(3):
        loaded.runtime._inbox.step()
    reply = loaded.wait()
    assert "Waiting in the queue" in reply
    assert "Cancelled." in reply
    assert loaded.store.plans() == []
    assert "nothing to cancel" in loaded.say("cancel")
