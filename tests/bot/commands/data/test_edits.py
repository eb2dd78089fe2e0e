from dataclasses import replace
from datetime import timedelta

import pytest

from bot.commands.turn import zone_of
from bot.history import plant_state
from tests.plants import day, small_plant


@pytest.fixture
def chat(make_chat):
    chat = make_chat(solve_seconds=60)  # a solve of a small plant ends as soon as it is proven optimal
    chat.load(small_plant())
    return chat


def beer_demand(chat):
    return sum(each.demand_t for each in chat.store.draft().demand if each.article == "BEER")


def today(chat):
    store = chat.store
    return plant_state(store, zone_of(store, chat.config), chat.now.date()).plant


def test_set_makes_a_signed_version_and_says_what_it_was(chat):
    reply = chat.say("set storage 1700; M1 down 9 Mar", user="bob")
    assert "version 2 · bob, 26 Feb 12:00" in reply
    assert "1,700 t (was 2,000 t)" in reply
    assert chat.store.draft().calendar[0].first == day(8)
    assert "nothing changed" in chat.say("set storage 1700")
    assert "1,700 t" in chat.say("set")


def test_change_order_changes_the_order_and_adds_none(chat):
    others = beer_demand(chat) - 180
    chat.say("change order BEER 4 Mar 50 t")
    assert beer_demand(chat) == others + 50
    chat.say("change order BEER 4 Mar -20 t")
    assert beer_demand(chat) == others + 30


def test_a_refused_clause_saves_none_of_the_others(chat):
    assert "Did you mean BEER?" in chat.say("set storage 1700; stock BEAR 5")
    assert chat.store.version().number == 1


def test_pins_are_made_listed_and_lifted(chat):
    chat.say("pin M1 BEER 1 Mar..3 Mar")
    chat.say("unpin M1 2 Mar")
    assert chat.say("unpin").text.count("M1 is pinned to BEER") == 2
    chat.say("solve")
    assert chat.store.plan(1).plan.articles[0][0:3:2] == ("BEER", "BEER")
    chat.say("unpin all")
    assert "No machine is pinned" in chat.say("pin")


def test_undo_walks_back_one_change_at_a_time(chat):
    first = chat.say("set storage 1700")
    chat.say("set furnace 250", user="bob")
    assert "I undid nothing" in chat.press(first, "Undo")
    assert "Undone: set furnace 250" in chat.say("undo")
    assert "Undone: set storage 1700" in chat.press(first, "Undo")
    assert chat.store.draft().plant() == small_plant()
    assert "nothing to undo" in chat.say("undo")


def test_apply_changes_the_plant_and_leaves_a_plan_to_publish(chat):
    chat.say("solve")
    applied = chat.press(chat.say("whatif demand BEER +10%"), "Apply")
    assert beer_demand(chat) == pytest.approx(418)
    assert (chat.store.plan(3).version, chat.store.plan(3).plan) == (2, chat.store.plan(2).plan)
    chat.press(applied, "Publish")
    assert chat.store.publications()[0].plan == 3


def test_apply_keeps_what_others_changed_and_plans_again(chat):
    asked = chat.say("whatif demand BEER +10%")
    chat.say("set furnace 250", user="bob")
    assert "Publish" in chat.press(asked, "Apply").buttons
    plant = chat.store.plant_of(chat.store.plans(1)[0])
    assert plant == chat.store.draft().plant()
    assert (plant.settings.furnace_t_per_day, beer_demand(chat)) == (250, pytest.approx(418))


def test_a_whatif_applies_once_until_it_is_undone(chat):
    chat.say("solve")
    chat.say("whatif demand BEER +10%")
    chat.say("whatif demand beer up 10%")
    store, asked = chat.store, chat.store.plan(2)
    store.add_plan(store.plant_of(asked), asked.result, asked.version, "whatif", asked.note, asked.base)  # improved
    with chat.runtime.database.transaction() as connection:
        store.commit(connection)
    chat.say("apply 4")
    chat.say("set furnace 250")
    chat.say("undo")
    for number in (2, 3, 4):
        assert "already part of the plant" in chat.say(f"apply {number}")
    assert beer_demand(chat) == pytest.approx(418)
    chat.say("undo")
    assert "is applied" in chat.say("apply 2")
    assert beer_demand(chat) == pytest.approx(418)


def test_only_a_whatif_can_be_applied(chat):
    chat.say("solve")
    assert "not a what-if" in chat.say("apply 1")
    assert "no what-if to apply" in chat.say("apply")


@pytest.fixture
def running(chat):
    chat.say("solve")
    chat.say("publish 1")
    chat.now += day(2) - chat.now.date()
    return chat


@pytest.mark.parametrize("how", ["set", "apply"])
def test_on_a_running_plant_stock_is_counted_as_of_today(running, how):
    before = today(running)
    jar, *others = before.articles
    if how == "set":
        running.say("set stock JAR +5t")
    else:
        running.press(running.say("whatif stock JAR +5t"), "Apply")
    assert today(running).articles == (replace(jar, stock_t=jar.stock_t + 5), *others)


def test_on_a_running_plant_shipped_demand_stays_and_a_past_stop_is_taken_in(running):
    before = today(running)
    running.say("set demand all +50% 1 Mar..4 Mar")
    assert today(running).articles == before.articles
    running.now += timedelta(minutes=1)
    running.say("set M1 down 1 Mar")
    assert sum(each.stock_t - each.backlog_t for each in today(running).articles) < sum(
        each.stock_t - each.backlog_t for each in before.articles
    )


def test_on_a_running_plant_a_backlog_can_be_counted_back_to_its_stored_figure(chat):
    chat.say("set order JAR 900t by 1 Mar")
    chat.say("solve")
    chat.say("publish 1")
    chat.now += day(2) - chat.now.date()
    assert today(chat).articles[0].backlog_t > 0
    chat.say("set backlog JAR 0")
    assert today(chat).articles[0].backlog_t == 0
