"""Replies and workbooks in pallets or bottles, and with blocked stock."""

import io
from dataclasses import replace

import openpyxl
import pytest

from bot.render.plan_workbook import plan_workbook
from bot.render.renderer import get_renderer
from planning.alerts import find_alerts
from planning.evaluate import evaluate
from tests.plants import plan_of, small_plant


def with_articles(**figures):
    plant = small_plant()
    return replace(plant, articles=tuple(replace(each, **figures.get(each.name, {})) for each in plant.articles))


PLANT = with_articles(
    JAR={"weight_g": 250, "pieces_per_pallet": 2000},
    WINE={"weight_g": 500, "pieces_per_pallet": 4000},
    BEER={"weight_g": 200},
)
PLAN = plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")
PALLETS, BOTTLES = (get_renderer().in_units(units, PLANT.articles) for units in ("pallets", "bottles"))


def sheets(evaluation, renderer):
    data = plan_workbook(evaluation, None, find_alerts(evaluation), renderer, "Plan 1")
    book = openpyxl.load_workbook(io.BytesIO(data))
    tables = {sheet.title.removeprefix("▸ "): list(sheet.values) for sheet in book}
    return {name: [dict(zip(header, row, strict=True)) for row in rows] for name, (header, *rows) in tables.items()}


def test_an_amount_is_converted_only_where_its_article_allows():
    amounts = [PALLETS.tonnes(2, article=name) for name in ("JAR", "WINE", "BEER", None)]
    assert amounts == ["4\xa0pallets", "1\xa0pallet", "2\xa0t", "2\xa0t"]
    assert BOTTLES.tonnes(2, sign=True, article="BEER") == "+10,000\xa0bottles"
    assert get_renderer("pt-BR").in_units("pallets", PLANT.articles).tonnes(3, article="WINE") == "1,5\xa0paletes"


def test_a_total_or_a_column_is_converted_only_if_all_of_it_can_be():
    assert PALLETS.total({"JAR": 2, "WINE": 2, "BEER": 0}) == "5\xa0pallets"
    assert PALLETS.total({"JAR": 2, "BEER": 2}) == "4\xa0t"
    columns = [(PALLETS.unit_name(names), PALLETS.figure(2, "JAR", names)) for names in (["JAR"], ["JAR", "BEER"])]
    assert columns == [("pallets", "4"), ("t", "2")]


def test_one_conversation_s_unit_does_not_reach_another():
    (short,) = (each for each in evaluate(PLANT, PLAN).shortages if each.article == "WINE")
    assert f"{short.lost_t / 2:g}\xa0pallets unserved" in PALLETS.text("plan.shortage", short)
    assert f"{short.lost_t:g}\xa0t unserved" in get_renderer().text("plan.shortage", short)


def test_the_workbook_has_the_unit_beside_tonnes():
    book = sheets(evaluate(PLANT, PLAN), PALLETS)
    assert [row["Pallets"] for row in book["Runs"]] == [pytest.approx(book["Runs"][0]["Output (t)"] * 2), None]
    balance = {row["Article"]: row for row in book["Stock balance"]}
    assert balance["JAR"]["Closing (pallets)"] == pytest.approx(balance["JAR"]["Closing (t)"] * 2)
    assert balance["BEER"]["Closing (pallets)"] is None
    by_day = {row["Article"]: list(row.values())[-1] for row in book["Stock by day (pallets)"]}
    assert by_day == {name: balance[name]["Closing (pallets)"] for name in ("JAR", "WINE")}


def test_blocked_stock_fills_the_warehouse_and_is_named():
    peak = evaluate(small_plant(), PLAN).total_stock.max()
    blocked = evaluate(with_articles(JAR={"blocked_t": 5000}).with_settings(storage_t=peak + 5000), PLAN)
    book = sheets(blocked, get_renderer())
    assert max(row["Total stock (t)"] for row in book["Furnace and storage"]) == pytest.approx(peak + 5000)
    assert sum(row["Blocked stock (t)"] for row in book["Stock balance"]) == 5000
    assert [each.tonnes for each in find_alerts(blocked) if each.kind == "storage"] == [pytest.approx(peak + 5000)]
    assert any("counting 5,000\xa0t of blocked stock" in row["Alerts"] for row in book["Alerts"])


@pytest.mark.parametrize(("typed", "said"), [("units pallets", "No pallet size"), ("unidades em paletes", "BEER")])
def test_the_command_names_what_is_lacking_and_its_example_gives_it(make_chat, typed, said):
    chat = make_chat()
    chat.load(PLANT)
    assert said in chat.say(typed)
    chat.say("set pieces per pallet BEER 2000")
    assert "I count in pallets" in (reply := chat.say("units"))
    assert "BEER" not in reply
    assert "cannot count in “boxes”" in chat.say("units boxes")
    assert "I count in tonnes" in chat.say("units t")
