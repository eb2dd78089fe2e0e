import io
from dataclasses import replace

import openpyxl

from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning.files import Draft, Source, read
from planning.plant import Demand, Produced
from tests.plants import day, small_plant


def test_every_plant_gets_the_columns_for_orders_and_pallets_and_a_sheet_for_what_it_made():
    book = openpyxl.load_workbook(io.BytesIO(data_workbook(Draft.of(small_plant()), get_renderer())))
    assert {"kind", "order", "customer", "until"} <= set(next(book["demand"].values))
    assert {"pieces_per_pallet", "blocked_t"} <= set(next(book["articles"].values))
    assert list(book["produced"].values) == [("date", "machine", "article", "good_t")]


def test_orders_and_customers_stay_text_and_load_back_with_what_was_made():
    orders = (Demand(day(1), "JAR", 50, order="000123", customer="=HYPERLINK(1)"),)
    plant = replace(small_plant(), demand=orders, produced=(Produced(day(0), "M1", "JAR", 60),))
    data = data_workbook(Draft.of(plant), get_renderer("pt-BR"))
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Demanda"]
    texts = [cell for cell in sheet[2] if cell.value in ("000123", "=HYPERLINK(1)")]
    assert [(cell.data_type, cell.number_format) for cell in texts] == [("s", "@")] * 2
    back = read([Source("a.xlsx", data)]).plant
    assert (back.demand, back.produced) == (orders, plant.produced)
