from dataclasses import replace

import pytest

from bot.commands.ask import why
from bot.render.plain import plain_text
from planning.plant import Article, Demand
from planning.result import Result
from tests.plants import day, every_plan, renamed, small_plant, with_article
from tests.running import go_to, start_running, steady_plant


@pytest.fixture
def solved(make_chat):
    def solved(plant, *edits):
        chat = make_chat(solve_seconds=60)  # a solve of a small plant ends as soon as it is proven optimal
        chat.load(plant)
        for words in (*edits, "solve"):
            chat.say(words)
        return chat

    return solved


def test_facts_explain_what_no_plan_could_change(solved):
    plant = small_plant()
    articles = (*plant.articles, Article("VIAL"), Article("POT 2", 500))
    chat = solved(
        replace(plant, articles=articles, demand=(*plant.demand, Demand(day(1), "VIAL", 7))),
        "set order WINE 900t by 1 Mar; lost sale cost WINE 9000",
    )
    assert "No machine can make it" in chat.say("why is vial short?")
    assert "its stock covers its demand" in chat.say("why POT 2")
    reply = chat.say("por que WINE")
    assert "It cannot be ready in time" in reply
    assert "At least 655 t go unserved" in reply  # 1,120 t owed; 120 t a day, less an eighth of the first


def test_a_lost_sale_is_priced_by_planning_the_other_way(solved):
    chat = solved(small_plant(lost_sale_cost=20))
    reply = chat.say("why WINE")
    assert reply.text.startswith("WINE: 220 t unserved, because that is cheaper than serving it better.")
    first, thread = (plain_text(message) for _, message in reply.posts.values())
    assert len(first.splitlines()) <= 5 and "As planned" in thread
    assert "more than the lost sale" in reply
    assert "It displaces\n• BEER" in reply
    assert "M2 is pinned to WINE" in chat.press(reply, "What if I pin it?")


def test_a_run_is_explained_by_its_pin_or_by_what_leaving_it_would_cost(solved):
    assert "it is pinned there" in solved(small_plant(), "pin M1 JAR").say("why JAR")
    reply = solved(small_plant()).say("why JAR")
    assert "it was already mounted" in reply
    assert "Not making it costs" in reply


def test_a_plan_that_the_other_way_beats_is_owned_up_to(chat):
    plant = small_plant()
    chat.load(plant)
    poor, store = next(each for each in every_plan(plant) if each.feasible), chat.store
    store.add_plan(plant, Result("feasible", poor.plan, poor.costs), 1, "solve")
    with chat.runtime.database.transaction() as connection:
        store.commit(connection)
    assert "There is no good reason" in chat.say("why WINE")
    assert chat.store.plan(2).total < poor.total


@pytest.mark.pixels
def test_stock_charts_an_article_of_any_plan(solved):
    chat = solved(small_plant())
    chat.say("whatif demand BEER +100%")
    assert "Demand is 380 t" in chat.say("stock beer")
    reply = chat.say("stock BEER in plan 2")
    assert "Demand is 760 t" in reply
    [(name, picture)] = reply.files.items()
    assert picture.startswith(b"\x89PNG") and name not in chat.say("stock JAR in plan 2").files
    assert "BEER in plan 2" in chat.press(reply, "Why?")
    assert "Did you mean BEER?" in chat.say("stock BEAR")
    chat.load(replace(small_plant(), articles=(*small_plant().articles, Article("VIAL"))))
    assert "before VIAL was in the data" in chat.say("stock vial")


def test_without_a_plan_or_an_article_it_says_what_to_do(chat):
    chat.load(small_plant())
    assert "Name an article" in chat.say("why")  # after a question about one, it would be a follow-up
    assert chat.say("why JAR").buttons == {"Solve": "solve"}


def test_the_article_is_found_in_a_whole_question(solved, monkeypatch):
    monkeypatch.setattr(why, "stock_chart", lambda *_: b"chart")
    chat = solved(renamed(small_plant(), "WINE", "No 5"))
    for question in ("are we short of No 5?", "a M2 não faz no 5", "is No 5 running on M2"):
        assert "No 5 in plan 1" in chat.say(f"stock {question}")
    assert "no article “JAR 2”" in chat.say("why is JAR 2 late")


def test_stock_leads_with_this_mornings_stock_and_its_cover(chat, monkeypatch):
    monkeypatch.setattr(why, "stock_chart", lambda *_: b"chart")
    start_running(chat, with_article(steady_plant(), "JAR", stock_t=2000))
    assert chat.say("stock BEER").text.startswith("BEER: 50 t in stock on the morning of 1 Mar, 1 day of cover.")
    go_to(chat, 3)  # three days have made 300 t of BEER and sold 90 t
    assert chat.say("stock BEER").text.startswith("BEER: 260 t in stock this morning, 8 days of cover.")
    assert "2,030 t in stock this morning, which covers all known demand, to 20 Mar." in chat.say("stock JAR")
