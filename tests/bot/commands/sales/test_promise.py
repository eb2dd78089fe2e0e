"""`promise` in chat. conftest.py has the plant's figures."""

from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.plant import Demand
from tests.plants import day
from tests.running import PLAN, add_plan, go_to, hurry, start_running, steady_plant, working


@pytest.fixture
def plant(running, no_search):
    return running(planners=("ana",))


def firm(chat):
    return [row for row in chat.store.draft().plant().demand if row.kind == "firm"]


def first_line(reply):
    return reply.text.splitlines()[0]


def test_the_first_line_is_the_answer(plant):
    assert plant.say("promise JAR 150 t by 5 Mar").text.startswith("Yes: 150 t of JAR can go by Fri 5 Mar.")
    no = plant.say("promise JAR 160 t by 5 Mar", user="bob")
    assert first_line(no) == "No: 160 t of JAR cannot go by Fri 5 Mar on this plan. The earliest date is Sat 6 Mar."
    assert "150 t can go by 5 Mar" in no and "From published plan 1" in no and "found no replan" in no
    assert "It uses 160 t that orders after the plan's end (10 Mar) count on" in no
    assert plant.say("promise BEER 51 t").text.startswith("No date on this plan")
    far = plant.say("promise BEER 50 t by 20 Apr")
    assert far.text.startswith("Yes") and "For 20 Apr it depends on the next plan" in far
    free = plant.say("promise jar")
    assert first_line(free) == "130 t of JAR can be promised by Wed 3 Mar." and "200" in free


def test_a_missing_figure_is_asked_for_and_may_come_with_the_amount(plant):
    assert "How many pieces of JAR are on a pallet?" in plant.say("promise JAR 300 pallets")
    assert "200 pallets (160 t) of JAR is Sat 6 Mar" in plant.say("promise JAR 200 pallets of 1600")
    plant.say("units bottles")
    asked = plant.say("promise JAR 160")
    assert "Sat 6 Mar" in plant.press(asked, "In tonnes")


@pytest.mark.parametrize("amount", ["250000", "250k", "250 mil"])
def test_a_bare_amount_that_no_plan_could_make_may_be_bottles(plant, amount):
    asked = plant.say(f"promise JAR {amount}")
    assert asked.text.startswith("Is that in bottles or in tonnes")
    assert "(125 t) of JAR" in plant.press(asked, "In bottles")
    assert "250,000 t of JAR" in plant.press(asked, "In tonnes")
    assert "100 t of JAR" in plant.say("promise JAR 100")


def test_only_a_planner_books_and_only_once(plant):
    offer, twin = (plant.say("promise JAR 40 t by 8 Mar customer Alfa", user="bob") for _ in range(2))
    assert "planner" in plant.press(offer, "Book for 8 Mar", user="bob") and not firm(plant)
    booked = plant.press(offer, "Book for 8 Mar")
    assert "already booked" in plant.press(offer, "Book for 8 Mar")
    assert "already booked" in plant.press(twin, "Book for 8 Mar")
    assert firm(plant) == [Demand(day(7), "JAR", 40, "firm", customer="Alfa")]
    plant.press(booked, "Undo")
    assert "Booked" in plant.press(offer, "Book for 8 Mar")
    assert "just like it is already booked" in plant.say("promise JAR 40 t by 8 Mar customer alfa")


def test_a_date_that_no_longer_holds_is_answered_afresh(plant):
    offer = plant.say("promise JAR 150 t by 5 Mar")
    plant.say("set order JAR 20 t by 4 Mar")
    again = plant.press(offer, "Book for 5 Mar")
    assert again.text.startswith("Not booked") and "The earliest date is Sun 7 Mar" in again
    go_to(plant, 7)
    assert plant.press(again, "Book for 7 Mar").text.startswith("Not booked") and not firm(plant)


def test_a_booked_promise_makes_no_order_late_on_the_days_that_follow(plant):
    plant.press(plant.say("promise JAR 200 t"), "Book for 10 Mar")
    go_to(plant, 6)
    assert working(plant).articles[0].backlog_t == 0
    assert "none late" in plant.say("orders JAR")


def test_without_a_published_plan_it_is_the_current_one(chat, no_search):
    go_to(chat, 2)
    chat.load(steady_plant())
    assert "Solve" in chat.say("promise JAR 10 t").buttons
    add_plan(chat, PLAN)
    reply = chat.say("promise JAR 10 t")
    assert "is Wed 3 Mar" in reply and "plan 1, which is not published" in reply


@pytest.mark.slow
def test_a_replan_delivers_sooner_and_is_stored_with_the_booking(running, monkeypatch):
    hurry(monkeypatch)
    chat, label = running(), "Book for 8 Mar, with the replan"
    stale = chat.say("promise BEER 250 t by 8 Mar")
    assert stale.text.startswith("No:") and "With a replan, 250 t of BEER can go on Mon 8 Mar" in stale
    chat.say("set storage 8000")
    fresh = chat.press(stale, label)
    assert fresh.text.startswith("Not booked") and not firm(chat)
    chat.press(chat.press(fresh, label), "Publish")
    judged = evaluate(working(chat), chat.store.plan(2).plan)
    assert judged.feasible and judged.costs["firm_orders"] == 0
    assert "Expected on time, on Mon 8 Mar" in chat.say("orders firm")


@pytest.mark.slow
@pytest.mark.parametrize("exported", [False, True])
def test_all_that_is_free_can_be_booked_beside_a_forecast_that_has_begun(chat, no_search, exported):
    """After an export without orders for the first days, some of the forecast has lapsed."""
    rows = Demand(day(0), "BEER", 300, "forecast", until=day(7)), Demand(day(9), "BEER", 40, order="7")
    start_running(chat, replace(steady_plant(), demand=rows))
    go_to(chat, 4)
    if exported:
        chat.say(files={"orders.csv": "date,article,demand_t,order\n2027-03-10,BEER,40,7\n"})
    free = float(chat.say("promise BEER").text.split()[0])
    assert chat.say(f"promise BEER {free + 0.2:.1f} t today").text.startswith("No:")
    chat.press(chat.say(f"promise BEER {free} t today"), "Book for 5 Mar")
    assert "2 open orders, none late" in chat.say("orders")
