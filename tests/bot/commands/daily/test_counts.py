"""Real uploads to a running plant. Left alone, day 5 opens with 150 t of JAR, 200 t of BEER and 110 t of WINE."""

from dataclasses import replace

import pytest

from planning.plant import Article, Machine
from tests.running import SITE_PLAN, go_to, net, reload, start_running, steady_plant, steady_site, working


@pytest.fixture
def plant(chat):
    start_running(chat)
    go_to(chat, 5)
    return chat


def test_a_count_is_answered_with_its_date_and_the_projection_it_replaces(plant):
    reply = plant.say(files={"articles.csv": "article,stock_t,backlog_t\nJAR,140,0\nBEER,190,0\nWINE,0,5"})
    assert "counted at the opening of 6 Mar 2027" in reply
    assert "325 t today; I had projected 460 t" in reply
    assert reply.text.index("I had projected") < reply.text.index("[Solve")
    assert net(working(plant)) == {"JAR": 140, "BEER": 190, "WINE": -5}


def test_a_count_is_shown_article_by_article_with_the_largest_difference_first(plant):
    reply = plant.say(files={"articles.csv": "article,stock_t\nJAR,145\nBEER,100\nWINE,130"})
    rows = [line.split() for line in reply.text.splitlines() if line.startswith(("JAR", "BEER", "WINE"))]
    assert [(row[0], *row[1::2]) for row in rows] == [
        ("BEER", "100", "200", "-100"),
        ("WINE", "130", "110", "+20"),
        ("JAR", "145", "150", "-5"),
    ]


def test_a_count_that_waited_overnight_for_an_answer_says_so(plant):
    plant.say(files={"stock.csv": "article;stock_t\nJAR;1.300"})
    go_to(plant, 6)
    assert "have waited since 6 Mar 2027" in plant.say("comma")


@pytest.mark.parametrize(("offset", "opening"), [(0, 100), (5, 150)])
def test_a_count_of_the_late_evening_holds_from_the_next_morning(plant, offset, opening):
    go_to(plant, offset, hour=21)
    reply = plant.say(files={"stock.csv": "article,stock_t\nJAR,140"})
    assert f"140 t tomorrow morning; I had projected {opening + 10} t" in reply
    assert net(working(plant))["JAR"] == opening
    go_to(plant, offset + 1)
    plant.say("set stock BEER 7")
    assert net(working(plant))["JAR"] == 140


def test_a_count_of_the_early_evening_says_what_comes_on_top_of_it(plant):
    go_to(plant, 5, hour=18)
    assert "send it again from 21:00 on" in plant.say(files={"stock.csv": "article,stock_t\nJAR,140"})


def test_a_late_count_that_an_earlier_release_stored_still_holds_at_the_opening(plant):
    go_to(plant, 5, hour=23)
    reload(plant, articles=(Article("JAR", 140), *steady_plant().articles[1:]))
    assert net(working(plant))["JAR"] == 140


def test_a_list_of_some_articles_counts_only_those_even_at_their_old_figure(plant):
    assert "covers 1 of the 3 articles" in plant.say(files={"articles.csv": "article,stock_t\nJAR,100"})
    assert net(working(plant)) == {"JAR": 100, "BEER": 200, "WINE": 110}


def test_a_count_without_backlog_does_not_bring_back_backlog_that_was_served(chat):
    start_running(chat, replace(steady_plant(), articles=(Article("JAR", 0, 30), *steady_plant().articles[1:])))
    go_to(chat, 5)
    chat.say(files={"articles.csv": "article,stock_t\nJAR,25\nBEER,1\nWINE,2"})
    assert net(working(chat)) == {"JAR": 25, "BEER": 1, "WINE": 2}


def test_an_old_table_with_one_figure_corrected_is_pointed_out(plant):
    reply = plant.say(files={"articles.csv": "article,stock_t,backlog_t\nJAR,101,0\nBEER,50,0\nWINE,200,0"})
    assert "2 of the 3 figures are those of the previous table" in reply


def test_the_export_can_be_sent_back_without_resetting_anything(plant):
    before = working(plant)
    reply = plant.say(files=plant.say("export").files)
    assert "they stay as of 1 Mar 2027" in reply
    assert (net(working(plant)), set(working(plant).machines)) == (net(before), set(before.machines))
    counted = plant.press(reply, "They are today's count")
    assert net(working(plant)) == net(steady_plant()) and "-150 t" in counted
    plant.press(counted, "Undo")
    assert net(working(plant)) == net(before)


@pytest.mark.parametrize("second", [230, 240])
def test_new_capacities_sent_twice_leave_a_furnace_in_the_colour_that_it_has_reached(chat, second):
    start_running(chat, steady_site(), SITE_PLAN)
    for offset, capacity in ((7, 230), (8, second)):
        go_to(chat, offset)
        chat.say(files={"furnaces.csv": f"furnace,capacity_t_per_day\nF1,{capacity}\nF2,120"})
        first = working(chat).furnaces[0]
        assert (first.name, first.capacity_t_per_day, first.colour) == ("F1", capacity, "flint")


def test_a_list_of_some_machines_leaves_the_others_projected(plant):
    reply = plant.say(files={"machines.csv": "machine,article\nM1,BEER"})
    assert "M1 has BEER; by the published plan it would have JAR" in reply
    assert set(working(plant).machines) == {Machine("M1", "BEER"), Machine("M2", "WINE", 2)}


def test_demand_that_rewrites_the_past_says_by_how_much(plant):
    def table(rows):
        return {"demand.csv": "date,article,demand_t\n" + "".join(f"{r.date},{r.article},{r.demand_t}\n" for r in rows)}

    first, *others = steady_plant().demand
    assert "days gone by" not in plant.say(files=table([first, *others[:-1]]))
    go_to(plant, 5, hour=13)
    assert "moves today's projected stock by +10 t" in plant.say(files=table([replace(first, demand_t=70), *others]))


def test_set_counts_one_article_today_and_undo_returns_to_the_projection(plant):
    plant.say("set stock JAR 100")  # the very figure that was uploaded for day 0
    go_to(plant, 6)
    assert net(working(plant)) == {"JAR": 110, "BEER": 170, "WINE": 170}
    plant.say("undo")
    assert net(working(plant))["JAR"] == 160


def test_edits_to_demand_and_rates_leave_the_past_alone(plant):
    assert "Saved" in plant.say("set demand +20%; efficiency M1 50%")
    assert net(working(plant)) == {"JAR": 150, "BEER": 200, "WINE": 110}
