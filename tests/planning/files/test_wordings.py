"""Planners' own words for columns and settings, and columns that compete for one field."""

from datetime import date

import pytest

from planning.files import read
from tests.planning.files.uploads import CLEAN, PLANT, STORED, codes, places, read_as_is, read_with, refusal, sent


def demand(text):
    return [(row.date, row.demand_t) for row in read_as_is(sent({"demand.csv": text}), STORED).draft.demand]


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("articles", "Material,Linha de produto,Qtd em estoque,Qtd em atraso,Gramatura"),
        ("machines", "Equipamento,Produto montado"),
        ("rates", "Machine,Article,Gross t/day,Net t/day"),
        ("changeovers", "Máquina,Artigo que sai,Artigo que entra,Troca (h),Aquec. (h)"),
        ("demand", "Ship date,Material,Order qty"),
        ("demand", "Data,Artigo,Previsão de vendas"),
        ("demand", "Data,Artigo,Peso (t)"),
    ],
)
def test_a_table_is_read_under_a_planner_s_headers(table, header):
    assert read_with(table, header + "\n" + CLEAN[table].partition("\n")[2]).plant == PLANT


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Qty,Tonnes", "10000,2"),
        ("Quantidade,Volume (kg)", "10000,2000"),
        ("Qtd (un),Peso (kg)", "10000,0.2"),
        ("Demand,Weight (g)", "2,200"),
        ("Quantity,Base Unit of Measure", "2000,KG"),
        ("Peso líquido (kg)", "2000"),
    ],
)
def test_an_order_s_amount_comes_from_the_column_whose_unit_is_certain(header, cells):
    assert demand(f"date,article,{header}\n2027-03-12,JAR,{cells}") == [(date(2027, 3, 12), 2)]


def test_a_bare_quantity_beside_a_weight_is_refused():
    problems = refusal(demand, "Data,Artigo,Quantidade,Peso (kg)\n2027-03-12,JAR,10000,2000")
    assert places(problems) == [("quantity_unclear", 1, "Quantidade", "Quantidade")]


def test_a_bottle_s_weight_is_no_order():
    assert codes(refusal(demand, "date,article,Weight (g)\n2027-03-12,JAR,200")) == ["column_missing"]


def test_the_last_day_may_stand_for_the_horizon_s_length():
    assert read_with("plant", CLEAN["plant"].replace("days,4", "Data final,14/03/2027")).plant == PLANT
    assert read(sent({"plant.csv": "setting,value\nend_date,2027-03-20"}), STORED).plant.settings.days == 10


@pytest.mark.parametrize(("last", "code"), [("2027-03-20", "end_disagrees"), ("2027-03-01", "ends_before_start")])
def test_a_last_day_that_contradicts_the_other_settings_is_refused(last, code):
    assert places(refusal(read_with, "plant", f"{CLEAN['plant']}end_date,{last}")) == [(code, 12, "value", last)]


def test_a_pivot_table_s_margins_are_totals():
    pivot = "article,2027-03-11,2027-03-12,All\nJAR,1,2,3\nAll,1,2,3"
    assert demand(pivot) == [(date(2027, 3, 11), 1), (date(2027, 3, 12), 2)]
    assert set(codes(refusal(demand, pivot.replace("All,1", "All,9")))) == {"total_wrong"}


def test_a_matrix_of_first_days_is_monthly():
    assert [tonnes for _, tonnes in demand("article,2027-03-01,2027-04-01\nJAR,31,60")] == [1] * 31 + [2] * 30


@pytest.mark.parametrize("corner", ["Artigo / Data", "SKU\\Day"])
def test_a_matrix_s_corner_may_name_both_sides(corner):
    reading = read_as_is(sent({"export.csv": f"{corner},2027-03-11,2027-03-12\nJAR,1,2"}), STORED)
    assert [row.demand_t for row in reading.draft.demand] == [1, 2]


def test_bare_day_numbers_are_refused_by_name():
    assert places(refusal(demand, "Artigo,11,12,13\nJAR,1,2,3")) == [("days_numbered", 1, "11", "11")]
