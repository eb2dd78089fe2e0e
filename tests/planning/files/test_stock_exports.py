"""Stock and output as ERPs export them. All the files are synthetic."""

from dataclasses import replace
from datetime import date

import pytest

from planning.files import Conventions, QuestionError, read
from tests.planning.files.uploads import (
    CLEAN,
    STORED,
    answered,
    clean_files,
    codes,
    note_of,
    questions,
    refusal,
    sent,
    xlsx,
)

BEER, JAR, WINE = STORED.articles
JAR_150 = "article,stock_t\nJAR,150"


def counted(reading, blocked=0):
    """Whether JAR now has 150 t, and all else is as it was."""
    return reading.draft == replace(STORED, articles=(BEER, replace(JAR, stock_t=150, blocked_t=blocked), WINE))


KNOWN = {
    "warehouses": "article,family,warehouse,stock_t,backlog_t\nJAR,FOOD,01,100,0\nJAR,FOOD,02,50,0",
    "equal batches": "article,batch,stock_t\nJAR,B1,50\nJAR,B2,50\nJAR,B3,50",
    "a block for each warehouse": "Depósito 1\nArtigo;Estoque\nJAR;100\n\nDepósito 2\nArtigo;Estoque\nJAR;50",
    "MB52 in Portuguese": "Material;Texto breve material;Centro;Depósito;Utilização livre;UMB;Val.utiliz.livre\n"
    "JAR;POTE;1000;0001;500.000,000;UN;1.200,50\nJAR;POTE;1000;0002;50.000;KG;300,00",
    "a description is no status": "article,Text,stock_t\nJAR,Top quality jar,150",
    "an ERP's group is no family": "Produto;Grupo;Armazem;Saldo Atual\nJAR;0007;01;150",
    "BUn": "Material,Family,Stock,BUn\nJAR,FOOD,150000,KG",
    "the current stock": "Produto;Saldo Inicial;Entradas;Saídas;Saldo Atual\nJAR;400;0;250;150",
    "SB2": "Filial;Produto;Armazem;Saldo Atual;Sld.Atu. (R$);Qtd. Reserva;Empenho\n"
    "01;JAR;01;100;9;5;0\n01;JAR;02;50;9;0;0",
    "Odoo's products": "Internal Reference,Name,Quantity On Hand,Forecasted Quantity,Unit of Measure\nJAR,Jam,150,20,t",
    "Odoo's quants": "Product,Location,Lot/Serial Number,Quantity,Reserved Quantity,Unit of Measure\n"
    "[JAR] Jam,WH/Stock,L1,100,5,t\n[JAR] Jam,WH/Stock,L2,50,0,t\n[JAR] Jam,Partners/Customers,L1,900,0,t",
    "ERPNext": "Item,Item Name,Item Group,Warehouse,Stock UOM,Balance Qty,Balance Value,Opening Qty,In Qty,Out Qty\n"
    "JAR,Jam,Glass,Stores,Kg,100000,70,5,100000,5\nJAR,Jam,Glass,Yard,Kg,50000,35,0,50000,0",
}
BLOCKED = {
    "MB52": "Material,Plant,Storage Location,Base Unit of Measure,Unrestricted,In Quality Insp.,Blocked,"
    "Transit and Transfer\nJAR,1000,0001,KG,100000,20000,0,7\nJAR,1000,0002,KG,50000,4000,6000,0",
    "a status": "article,Stock type,stock_t\nJAR,Unrestricted,150\nJAR,Blocked,20\nJAR,Quality inspection,10",
    "a place": "article,Depósito,stock_t\nJAR,Expedição,150\nJAR,Quarentena,30",
    "re-sorting": "article,Depósito,stock_t\nJAR,Produto Acabado,150\nJAR,Reescolha,30",
    "amounts on hold": "Item;Unrestricted (kg);Quality hold (kg);Damaged\nJAR;150000;20000;10000",
    "the template's headers": "Artigo;Estoque (t);Bloqueado (t)\nJAR;150;30",
    "a flag": "article,Lote,Bloqueado,stock_t\nJAR,1,Não,150\nJAR,2,Sim,30",
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_usual_stock_report_is_a_count_of_the_articles_that_it_lists(name):
    assert counted(answered({"export.csv": KNOWN[name]}))


@pytest.mark.parametrize("name", BLOCKED)
def test_stock_that_cannot_be_sold_is_blocked(name):
    assert counted(answered({"export.csv": BLOCKED[name]}), blocked=30)


ASKED = {
    "equal rows": ("article,stock_t\nJAR,75\nJAR,75", ("stock_rows_unclear", "add")),
    "a repeated row": ("article,warehouse,stock_t\nJAR,01,150\nJAR,01,150", ("stock_rows_unclear", "last")),
    "an unknown place": ("article,Lager,stock_t\nJAR,Nord,100\nJAR,Süd,50", ("stock_rows_unclear", "add")),
    "a history": ("article,as of,stock_t\nJAR,2027-03-11,150\nJAR,2027-03-01,90", ("count_dates", "latest")),
    "dated batches": ("article,Lote,Data,stock_t\nJAR,1,2027-01-05,90\nJAR,2,2027-02-01,60", ("count_dates", "all")),
    "other goods": ("Produto;Saldo;UM\nJAR;150;TL\nBARRILHA;-4;SC\nCAIXA 12;900;UN", ("goods_unclear", "out")),
    "opening or closing": ("article,Opening stock,Closing stock\nJAR,400,150", ("columns_compete", "closing-stock")),
    "opening or unknown": ("article,Saldo inicial,Hoje\nJAR,400,150", ("columns_compete", "hoje")),
    "an unknown header": ("article,family,Bestand\nJAR,FOOD,150", ("column_which", "bestand")),
    "a column for each place": ("article,stock_t,Stock DC\nJAR,75,75", ("columns_compete", "all")),
    "no total": ("article,family,Estoque Fábrica,Estoque CD\nJAR,FOOD,100,50", ("column_which", "all")),
    "a dated count": ("Date,Article,Warehouse,Quantity\n2027-03-11,JAR,01,150", ("table_which", "articles")),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_doubt_about_stock_is_asked_and_its_answer_followed(name):
    text, choice = ASKED[name]
    assert counted(answered({"export.csv": text}, choice))


def test_adding_up_is_noted_and_only_an_answer_about_a_column_is_remembered():
    assert note_of(answered({"x.csv": KNOWN["warehouses"]}), "stock_added").details == {"by": "warehouse"}
    assert [questions({"x.csv": ASKED[name][0]})[0].remember for name in ("equal rows", "an unknown place")] == [
        False,
        True,
    ]


@pytest.mark.parametrize("headers", ["Total stock,Blocked", "Saldo,Saldo Bloqueado", "On hand (t),Quality hold (t)"])
def test_a_stock_may_include_what_is_blocked(headers):
    assert counted(answered({"x.csv": f"article,{headers}\nJAR,180,30"}, ("blocked_unclear", "yes")), blocked=30)


def test_the_warehouses_that_are_taken_as_saleable_are_named():
    text = "article,Depósito,stock_t\nJAR,Acabado,150\nJAR,Quarentena,30\nBEER,Pátio,50"
    assert note_of(answered({"x.csv": text}), "stores_saleable").details == {"names": ("Acabado", "Pátio")}


@pytest.mark.parametrize(
    ("header", "cell", "blocked"), [("Depósito", "Acabado", 0), ("Status", "Livre", 0), ("Depósito", "01", 30)]
)
def test_a_count_that_could_show_blocked_stock_and_shows_none_clears_it(header, cell, blocked):
    base = answered({"x.csv": BLOCKED["a place"]}).draft
    assert counted(answered({"x.csv": f"article,{header},stock_t\nJAR,{cell},150"}, base=base), blocked)


def test_a_stock_with_no_unit_gets_a_note():
    assert note_of(answered({"x.csv": "Produto;Saldo\nJAR;150"}), "tonnes_assumed").column == "Saldo"
    assert "tonnes_assumed" not in codes(answered({"x.csv": "Produto;Saldo\nJAR;150 t"}).notes)


@pytest.mark.parametrize("header", ["Data", "Data Saldo"])
def test_a_count_s_date_is_held_against_today(header):
    files = {"estoque.csv": f"{header};Produto;Saldo (t)\n10/03/2027;JAR;150"}
    assert note_of(answered(files), "count_dated").details["day"] == date(2027, 3, 10)
    assert counted(read(sent(files), STORED, today=date(2027, 3, 11)))
    with pytest.raises(QuestionError) as error:
        read(sent(files), STORED, today=date(2027, 3, 13))
    (question,) = error.value.questions
    holds, wrong = (Conventions(answers=((question.key, value),)) for value in ("as-is", "wrong"))
    assert counted(read(sent(files), STORED, holds, today=date(2027, 3, 13))) and not question.remember
    assert codes(refusal(read, sent(files), STORED, wrong, today=date(2027, 3, 13))) == ["count_outdated"]


def test_leaving_other_goods_out_is_remembered_but_not_for_a_name_like_an_article_s():
    (question,) = questions({"x.csv": JAR_150 + "\nSODA,80"})
    out, own = (((question.key, option.value),) for option in question.options)
    reading = read(sent({"x.csv": JAR_150 + "\nSAND,9"}), STORED, Conventions(answers=out))
    assert question.remember and counted(reading)
    assert note_of(reading, "goods_left_out").details["names"] == ("SAND",)
    (near,) = questions({"x.csv": JAR_150 + "\nSODA,80\nBERE,50"}, answers=out)
    assert (near.problem.details["names"], near.remember) == (("BERE",), False)
    assert questions({"x.csv": JAR_150 + "\nSAND,9"}, answers=own)


def test_a_backlog_that_is_repeated_beside_each_place_is_not_added_unasked():
    text = "article,warehouse,stock_t,backlog_t\nWINE,01,4,20\nWINE,02,6,20"
    assert answered({"x.csv": text}, ("stock_rows_unclear", "last")).draft.articles[2] == replace(WINE, stock_t=10)


def test_files_of_different_places_add_up_and_others_are_asked_about():
    half = JAR_150.replace("150", "75")
    reading = answered({"stock plant.csv": half, "stock dc.csv": half})
    assert counted(reading) and "stock_files_added" in codes(reading.notes)
    unknown = {f"stock {place}.csv": "Teil,stock_t\nJAR,75" for place in ("plant", "dc")}
    assert counted(answered(unknown))
    assert counted(answered({"stock old.csv": half, "stock.csv": JAR_150}, ("stock_files_unclear", "stock-csv")))
    assert counted(answered({"stock.csv": JAR_150, "stock (1).csv": JAR_150}))


def test_an_empty_stock_gets_a_note():
    assert note_of(answered({"x.csv": JAR_150 + "\nBEER,"}), "empty_as_zero").details == {"names": ("BEER",)}


def test_stock_may_be_in_pallets():
    reading = answered({"x.csv": "Artigo;Estoque (paletes);Peças por palete\nJAR;250;3000"})
    assert reading.draft.articles[1] == replace(JAR, stock_t=150, pieces_per_pallet=3000)


OUTPUT = "Data;Máquina;Artigo;{}\n2027-03-11;M1;JAR;81,5\n2027-03-11;M2;BEER;60\n"


@pytest.mark.parametrize(
    ("name", "text", "choices"),
    [
        ("produced.csv", OUTPUT.format("Quantidade (t)"), ()),
        ("produced.csv", OUTPUT.format("t").replace("2027-03-11", "01/04/2027"), ()),
        ("x.csv", OUTPUT.format("Qtd. produzida (t)"), ()),
        ("x.csv", OUTPUT.format("Produção (t)"), [("table_which", "produced")]),
        ("x.csv", OUTPUT.format("Tonnes"), [("table_which", "produced")]),
        ("apontamentos.csv", OUTPUT.format("Gutmenge"), [("column_which", "gutmenge")]),
        ("made.csv", OUTPUT.format("Good (t);Status") + "2027-03-11;M1;JAR;9;Estornado", ()),
    ],
)
def test_what_was_made_is_not_taken_for_a_plan(name, text, choices):
    reading = answered({name: text}, *choices)
    assert (reading.plan, [row.good_t for row in reading.draft.produced]) == (None, [81.5, 60])
    assert replace(reading.draft, produced=()) == STORED


@pytest.mark.parametrize(("name", "header"), [("plano de produção.csv", "Produção (t)"), ("x.csv", "Planned output")])
def test_a_plan_with_its_output_is_not_taken_for_what_was_made(name, header):
    reading = answered({name: OUTPUT.format(header)})
    assert (reading.plan.days, reading.draft) == (1, STORED)


@pytest.mark.parametrize(
    ("header", "made", "reversal"),
    [("Tipo Mov.", "Produção", "5;Estorno"), ("Obs", "", "-5;Reversal"), ("Movement type", "101", "5;102")],
)
def test_a_reversal_is_subtracted_if_that_is_the_answer(header, made, reversal):
    text = f"Data;Máquina;Artigo;Produzido (t);{header}\n2027-03-11;M1;JAR;40;{made}\n2027-03-11;M1;JAR;{reversal}"
    for answer, tonnes in (("subtract", 35), ("out", 40)):
        assert [row.good_t for row in answered({"x.csv": text}, ("status_unclear", answer)).draft.produced] == [tonnes]
    problems = refusal(answered, {"x.csv": text.replace(";40;", ";4;")}, ("status_unclear", "subtract"))
    assert codes(problems) == ["reversal_too_large"]


def test_output_without_machines_does_not_replace_the_demand():
    assert codes(refusal(read, sent({"produced.csv": "date,article,qty\n2027-03-11,JAR,80"}), STORED)) == [
        "column_missing"
    ]


def test_a_whole_plant_keeps_what_was_made_of_its_articles():
    base = answered({"produced.csv": OUTPUT.format("t")}).draft
    files = {name: text.replace("JAR", "POT") for name, text in clean_files().items()}
    assert [row.article for row in read(sent(files), base).draft.produced] == ["BEER"]


def test_rows_can_be_added_to_a_stored_table():
    files = sent({"demand.csv": "date,article,demand_t\n2027-03-13,JAR,30"})
    assert (
        read(files, STORED, adding=["demand"]).draft == answered({"d.csv": CLEAN["demand"] + "2027-03-13,JAR,30"}).draft
    )


def test_the_calendar_takes_hours_down_and_an_efficiency():
    text = "De;Máquina;Regra;Valor\n2027-03-11;M1;horas paradas;1:30\n2027-03-12;M2;eficiência;80"
    assert [(rule.hours, rule.share) for rule in answered({"x.csv": text}).draft.calendar] == [(1.5, None), (None, 0.8)]


def test_codes_are_matched_between_the_articles_own_files():
    files = {"weights.csv": "article,weight_g\n100,200\n0200,250\n200,300", "stock.csv": "article,stock\n000100,50"}
    articles = read(sent(files)).draft.articles
    assert [(each.name, each.stock_t) for each in articles] == [("100", 50), ("0200", 0), ("200", 0)]


def test_a_sheet_with_excel_s_brazilian_default_name_is_no_plan():
    assert counted(answered({"x.xlsx": xlsx({"Plan1": JAR_150})}))
