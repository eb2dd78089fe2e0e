from dataclasses import replace
from datetime import timedelta
from itertools import chain

import pytest

from bot.commands.whatif_log import WhatIfLog
from planning import engines, scenario
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import Commitment
from planning.result import Result
from tests.plants import enumerated_optimum, plan_of, small_plant


@pytest.fixture
def chat(make_chat):
    chat = make_chat(solve_seconds=60)  # a solve of a small plant ends as soon as it is proven optimal
    chat.load(small_plant())
    return chat


def best(text):
    plant = small_plant()
    return enumerated_optimum(scenario.apply(plant, scenario.parse(text, plant)) if text else plant)


@pytest.mark.pixels
def test_a_whatif_gives_the_true_difference_and_leaves_the_plant_alone(chat):
    chat.say("solve")
    reply = chat.say("What if M2 down 2..3 Mar?")
    assert f"The cost rises by R${best('M2 down 2..3 Mar').total - best('').total:,.2f}" in reply
    assert "M2 is down, Tue 2 Mar – Wed 3 Mar 2027" in reply
    lines = reply.text.splitlines()
    assert [line.split()[0] for line in lines[:5]] == ["What-if", "What", "New", "The", "Keeping"] and len(lines) == 7
    details = " ".join(chat.press(reply, "Details").text.split())
    assert "Cost (BRL) Difference Before After" in details  # a phone shows two columns
    assert " 0.00 0.00 0.00" not in details
    assert reply.files["whatif-2.png"].startswith(b"\x89PNG")
    assert chat.store.version().number == 1


def test_a_stop_that_lowers_the_cost_is_headlined_by_its_tonnes(chat):
    chat.say("solve")
    reply = chat.say("whatif M1 down 4 Mar")  # M1 would have made a day of BEER, 96 t, for stock
    assert reply.text.startswith("What-if 2: 96 t less glass made, no rise in late demand")
    assert (
        f"The cost falls by R${best('').total - best('M1 down 4 Mar').total:,.2f}" in reply
        and "less glass to hold" in reply
    )
    assert "saves" not in reply
    assert chat.say("compare 2 1").text.startswith("What-if 2 against Plan 1: 96 t less glass made")


def test_a_look_ahead_is_never_compared_with_fewer_days(chat):
    chat.say("set horizon 2")
    chat.say("solve")
    reply = chat.say("whatif lookahead 2")
    assert reply.text.startswith(f"What-if 2: R${best('').total:,.2f} for 1 Mar – 4 Mar")
    assert "On the days that both cover, 1 Mar – 2 Mar" in reply
    firm = evaluate(small_plant(days=2), chat.store.plan(2).plan).total
    assert f"from R${best('horizon 2').total:,.2f} to R${firm:,.2f}" in reply
    chat.press(reply, "Apply")
    reply = chat.say("whatif demand BEER +10%")
    assert "The figures are for 1 Mar – 4 Mar, which includes the look-ahead after 2 Mar" in reply
    assert "“Before” is plan 3." in reply
    reply = chat.say("whatif lookahead 0")
    assert "is not a saving" in reply and "saves" not in reply


def test_a_whatif_that_changes_nothing_reports_zero(chat):
    chat.say("solve")
    for words in ("storage 2000", "storage 9000"):
        reply = chat.say(f"whatif {words}")
        assert "no change in cost" in reply
        assert "No run moves" in reply


def test_a_smaller_furnace_that_lowers_the_cost_is_explained(chat):
    assert "priced on the furnace's nominal capacity" in chat.say("whatif furnace 250")


def test_with_no_plan_or_an_outdated_one_the_base_is_planned_first(chat):
    assert "plan 2, newly made" in chat.say("whatif storage 9000")
    chat.say("set demand all -50%")
    reply = chat.say("whatif storage 9000")
    assert "no change in cost" in reply
    assert "plan 4, newly made" in reply
    assert chat.store.plan(4).total == pytest.approx(best("demand all -50%").total)


def test_publishing_the_base_plan_does_not_make_it_stale(chat):
    chat.say("solve")
    chat.say("publish 1")
    assert "“Before” is plan 1" in chat.say("whatif demand BEER +10%")
    assert len(chat.store.plans()) == 2


def test_a_whatif_is_about_the_days_of_the_plan_in_hand(chat):
    chat.say("solve 2d")
    assert "outside the plan, which runs from 1 Mar 2027 to 2 Mar 2027" in chat.say("whatif M1 down 4 Mar")
    longer = chat.say("whatif horizon 4")
    assert "The horizons differ" in longer
    held = replace(small_plant(), commitment=Commitment(chat.store.plan(1).plan, frozen_days=2))
    assert f"Keeping plan 1 would cost R${enumerated_optimum(held).total:,.2f}" in longer
    assert "with 3 Mar – 4 Mar planned to follow it" in longer


def test_an_order_after_the_horizon_costs_nothing_until_the_plan_reaches_it(chat):
    chat.say("solve 2d")
    reply = chat.say("what happens if order JAR 400t by 4 Mar")
    assert "no change in cost" in reply
    assert "kept for later days" in reply
    further = chat.press(reply, "Plan until 4 Mar 2027")
    assert f"costs R${best('order JAR 400t by 4 Mar').total - best('').total:,.2f}" in further
    assert "Latest plan: 1," in chat.say("status")


def test_a_better_base_plan_found_on_the_way_is_not_put_down_to_the_change(chat):
    poor = evaluate(small_plant(), plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER"))
    store = chat.store
    store.add_plan(small_plant(), Result("feasible", poor.plan, poor.costs), 1, "solve")
    with chat.runtime.database.transaction() as connection:
        store.commit(connection)
    reply = chat.say("whatif storage 9000")
    assert "no change in cost" in reply
    assert "replanning saves" not in reply
    assert f"plan 3, which improves on plan 1 by R${poor.total - best('').total:,.2f}" in reply


def test_after_an_undo_questions_return_to_the_plan_from_before(chat):
    for words in ("solve", "whatif M2 down 2..3 Mar", "apply", "undo"):
        chat.say(words)
    stock = chat.say("stock BEER")
    assert "BEER in plan 1" in stock
    assert "have changed since" not in stock
    assert "“Before” is plan 1." in chat.say("whatif storage 9000")


def test_an_impossible_whatif_is_diagnosed_and_its_button_tries_the_repair(chat):
    chat.say("solve")
    reply = chat.say("whatif demand JAR +10%; furnace 200")
    assert "No plan is possible from Mon 1 Mar" in reply
    tried = chat.press(reply, "Try the repair")
    assert "Furnace capacity: 218.2 t/day" in tried
    assert chat.store.plan(2).total == pytest.approx(best("demand JAR +10%; furnace 218.2").total)


def test_an_infeasible_plant_is_repaired_with_two_presses(chat):
    chat.say("set furnace 200")
    tried = chat.press(chat.say("solve"), "Try the repair")
    assert "Without this change no plan is possible" in tried
    assert "publish" in chat.press(tried, "Apply").buttons["Publish"]
    assert chat.store.draft().settings.furnace_t_per_day == 218.2


def test_a_repair_that_is_typed_in_starts_from_the_plan_that_verified_it(chat, monkeypatch):
    chat.say("set storage 200")
    repair = chat.say("solve").buttons["Try the repair"].removeprefix("whatif ")
    chat.say(f"set {repair}")
    chat.say("solve for 0.000001s")
    assert chat.store.plan(1).plan == chat.store.get(WhatIfLog).witnesses[0]


def test_a_search_that_runs_out_of_time_is_not_called_infeasible(chat, monkeypatch):
    chat.say("solve")
    with monkeypatch.context() as patch:
        patch.setattr(engines, "solve", lambda *_, **__: Result("unknown"))
        reply = chat.say("whatif pin M2 WINE 1 Mar; pin M2 BEER 2 Mar")
    assert "No plan is possible" not in reply
    assert "What-if 2" in chat.press(reply, "Carry on from it")


def test_a_breakdown_on_a_frozen_changeover_thaws_the_day_and_can_be_applied(chat):
    chat.say("solve")
    chat.say("publish 1")
    changeover = next(each for each in best("").changeovers if each.date > small_plant().dates[0])
    chat.now += changeover.date - chat.now.date()
    reply = chat.say(f"whatif {changeover.machine} down today")
    assert "The published plan could not be kept" in reply
    assert "Keeping the published plan 1" in reply
    assert "Publish" in chat.press(reply, "Apply").buttons
    chat.now += timedelta(days=1)
    assert "What-if" in chat.say("whatif demand all +5%")


def test_portuguese_words_get_a_portuguese_answer(chat):
    chat.say("idioma pt-BR")
    reply = chat.say("e se armazém 1.900; pedido WINE 10,5t até 3 de março")
    assert "Capacidade do armazém: 1.900 t" in reply
    assert "10,5 t de WINE" in reply


def test_every_example_in_the_usage_is_understood(chat):
    plant = small_plant().with_settings(start_date=small_plant().dates[0].replace(month=1, day=4), days=31)
    plan = Plan(plant.dates[0], ("M1",), (("BEER",) * 7 + ("JAR",) * 7,))
    for language, blanks in (("en", ("ARTICLE", "MACHINE")), ("pt-BR", ("ARTIGO", "MÁQUINA"))):
        chat.say(f"language {language}")
        examples = [line.split("`")[1::2] for line in chat.say("whatif").text.splitlines() if line.startswith("•")]
        assert len(examples) == 10
        for example in chain(*examples):
            text = example.replace(blanks[0], "JAR", 1).replace(blanks[0], "BEER").replace(blanks[1], "M1")
            assert len(scenario.parse(text, plant, language=language, plan=plan)) == 1


def test_anyone_may_ask_and_only_planners_may_change(make_chat):
    chat = make_chat(planners=("ana",))
    chat.load(small_plant())
    assert "What-if 1" in chat.say("whatif storage 1500", user="bob")
    for words in ("apply 1", "set storage 1500", "pin M1 JAR", "unpin all", "undo"):
        assert "Only this plant's planners" in chat.say(words, user="bob")
    assert chat.store.version().number == 1


def test_an_order_that_is_served_late_is_not_headlined_as_a_saving(chat):
    chat.say("set backlog cost 0; changeovers per day 0")
    chat.say("solve")
    headline = chat.say("whatif order JAR 90t by 1 Mar").text.splitlines()[0]
    assert "50 t of demand made late, at a cost that is" in headline


def test_lost_sales_lead_whether_the_cost_falls_or_rises(chat):
    chat.say("solve")
    cheaper, dearer = (chat.say(f"whatif {words}").text for words in ("lost sale cost 1", "pin M2 BEER"))
    assert "of sales lost" in cheaper.splitlines()[0] and "saves" not in cheaper.splitlines()[0]
    assert dearer.startswith("What-if 3: 220 t of sales lost") and "it costs" in dearer.splitlines()[0]


def test_details_of_an_old_whatif_or_of_any_other_plan_are_worked_out_afresh(chat, monkeypatch):
    monkeypatch.setattr("bot.commands.ask.details.MOST_DETAILS", 1)
    for words in ("solve", "whatif storage 9000", "whatif storage 8000"):
        chat.say(words)
    assert chat.say("details").text.startswith("What-if 3: no change in cost")
    assert chat.say("details 2").text.startswith("Plan 1 and What-if 2 cost the same")
    assert chat.say("detalhes 1").text.startswith("Plan 1")


def test_a_gain_that_leaves_one_article_shorter_says_so_before_its_saving(chat):
    chat.say("set furnace 220")
    headline = chat.say("whatif furnace 230").text.splitlines()[0]
    assert headline.startswith("What-if 1: more is served in all, but BEER falls shorter, at a cost that is")
