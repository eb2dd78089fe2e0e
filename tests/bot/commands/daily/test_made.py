"""Reports from the floor. M1 makes 90 t of JAR a day, and M2 100 t of BEER until it changes to WINE on day 3."""

from dataclasses import replace

import pytest

from planning.plant import Article, CalendarRule, Demand
from tests.plants import day
from tests.running import SITE_PLAN, add_plan, go_to, hurry, net, start_running, steady_plant, steady_site, working


@pytest.fixture
def chat(make_chat, monkeypatch):
    hurry(monkeypatch)
    chat, plant = make_chat(), steady_plant()
    jar = Article("JAR", 100, weight_g=200, pieces_per_pallet=2500)
    start_running(chat, replace(plant, articles=(jar, *plant.articles[1:])))
    go_to(chat, 2)
    return chat


def moved(chat, text="", files=None):
    """Send a message, and return its reply and the stock that it moves."""
    before = net(working(chat))
    reply = chat.say(text, files)
    return reply, {name: t - before[name] for name, t in net(working(chat)).items() if t != before[name]}


@pytest.mark.parametrize(
    ("text", "moves"),
    [
        ("made M1 60t yesterday", {"JAR": -30}),
        ("produzido ontem: M1 120 paletes, M2 95,5t", {"JAR": -30, "BEER": -4.5}),
        ("made JAR 300,000 bottles on Monday", {"JAR": -30}),
        ("made M1 80 t a day since Monday", {"JAR": -20}),
        ("made all machines nothing yesterday", {"JAR": -90, "BEER": -100}),
        ("made M1 JAR 20t and BEER 50t yesterday", {"JAR": -70, "BEER": 50}),
        ("set produção M1 JAR 60t ontem", {"JAR": -30}),
        ("set M1 down 6 hours yesterday", {"JAR": -22.5}),
        ("set M1 efficiency 80% yesterday", {"JAR": -10}),
    ],
)
def test_a_report_replaces_the_plans_output_until_it_is_undone(chat, text, moves):
    before = net(working(chat))
    reply, found = moved(chat, text)
    assert found == moves
    assert "Stock this morning" in reply
    chat.press(reply, "Undo")
    assert net(working(chat)) == before


def test_a_day_is_replaced_unless_it_made_both(chat):
    assert "60 t of JAR, against 90 t planned (-30 t)" in chat.say("made M1 60t yesterday")
    assert moved(chat, "made M1 20t yesterday")[1] == {"JAR": -40}
    reply, moves = moved(chat, "made M1 BEER 50t yesterday")
    assert (moves, "replaces the earlier report" in reply) == ({"JAR": -20, "BEER": 50}, True)
    assert moved(chat, reply.buttons["It made both"])[1] == {"JAR": 20}
    assert "needs an article" in chat.say("made M1 70t yesterday")


def test_output_shows_that_a_changeover_came_early_or_late(chat):
    assert "M2 has WINE mounted" in chat.say("made M2 WINE 90t yesterday")
    assert working(chat).machines[1].days_running == 1
    chat.say("undo")
    go_to(chat, 4)
    assert "M2 has BEER mounted" in chat.say("made M2 BEER 100t yesterday")
    assert "M2 has WINE mounted" in chat.say("made M2 BEER 10t, WINE 70t yesterday")


def test_nothing_is_stored_in_doubt(chat):
    for text, answer in [
        ("made M1 60t tomorrow", "has not come yet"),
        ("made M1 60t 27 Feb", "opening stock already has"),
        ("made M1 600t yesterday", "pulls 100 t of glass a day"),
        ("made M1 WINE 60t yesterday", "M1 cannot make WINE"),
        ("made M1 170t 1..2 Mar", "cannot share"),
        ("made M1 -5t yesterday", "good amount"),
        ("made M2 20 pallets yesterday", "the weight of BEER"),
        ("made M9 60t yesterday", "no machine “M9”"),
        ("made M1 yesterday", "needs an amount"),
        ("made M1 60t", "On which day"),
        ("set produção M1 JAR 60t", "a day's output, or a new rate?"),
        ("set production M1 60t; M2 down", "Send the other changes again"),
        ("set M1 quebrou", "Until when is M1 down?"),
        ("set M1 broke yesterday", "Until when"),
        ("set M1 down from Friday", "Until when"),
        ("set M1 volta sábado", "Is it down Wed 3 Mar – Fri 5 Mar?"),
    ]:
        assert answer in chat.say(text)
    assert chat.store.version().number == 1


def test_today_counts_tomorrow_and_a_count_has_the_last_word(chat):
    reply, moves = moved(chat, "made M1 60t today")
    assert (moves, "tomorrow morning" in reply) == ({}, True)
    go_to(chat, 3)
    assert net(working(chat))["JAR"] == 100
    chat.say("set stock JAR 77")
    reply, moves = moved(chat, "made M1 10t yesterday")
    assert (moves, "was counted on 4 Mar" in reply) == ({}, True)


def test_a_plant_that_is_not_running_has_no_output_to_correct(make_chat):
    chat = make_chat()
    go_to(chat, 2)
    chat.load(steady_plant())
    assert "No published plan is running" in chat.say("made M1 60t yesterday")
    assert "only once a published plan" in chat.say(files={"produced.csv": table("2027-03-01,M1,JAR,60")})


def table(*rows):
    return "\n".join(["date,machine,article,good_t", *rows])


def test_a_table_adds_up_shifts_and_keeps_the_other_days(chat):
    chat.say("made M1 80t on Monday M2 50t")
    rows = "2027-03-02,M1,JAR,30", "2027-03-02,m1,jar,30", "2027-03-01,M2,BEER,90", "2027-03-02,M2,BEER,"
    reply, moves = moved(chat, files={"produced.csv": table(*rows)})
    assert (moves, "against 190 t planned (-40 t)" in reply) == ({"JAR": -30, "BEER": 40}, True)
    assert len(chat.store.draft().produced) == 3


def test_a_table_in_doubt_is_not_stored(chat):
    assert "has not come yet" in chat.say(files={"produced.csv": table("2027-03-09,M1,JAR,60")})
    assert "row 2" in chat.say(files={"produced.csv": table("2027-03-01,M1,WINE,60")})
    assert "Which unit" in chat.say(files={"produced.csv": table("2027-03-01,M1,JAR,60000")})
    assert chat.store.version().number == 1
    assert moved(chat, "1")[1] == {"JAR": -30}


def test_a_rate_that_is_missed_on_whole_days_is_proposed(chat):
    go_to(chat, 7)
    chat.say("set M2 down 4 hours 5 Mar")
    assert "whole days" not in chat.say("made M2 60t 4 Mar; 70t 5 Mar; 100t 6 Mar; 104t 7 Mar")
    go_to(chat, 8)
    chat.press(chat.say("made M2 101t yesterday"), "Plan M2 with 101\xa0t a day")
    assert (working(chat).rates[3].good_t_per_day, working(chat).rates[3].pull_t_per_day) == (101, 130)
    assert "whole days" not in chat.say("made")


def test_production_is_a_days_output_or_a_rate_as_answered(chat):
    asked = chat.say("set produção M1 JAR 60t")
    assert moved(chat, asked.buttons["Made yesterday"])[1] == {"JAR": -30}
    chat.press(asked, "New rate")
    assert working(chat).rates[0].good_t_per_day == 60
    assert "Saved" in chat.say("set produção M1 JAR 70 t/dia")


def test_a_breakdown_is_asked_about_ended_and_shown(chat):
    chat.say("set M1 down 9 Mar")
    assert "M1 is down Wed 3 Mar – Thu 4 Mar, and back on Fri 5 Mar" in chat.press(
        chat.say("set M1 broke"), "Until Thu 4 Mar"
    )
    reply = chat.say("set M1 volta sábado")
    assert "M1 is down Wed 3 Mar – Fri 5 Mar, and back on Sat 6 Mar. It also stops later: Tue 9 Mar." in reply
    assert "Stops to come\n• 3 Mar – 5 Mar: stop of M1\n• 9 Mar: stop of M1" in chat.say("data")
    assert "also lifts its later stops: Tue 9 Mar" in chat.say("set M1 up from tomorrow")
    assert "If it lost some hours" in chat.say("set M1 is back")


def test_hours_and_efficiency_come_back_from_an_export(chat):
    chat.say("set M1 down 6 hours tomorrow; M2 efficiency 80% this week")
    chat.say(files=chat.say("export csv").files, conversation="C2")
    assert set(chat.runtime.store("C2").draft().calendar) == {
        CalendarRule(day(3), day(3), "M1", "hours_down", hours=6),
        CalendarRule(day(2), day(6), "M2", "efficiency", share=0.8),
    }


@pytest.mark.slow
def test_today_names_its_plan_and_the_stops_to_come(chat):
    chat.say("set M1 down 2 hours on Friday")
    other = add_plan(chat, replace(chat.store.plan(1).plan, start=day(2)))
    reply = chat.say("today")
    assert "Running (published plan 1)" in reply
    assert "Stops to come\n• 5 Mar: M1 down for 2 h" in reply
    reply = chat.say(f"today in plan {other}")
    assert "This is plan 2" in reply
    assert "BEER, until 5 Mar" in reply


def test_a_mould_set_in_the_shop_is_not_lifted_in_silence(make_chat):
    chat, site = make_chat(), steady_site(mould_repair_days=5)
    start_running(chat, replace(site, articles=tuple(replace(each, mould_sets=2) for each in site.articles)), SITE_PLAN)
    go_to(chat, 5)
    refused = chat.say("set moulds back BEER")
    assert "keeps it in the shop until 8 Mar" in refused
    chat.say("set moulds away BEER tomorrow")
    assert "keeps it in the shop" in chat.say("set moulds back BEER")
    chat.press(refused, "Repair time: 2 days")
    assert [rule.article for rule in working(chat).calendar] == ["STOUT"]


def test_orders_and_forecasts_change_on_a_running_plant_as_they_would_in_a_whatif(make_chat):
    chat = make_chat()
    late, forecast = Demand(day(1), "WINE", 500, order="77"), Demand(day(0), "JAR", 1000, "forecast", until=day(9))
    start_running(chat, replace(steady_plant(), demand=(late, Demand(day(1), "JAR", 200), forecast)))
    go_to(chat, 2)
    before = working(chat)
    assert "40 t of this was already expected" in chat.say("set order 78 JAR 40t by Friday")
    assert working(chat).arrays.demand.sum() == pytest.approx(before.arrays.demand.sum())
    chat.say("set demand JAR +100t")
    assert working(chat).arrays.demand.sum() == pytest.approx(before.arrays.demand.sum() + 100)
    assert net(working(chat)) == net(before)
    assert moved(chat, "set cancel order 77")[1] == {"WINE": 500}


def test_a_step_of_stock_is_no_count(chat):
    for _ in range(2):
        assert moved(chat, "set stock JAR -20t")[1] == {"JAR": -20}
    assert moved(chat, "made M1 60t yesterday")[1] == {"JAR": -30}
    assert moved(chat, "set stock JAR +5t")[1] == {"JAR": 5}
    assert moved(chat, "undo")[1] == {"JAR": -5}
    today = net(working(chat))["JAR"]
    go_to(chat, 3)
    assert net(working(chat))["JAR"] == today + 90 - 80
    assert "from the count of 1 Mar" in chat.say("stock JAR")
    chat.say("set stock JAR 70t")
    assert net(working(chat))["JAR"] == 70
