"""The accounting of a running plant. Left alone, day 5 opens with 150 t of JAR, 200 t of BEER and 110 t of WINE."""

from dataclasses import replace

import pytest

from bot.store.plants import PlantStore
from planning.plant import Article, CalendarRule, Demand, Machine, Rate
from tests.chat import TABLES
from tests.plants import day, plan_of
from tests.running import PLAN, add_plan, change, go_to, net, reload, start_running, steady_plant, working

PLANT = steady_plant()
DAY_5 = {"JAR": 150, "BEER": 200, "WINE": 110}
COUNT = (Article("JAR", 70), Article("BEER", 50), Article("WINE", 0, 10))


@pytest.fixture
def plant(chat):
    start_running(chat)
    go_to(chat, 5)
    return chat


def test_nothing_rolls_without_a_published_plan(chat):
    chat.load(PLANT)
    go_to(chat, 5)
    assert working(chat) == PLANT


def test_nothing_rolls_until_the_first_day_has_passed_in_the_plants_zone(chat):
    start_running(chat)
    chat.say("timezone Sao Paulo")
    go_to(chat, 1, hour=2)
    assert working(chat).articles == PLANT.articles
    go_to(chat, 1, hour=3)
    assert net(working(chat))["JAR"] == 110


def test_rolling_stores_nothing(plant):
    assert net(working(plant)) == DAY_5
    assert "projected to the opening of 6 Mar, from the count of 1 Mar" in plant.say("solve")
    assert [version.number for version in plant.store.versions()] == [1]
    assert plant.store.draft().plant() == PLANT


def test_a_count_replaces_the_projection_from_the_opening_of_its_day(plant):
    reload(plant, articles=COUNT)
    assert net(working(plant)) == {"JAR": 70, "BEER": 50, "WINE": -10}
    go_to(plant, 7)
    assert net(working(plant)) == {"JAR": 90, "BEER": -10, "WINE": 110}


def test_editing_mould_sets_or_sending_everything_again_is_no_count(plant):
    reload(plant, articles=tuple(replace(article, mould_sets=2) for article in PLANT.articles))
    go_to(plant, 5, hour=13)
    plant.load(PLANT)
    assert net(working(plant)) == DAY_5
    assert working(plant).machines[1].article == "WINE"


def test_a_planner_can_say_that_unchanged_figures_are_a_count(plant):
    assert "counted at the opening of 6 Mar 2027" in plant.say("counted")
    assert net(working(plant)) == net(PLANT)


def test_a_count_of_one_article_leaves_the_others_projected(plant):
    change(plant, lambda store: store.add_version(store.draft(), "set", counted=("stock:JAR",)))
    go_to(plant, 6)
    assert net(working(plant)) == {"JAR": 110, "BEER": 170, "WINE": 170}


def test_an_unchanged_machines_table_on_its_own_says_that_the_changeover_did_not_happen(plant):
    reload(plant, machines=PLANT.machines)
    assert (working(plant).machines, net(working(plant))) == ((Machine("M1", "JAR", 10), PLANT.machines[1]), DAY_5)
    go_to(plant, 6)
    assert net(working(plant))["WINE"] == 110 + 90 - 60


def test_demand_tables_that_start_today_do_not_bring_back_what_was_shipped(plant):
    for offset in (2, 4, 5):
        go_to(plant, offset)
        reload(plant, demand=tuple(order for order in PLANT.demand if order.date >= day(offset)))
    assert net(working(plant)) == DAY_5


def test_an_order_moved_from_the_past_to_the_future_is_served_once(plant):
    late = Demand(day(2), "JAR", 80)
    reload(plant, demand=tuple(replace(order, date=day(8)) if order == late else order for order in PLANT.demand))
    assert net(working(plant)) == DAY_5 | {"JAR": 230}


def test_a_breakdown_entered_late_corrects_the_past_and_outlives_its_calendar_row(plant):
    reload(plant, calendar=(CalendarRule(day(1), day(2), "M1", "down"),))
    assert net(working(plant)) == DAY_5 | {"JAR": 150 - 180}
    go_to(plant, 5, hour=13)
    reload(plant, calendar=())
    assert net(working(plant)) == DAY_5 | {"JAR": 150 - 180}


def test_an_earlier_repair_corrects_a_past_stop(plant):
    go_to(plant, 1)
    reload(plant, calendar=(CalendarRule(day(1), day(8), "M1", "down"),))
    go_to(plant, 5)
    reload(plant, calendar=(CalendarRule(day(1), day(1), "M1", "down"),))
    assert net(working(plant)) == DAY_5 | {"JAR": 60}


def test_a_new_rate_holds_from_its_day_on(plant):
    reload(plant, rates=(Rate("M1", "JAR", 100, 50), *PLANT.rates[1:]))
    go_to(plant, 6)
    assert net(working(plant))["JAR"] == 150 + 50 - 80


def test_a_machine_produces_only_while_it_is_listed(plant):
    rates = (*PLANT.rates[2:], Rate("M3", "CAN", 50, 40))
    reload(
        plant,
        machines=(Machine("M2", "WINE"), Machine("M3", "CAN")),
        rates=rates,
        articles=(*PLANT.articles, Article("CAN", 7)),
    )
    go_to(plant, 6)
    assert net(working(plant)) == {"JAR": 70, "BEER": 170, "WINE": 170, "CAN": 47}


def test_an_article_that_vanishes_leaves_the_others_alone(plant):
    def without(rows):
        return tuple(row for row in rows if row.article != "BEER")

    machines = (PLANT.machines[0], Machine("M2", "WINE"))
    reload(
        plant, articles=PLANT.articles[::2], rates=without(PLANT.rates), demand=without(PLANT.demand), machines=machines
    )
    assert net(working(plant)) == {"JAR": 150, "WINE": 110}


def test_republishing_changes_no_day_before_it(plant):
    plant.say(f"publish {add_plan(plant, plan_of(day(5), M1='JAR JAR BEER', M2='WINE ' * 3))}")
    go_to(plant, 8)
    assert net(working(plant)) == {"JAR": 150 + 180 - 240, "BEER": 200 + 72 - 90, "WINE": 290}


def test_next_months_files_are_as_of_their_own_start_date(plant):
    plant.load(
        replace(steady_plant(start_date=day(4)), articles=COUNT, machines=(Machine("M1", "JAR"), Machine("M2", "WINE")))
    )
    assert net(working(plant)) == {"JAR": 80, "BEER": 20, "WINE": 50}


def test_files_for_a_later_start_are_planned_as_they_are_while_today_keeps_its_schedule(plant):
    plant.load(replace(steady_plant(start_date=day(10)), articles=COUNT))
    assert (working(plant).articles, working(plant).commitment) == (COUNT, None)
    reply = plant.say("today")
    assert "M2 WINE" in reply
    assert "Newer data start on 11 Mar" in reply


def test_moving_only_the_start_date_does_not_redate_the_stock(plant):
    reload(plant, settings=replace(PLANT.settings, start_date=day(5)))
    assert net(working(plant)) == DAY_5


def test_a_past_month_can_be_studied_in_a_running_channel_and_undone(plant):
    january = steady_plant(start_date=day(-59))
    plant.load(january)
    assert working(plant) == january
    plant.say("undo")
    assert net(working(plant)) == DAY_5


def test_a_count_that_arrives_while_another_table_is_missing_is_still_a_count(plant):
    partial = replace(plant.store.draft(), articles=COUNT, demand=None)
    change(plant, lambda store: store.add_version(partial, "upload", counted=("articles",)))
    go_to(plant, 5, hour=13)
    plant.load(replace(PLANT, articles=COUNT), counted=("demand",))
    assert net(working(plant)) == {"JAR": 70, "BEER": 50, "WINE": -10}


def test_undo_takes_a_count_back(plant):
    reload(plant, articles=COUNT)
    go_to(plant, 5, hour=13)
    plant.say("undo")
    assert net(working(plant)) == DAY_5


def test_a_long_history_is_read_once_and_an_undo_still_reaches_behind_it(plant, monkeypatch):
    for minute in range(12):
        go_to(plant, 5, minute=minute)
        reload(plant, articles=(Article("JAR", minute), *COUNT[1:]))
    go_to(plant, 6)
    replayed = working(plant)
    plant.say("status")
    read, draft = [], PlantStore.draft
    monkeypatch.setattr(PlantStore, "draft", lambda store, number=None: read.append(number) or draft(store, number))
    assert (working(plant), read) == (replayed, [13])
    plant.say("undo")
    assert net(working(plant))["JAR"] == 10 + 90 - 80


def test_the_example_is_another_plant(plant):
    plant.say("example")
    assert (working(plant).dates[0], working(plant).commitment) == (day(5), None)
    assert "another plant" in plant.say("publish 1")
    plant.say("undo")
    assert net(working(plant)) == DAY_5


def test_a_plan_published_for_the_example_never_binds_real_data_with_the_same_names(chat):
    go_to(chat, 0)
    chat.load(PLANT)
    change(chat, lambda store: store.add_version(store.draft(), "example", counted=TABLES))
    chat.say(f"publish {add_plan(chat, PLAN)}")
    go_to(chat, 3)
    chat.load(steady_plant(start_date=day(1)))
    assert working(chat) == steady_plant(start_date=day(1))
