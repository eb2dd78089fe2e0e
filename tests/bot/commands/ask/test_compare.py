import pytest

from bot.render.plain import plain_text
from planning.evaluate import evaluate
from planning.files import plan_csv
from tests.plants import day, enumerated_optimum, plan_of, small_plant

STEADY = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")


@pytest.fixture
def chat(make_chat):
    chat = make_chat(solve_seconds=60)  # a solve of a small plant ends as soon as it is proven optimal
    chat.load(small_plant())
    return chat


def upload(chat, plan):
    return chat.say(files={"my plan.csv": plan_csv(plan)})


@pytest.mark.parametrize("solved_first", [True, False])
def test_a_planners_plan_is_set_against_the_optimised_one(chat, solved_first):
    if solved_first:
        chat.say("solve")
    reply = upload(chat, STEADY)
    saving = evaluate(small_plant(), STEADY).total - enumerated_optimum(small_plant()).total
    assert f"saves R${saving:,.2f}" in reply
    assert "Your plan keeps every rule" in reply
    assert sorted(name.split(".")[1] for name in reply.files) == ["png", "xlsx"]


def test_every_broken_rule_is_listed(chat):
    reply = upload(chat, plan_of(M1="BEER BEER WINE WINE", M2="WINE WINE WINE WINE"))
    assert "breaks rules 3 times" in reply
    assert "the changeover limit is 1 a day" in reply
    assert "M1 has no rate for WINE" in reply


def test_a_short_plan_is_compared_on_its_own_days(chat):
    reply = upload(chat, plan_of(M1="JAR JAR", M2="BEER BEER"))
    assert "its days only" in reply
    assert chat.store.plan(2).plan.days == 2


def test_an_optimal_plan_is_told_so(chat):
    assert "yours is optimal" in upload(chat, enumerated_optimum(small_plant()).plan)


def test_a_plan_for_an_infeasible_plant_is_priced_and_the_plant_diagnosed(chat):
    chat.say("set furnace 200")
    reply = upload(chat, STEADY)
    assert "breaks rules 4 times" in reply
    assert "No plan is possible" in reply


def test_compare_says_when_data_or_horizons_differ(chat):
    chat.say("solve")
    chat.say("whatif demand BEER +10%")
    chat.say("solve 2d")
    reply = chat.say("compare 1 2")
    assert "Their data differ (demand)" in reply
    assert "horizons differ" not in reply
    first, thread = (plain_text(message) for _, message in reply.posts.values())
    assert len(first.splitlines()) <= 5 and "Difference" in thread
    assert list(reply.files) == ["compare-1-2.png"]
    reply = chat.say("comparar plano 1 com #3")
    assert "The horizons differ" in reply
    assert "data differ" not in reply
    assert "no plan “9”" in chat.say("compare 1 9")


def test_a_plan_for_other_days_is_told_so(chat):
    late = upload(chat, plan_of(day(2), M1="JAR JAR", M2="BEER BEER"))
    assert "I need a plan that covers 1 Mar 2027" in late
    assert chat.store.plans() == []
    assert "outside the horizon are left out" in upload(chat, plan_of(M1="JAR " * 6, M2="BEER " * 6))
