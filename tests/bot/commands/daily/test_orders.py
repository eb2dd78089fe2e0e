"""Exports of open orders in chat. JAR opens with 100 t and gains 90 t a day."""

from dataclasses import replace

import pytest

from bot.history.replay import ReplayCheckpoint
from planning.plant import Demand
from planning.running.past import Count, Past
from tests.plants import day
from tests.running import change, go_to, net, start_running, state_of, steady_plant, working

HEADER = "date,article,demand_t,order,customer\n"
LATER = "".join(f"2027-03-09,JAR,10,L{n},\n" for n in range(6))
BOOK = HEADER + LATER + "2027-03-01,JAR,50,A1,Alfa\n2027-03-02,JAR,40,<b>B2,Beta\n2027-03-06,JAR,30,C3,Alfa\n"


@pytest.fixture
def plant(chat):
    start_running(chat, replace(steady_plant(), demand=()))
    go_to(chat, 0)
    chat.say(files={"orders.csv": BOOK})
    go_to(chat, 2)
    return chat


def jar(chat):
    return next((each.stock_t, each.backlog_t) for each in working(chat).articles if each.name == "JAR")


def test_the_reply_says_what_became_of_the_orders_and_a_planner_can_correct_it(plant):
    reply = plant.say(files={"orders.csv": HEADER + LATER + "2027-03-02,JAR,15,<b>B2,Beta"})
    assert "1 delivered (50 t), 1 part-delivered (25 t), 1 cancelled (30 t), 1 overdue (15 t)" in reply
    assert "<b>B2 (Beta, JAR): 15 t overdue since 2 Mar" in reply
    assert "C3 (Alfa, JAR): 30 t for 6 Mar taken as cancelled" in reply
    assert "A1 (Alfa, JAR): 50 t for 1 Mar taken as delivered" in reply
    assert "from 3 Mar 2027" in reply and "and 655 t in stock" in reply
    assert state_of(plant).open_orders[0] == Demand(day(1), "JAR", 15, "order", "<b>B2", "Beta")
    go_to(plant, 2, minute=1)
    assert "still open" in plant.say("delivered L1")
    assert "nothing changes" in plant.say("delivered A1")
    corrected = plant.say("entregue c3")
    assert "is now 175 t, and not 205 t" in corrected
    plant.press(corrected, "Undo")
    assert jar(plant) == (205, 15)


STATUSES = HEADER.replace("\n", ",status\n") + LATER.replace("\n", ",Open\n")
ENDED = "2027-03-01,JAR,50,A1,Alfa,Cancelled\n2027-03-06,JAR,30,C3,Alfa,Delivered\n"


def test_what_the_export_says_is_told_from_what_is_assumed_and_outlives_an_undo(plant):
    stated, assumed = plant.say(files={"orders.csv": STATUSES + ENDED}).text.split("does not say why")
    assert "A1 (Alfa, JAR): 50 t for 1 Mar cancelled" in stated and "C3 (Alfa, JAR): 30 t delivered" in stated
    assert "<b>B2 (Beta, JAR): 40 t for 2 Mar taken as delivered" in assumed
    go_to(plant, 2, minute=1)
    plant.say("cancelled C3")
    assert jar(plant) == (240, 0)
    plant.say("undo")
    assert jar(plant) == (210, 0)
    plant.say("undo")
    assert jar(plant) == (190, 0)


def test_added_rows_end_the_lines_that_they_mark(plant):
    plant.say(files={"orders.csv": STATUSES.splitlines()[0] + "\n" + ENDED}, answers=(("rows", "add"),))
    assert (jar(plant), len(state_of(plant).open_orders)) == ((210, 0), 6)


def test_a_correction_says_what_was_delivered_beyond_the_stock(plant):
    plant.say(files={"orders.csv": HEADER + LATER + "2027-03-08,JAR,212,D4,"})
    go_to(plant, 2, minute=1)
    plant.say(files={"orders.csv": HEADER + LATER})
    go_to(plant, 2, minute=2)
    assert "JAR: 22 t more was delivered than I had in stock" in plant.say("delivered D4")


@pytest.mark.parametrize("uploads", [("sd",), ("s", "d"), ("d", "s")])
def test_a_count_that_comes_with_the_nights_export_is_the_days_close(plant, uploads):
    files = {
        "s": ("stock.csv", "article,stock_t,backlog_t\nJAR,250,0\nBEER,340,0\nWINE,190,0"),
        "d": ("orders.csv", HEADER + LATER + "2027-03-02,JAR,15,<b>B2,Beta"),
    }
    said = ""
    for minute, names in enumerate(uploads):
        go_to(plant, 2, hour=23, minute=minute)
        said += plant.say(files=dict(map(files.get, names))).text
    assert "counted at the close of 3 Mar 2027" in said
    assert net(working(plant))["BEER"] == 250
    go_to(plant, 3)
    assert (jar(plant), net(working(plant))["BEER"]) == ((250, 15), 340)


def test_a_forecast_file_says_nothing_of_which_orders_are_late(plant):
    assert "stored orders stay" in plant.say(files={"f.csv": "date,article,demand_t,kind\n2027-04,JAR,900,forecast"})
    assert (jar(plant), len(state_of(plant).open_orders)) == ((190, 0), 7)


def test_late_tonnes_that_may_have_a_new_date_are_asked_about(chat):
    start_running(chat, replace(steady_plant(), demand=(Demand(day(0), "WINE", 231), Demand(day(8), "WINE", 5))))
    go_to(chat, 2)
    reply = chat.say(files={"orders.csv": "date,article,demand_t\n2027-03-05,WINE,95\n2027-03-09,WINE,5"})
    assert ("WINE is 31 t late" in reply, net(working(chat))["WINE"]) == (True, -31)
    chat.press(reply, "Yes, count WINE once")
    assert net(working(chat))["WINE"] == 0


def test_overdue_orders_are_backlog_from_the_start_unless_their_table_is_left_over(chat):
    go_to(chat, -1)
    chat.load(
        replace(steady_plant(), demand=(Demand(day(-3), "JAR", 30, order="A"), Demand(day(3), "JAR", 5, order="B")))
    )
    assert (jar(chat), [row.order for row in state_of(chat).open_orders]) == ((100, 30), ["A", "B"])
    go_to(chat, 9)
    chat.load(chat.store.draft().plant().with_settings(start_date=day(9)), counted=("plant", "articles", "machines"))
    assert jar(chat) == (100, 0)


def test_a_checkpoint_of_an_earlier_release_is_replayed_afresh(plant):
    past = Past.opening(plant.store.draft().plant(), ())
    wrong = replace(past, counts={name: Count(day(0), 0, 0) for name in past.counts})
    change(plant, lambda store: store.put(ReplayCheckpoint(2, 1, "UTC", wrong)))
    assert jar(plant) == (190, 0)
