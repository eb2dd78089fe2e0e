"""Orders as ERPs export them give the open quantity of live orders, on the day that they are due. All are synthetic."""

import pickle
from dataclasses import replace
from datetime import date

import pytest

from planning.demand import LineStatus
from planning.files import Conventions, QuestionError, read, tables_in
from tests.planning.files.uploads import (
    CLEAN,
    STORED,
    answered,
    clean_files,
    codes,
    note_of,
    places,
    questions,
    refusal,
    sent,
    xlsx,
)

DUE = {(12, "JAR"): 120, (14, "BEER"): 45}


def due(reading):
    return {(row.date.day, row.article): row.demand_t for row in reading.draft.demand}


def orders(headers, jar, beer, *more):
    """Two orders with their date and article, then these columns. Further rows are of WINE."""
    rows = [f"2027-03-12;JAR;{jar}", f"2027-03-14;BEER;{beer}", *(f"2027-03-13;WINE;{each}" for each in more)]
    return {"export.csv": "\n".join((f"Delivery date;Material;{headers}", *rows))}


KNOWN = {
    "open quantity": orders("Order Quantity (t);Delivered Quantity (t);Open Quantity (t)", "160;40;120", "45;0;45"),
    "open quantity takes the unit beside it": orders("Order Qty (kg);Open Qty", "160000;120000", "45000;45000"),
    "open bottles beat ordered tonnes": orders("Order Qty (t);Open Qty (bottles)", "160;600000", "45;180000"),
    "ordered less delivered": orders("Quantidade;Qtd. Entregue", "160;40", "45;", "10;12"),
    "a balance that is the difference": orders("Qtd;Entregue;Saldo;UM", "160;40;120;TL", "45;0;45;TL"),
    "money is no quantity": orders("Amount;Order qty;Net price", "9000;120;75", "900;45;20"),
    "TO": orders("Order Quantity (Item);Sales Unit;Base Unit of Measure", "120;TO;KG", "45;TO;KG"),
    "pieces": orders("Qty;UOM", "600000;ST", "180000;Unit(s)"),
    "cancelled": orders("demand_t;Status", "120;Open", "45;Not delivered", "9;Cancelled", "9;Draft", "9;To Bill"),
    "cancelado": orders("Qtd (t);Situação", "120;Em aberto", "45;Liberado", "9;Pedido cancelado", "9;Faturado"),
    "a status under any header": orders("demand_t;Zzz", "120;open", "45;open", "9;closed"),
    "sales and returns": orders("demand_t;Operação", "120;Venda", "45;Venda", "9;Devolução"),
    "a reason for rejection": orders("demand_t;Reason for Rejection", "120;", "45;", "9;Too expensive", "9;02"),
    "a coded reason": orders("demand_t;Motivo de recusa", "120;", "45;", "9;02"),
    "SAP's letters": orders("demand_t;Overall Status", "120;A", "45;B", "9;C"),
    "a customer's state is no status": orders("demand_t;State;Exclusivo", "120;SP;Sim", "45;RJ;Sim"),
    "a share delivered": orders("demand_t;% delivered", "120;0", "45;0", "9;100"),
    "a cancelled quantity": orders("Qty;Delivered;Cancelled qty", "160;25;15", "45;0;0"),
    "a flag": orders("demand_t;Cancelled?", "120;no", "45;", "9;yes"),
    "a billing status is not a delivery's": orders("demand_t;Invoice Status", "120;Fully Invoiced", "45;To Invoice"),
    "VA05": {
        "va05.txt": "|Sales Document|Item|Doc. Date |Deliv.Date|Material|Order Quantity|Confirmed Qty|SU|\n"
        "|7001|10|01.03.2027|12.03.2027|JAR |120.000,000|90.000,000|KG|\n"
        "|7001|20|01.03.2027|14.03.2027|BEER| 45.000,000|0,000|KG|\n"
    },
    "VA05 in Portuguese": {
        "lista.csv": "Documento de vendas;Data do documento;Data de remessa;Material;Quantidade da ordem;"
        "Unidade de venda\n7001;01/03/2027;12/03/2027;JAR;120000;KG\n7002;01/03/2027;14/03/2027;BEER;45000;KG"
    },
    "starred subtotals": {
        "lista.txt": "| |Delivery Date|Material|Order Quantity|Sales Unit|\n| |12.03.2027|JAR|120|TO|\n"
        "|*|12.03.2027|JAR|120|TO|\n| |14.03.2027|BEER|45|TO|\n|*|14.03.2027|BEER|45|TO|\n|**| | |165|TO|"
    },
    "a list with three decimals": {
        "lista.txt": "|Delivery Date|Material|Quantity|SU|\n|12.03.2027|JAR|120,000|TO|\n|14.03.2027|BEER|45,000|TO|",
        "articles.csv": CLEAN["articles"],
    },
    "a subtotal of nothing delivered": {
        "x.csv": ";Date;Material;Qty;Delivered\n;2027-03-12;JAR;160;40\n*;;;160;40\n;2027-03-14;BEER;45;0\n*;;;45;0"
    },
    "SC6": {
        "sc6.csv": "Filial;C6_NUM;C6_ITEM;C6_PRODUTO;C6_UM;C6_QTDVEN;C6_PRCVEN;C6_QTDENT;C6_ENTREG;C6_BLQ;D_E_L_E_T_\n"
        "01;000100;01;JAR;TL;160;20;40;20270312;N;\n01;000101;01;BEER;TL;45;30;0;20270314;;\n"
        "01;000102;01;WINE;TL;9;5;0;20270314;R;\n01;000103;01;WINE;TL;9;5;0;20270314;N;*"
    },
    "ERPNext": {
        "Sales Order Analysis.csv": "Date,Sales Order,Status,Customer,Item Code,Description,Qty,Delivered Qty,"
        "Qty to Deliver,Billed Qty,Qty to Bill,Amount,Pending Amount,Delivery Date,Delay (in Days),Warehouse\n"
        "2027-03-01,SO-1,To Deliver and Bill,Acme,JAR,A jar,160,40,120,0,160,800,800,2027-03-12,0,Stores\n"
        "2027-03-02,SO-2,To Deliver,Bolt,BEER,A bottle,45,0,45,45,0,90,0,2027-03-14,0,Stores\n"
        "2027-03-02,SO-3,Closed,Bolt,WINE,A bottle,9,0,9,0,9,90,90,2027-03-14,0,Stores"
    },
    "Odoo": {
        "sale.order.line.csv": "Delivery Date,Product,Quantity,Unit of Measure,Unit Price,Order Status\n"
        "2027-03-12,[JAR] Jam jar,120,t,7,Sales Order\n2027-03-14,[BEER] Long neck,45,t,8,Sales Order\n"
        "2027-03-14,[WINE] Claret,9,t,8,Quotation Sent"
    },
    "a requested date beside a date": {
        "x.csv": "Date,Article,Quantity (t),Requested Delivery Date\n"
        "2027-03-11,JAR,120,2027-03-12\n2027-03-11,BEER,45,2027-03-14"
    },
    "a code that is not the article": {
        "x.csv": "Código;Data;Peça;Qtd (t)\nP1;2027-03-12;JAR;120\nP2;2027-03-14;BEER;45"
    },
    "a flat pivot": {"x.csv": "date,article,Sum of demand_t\n2027-03-12,JAR,120\n2027-03-14,BEER,45\nGrand Total,,165"},
    "a pivot of bottles": {
        "demand.csv": "Soma de Garrafas;Rótulos de Coluna\nRótulos de Linha;2027-03-12;2027-03-14;Total Geral\n"
        "JAR;600000;;600000\nBEER;;180000;180000"
    },
    "a matrix with a status": {
        "x.csv": "Article,Status,2027-03-12,2027-03-14\nJAR,Open,120,\nBEER,Open,,45\nWINE,Cancelled,9,9"
    },
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_usual_export_is_read_without_a_question(name):
    assert due(answered(KNOWN[name])) == DUE


ASKED = {
    "two due dates": (
        {
            "x.csv": "Requested delivery date,Promised date,Article,Qty (t)\n"
            "2027-03-11,2027-03-12,JAR,120\n2027-03-11,2027-03-14,BEER,45"
        },
        ("columns_compete", "promised-date"),
    ),
    "a date under an unknown header": (
        {"x.csv": "Date,Article,Qty (t),Termin\n2027-03-11,JAR,120,2027-03-12\n2027-03-11,BEER,45,2027-03-14"},
        ("columns_compete", "termin"),
    ),
    "what is left, under an unknown header": (
        orders("Qty (t);Offen", "160;120", "45;45"),
        ("columns_compete", "offen"),
    ),
    "what has gone": (orders("Qty (t);Geliefert", "160;40", "45;0"), ("columns_compete", "less-geliefert")),
    "a balance alone": (orders("Qtd (t);Saldo", "160;120", "45;45"), ("columns_compete", "saldo")),
    "an unknown quantity": (
        orders("Menge (kg);Preis", "120000;3", "45000;4"),
        ("table_which", "demand"),
        ("column_which", "menge-kg"),
    ),
    "what is left, chosen by hand": (
        orders("Menge;Delivered;Rest", "160;40;120", "45;0;45"),
        ("table_which", "demand"),
        ("column_which", "rest"),
    ),
    "ordered and gone, both unknown": (
        orders("Menge;Geliefert", "160;40", "45;0"),
        ("table_which", "demand"),
        ("column_which", "menge"),
        ("columns_compete", "less-geliefert"),
    ),
    "a balance of orders is no stock": (
        {"x.csv": "Quando;Produto;Saldo\n2027-03-12;JAR;120\n2027-03-14;BEER;45"},
        ("table_which", "demand"),
        ("column_which", "quando"),
        ("column_which", "saldo"),
    ),
    "no known header": (
        {"x.csv": "Beleg;Termin;Teil;Menge\nA1;2027-03-12;JAR;120\nA2;2027-03-14;BEER;45"},
        ("table_which", "demand"),
        ("column_which", "termin"),
        ("column_which", "menge"),
    ),
    "only the order's date": (
        {"orders.csv": "Order date;Article;Qty (t)\n2027-03-12;JAR;120\n2027-03-14;BEER;45"},
        ("column_which", "order-date"),
    ),
    "a list that is no matrix": (
        {"x.csv": "Date;Teil;Menge\n2027-03-12;JAR;120\n2027-03-14;BEER;45"},
        ("table_which", "demand"),
        ("column_which", "menge"),
    ),
    "units under an unknown header": (orders("Qty;ME", "120000;KG", "45;TO"), ("unit_column_unclear", "yes")),
    "an unknown unit": (orders("Qty;UM", "600;MI", "45;TL"), ("unit_code_unclear", "thousand-bottles")),
    "a blank unit": (orders("Qty;UM", "120000;KG", "45000;"), ("unit_code_unclear", "kg")),
    "an unknown status": (orders("demand_t;Status", "120;Open", "45;Open", "9;Z9"), ("status_unclear", "out")),
    "a state of single letters": (orders("demand_t;State", "120;", "45;", "9;X"), ("status_unclear", "out")),
    "a day of delivery": (orders("demand_t;Delivered on", "120;", "45;", "9;2027-03-01"), ("delivered_unclear", "out")),
    "on hold": (orders("demand_t;Status", "120;Open", "45;On hold"), ("status_unclear", "counts")),
    "a remark": (orders("demand_t;Obs", "120;", "45;", "9;cliente quer cancelar"), ("status_unclear", "out")),
    "letters under an unknown header": (orders("demand_t;Kz", "120;", "45;", "9;X"), ("flag_unclear", "out-x")),
    "a title in bottles": (
        {"x.csv": "Demand (bottles)\ndate,article,demand_t\n2027-03-12,JAR,600000\n2027-03-14,BEER,180000"},
        ("title_disagrees", "bottles"),
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_doubt_is_asked_and_its_answer_followed(name):
    assert due(answered(*ASKED[name])) == DUE


def test_rows_that_are_left_out_are_counted_and_weighed_and_may_be_faulty():
    files = orders("Qty (bottles);Status", "600000;Open", "180000;Open", "10000;Cancelled", "4000;Closed")
    files["export.csv"] = files["export.csv"].replace("2027-03-13", "never")
    note = note_of(answered(files), "rows_left_out")
    assert (note.column, note.details) == ("Status", {"count": 2, "tonnes": 7, "marks": ("Cancelled", "Closed")})


def test_a_part_delivery_of_unknown_size_is_pointed_out():
    assert "partly_delivered" in codes(answered(orders("demand_t;Status", "120;Partly delivered", "45;Open")).notes)


def said(reading):
    return {each.order: (each.status, each.delivered_t, each.ordered_t) for each in reading.statuses}


def test_what_an_export_says_of_each_line_is_kept_even_if_the_row_is_left_out():
    lines = "1;160000;40000;KG;Parcial", "2;45;0;TL;Aberto", "3;20000;20000;UN;Faturado", "4;9;2;TL;Cancelado"
    more = "5;9;x;TL;Encerrado", "6;9;9;TL;Devolução", ";9;0;TL;Cancelado"
    files = orders("Pedido;Qtd. Pedida;Qtd. Faturada;UM;Situação", *lines, *more)
    reading = answered(files, ("columns_compete", "less-qtd-faturada"))
    assert reading.statuses[0] == LineStatus("1", "JAR", date(2027, 3, 12), "", 40, 160)
    assert list(said(reading).values())[1:] == [("", 0, 45), ("delivered", 10, 10), ("cancelled", 2, 9), ("", None, 9)]


def test_an_open_quantity_tells_what_was_delivered_unless_the_line_was_rejected():
    lines = "1;160;120;B;", "2;45;45;A;", "3;9;0;C;", "4;9;0;C;Too late"
    reading = answered(orders("Order;Order Qty (t);Open Qty (t);Overall Status;Reason for Rejection", *lines))
    assert list(said(reading).values()) == [("", 40, 160), ("", 0, 45), ("delivered", 9, 9), ("cancelled", None, 9)]
    assert answered(orders("Order;demand_t", "1;120", "2;45")).statuses == ()


def test_orders_keep_their_numbers_and_customers():
    demand = answered(KNOWN["ERPNext"]).draft.demand
    assert [(row.order, row.customer) for row in demand] == [("SO-1", "Acme"), ("SO-2", "Bolt")]


def test_an_answer_holds_for_the_next_file_with_those_headers_and_says_so():
    (question,) = questions(orders("Qty (t);Offen", "160;120", "45;45"))
    assert question.remember and question.sample[:2] == (
        ("Delivery date", "Material", "Qty (t)", "Offen"),
        ("2027-03-12", "JAR", "160", "120"),
    )
    answers = Conventions(answers=((question.key, "offen"),))
    reading = read(sent(orders("Qty (t);Offen", "90;70", "45;30")), STORED, answers)
    assert (list(due(reading).values()), codes(reading.notes)) == ([70, 30], ["answer_followed"])
    assert questions(orders("Qty (t);Rest", "160;120", "45;45"), answers=answers.answers)
    assert questions(orders("Qty (t);Offen", "160;120", "45;45"), answers=[(question.key, "nonsense")])
    assert pickle.loads(pickle.dumps(QuestionError([question]))).questions == (question,)


def test_a_column_that_is_not_there_is_an_error_and_a_file_may_be_passed_over():
    files = orders("Preis", "3", "4")
    assert tables_in(sent({"orders.csv": files["export.csv"]})) == ("demand",)
    problems = refusal(answered, {"orders.csv": files["export.csv"]}, ("column_which", "none"))
    assert codes(problems) == ["column_missing"]
    reading = answered(files | {"rates.csv": CLEAN["rates"]}, ("table_which", "none"))
    assert (reading.draft, note_of(reading, "sheet_passed_over").file) == (STORED, "export.csv")


def test_a_refusal_names_what_was_passed_over():
    files = {"demand.csv": CLEAN["demand"].replace("JAR", "JRA"), "notes.csv": "call Ana"}
    assert codes(refusal(read, sent(files), STORED)) == ["article_unknown", "sheet_passed_over"]


ODOO = (
    "Order Reference,Delivery Date,Status,Order Lines/Product,Order Lines/Quantity\n"
    "S1,2027-03-12,Sales Order,JAR,120\n,,,WINE,7\nS2,2027-03-13,Cancelled,JAR,9\n,,,BEER,9\n"
)


def test_the_lines_of_an_order_take_its_date_and_status_if_that_is_agreed():
    reading = answered({"sale.order.csv": ODOO}, ("blank_unclear", "above"))
    assert [(row.date.day, row.order, row.demand_t) for row in reading.draft.demand] == [(12, "S1", 120), (12, "S1", 7)]
    assert set(codes(refusal(answered, {"x.csv": ODOO}, ("blank_unclear", "missing")))) == {"cell_empty"}


def test_an_order_without_a_date_never_takes_that_of_another():
    problems = refusal(answered, {"x.csv": ODOO + "S3,,Sales Order,BEER,5"}, ("blank_unclear", "above"))
    assert places(problems) == [("cell_empty", 6, "Delivery Date", "")]


@pytest.mark.parametrize(("answer", "total"), [("skip", 1255), ("read", 1455.5)])
def test_hidden_rows_are_weighed_and_asked_about(answer, total):
    def filtered(book):
        book["demand"].row_dimensions[3].hidden = True

    files = {"x.xlsx": xlsx({"demand": CLEAN["demand"] + "Total,,1255"}, filtered)}
    (question,) = questions(files)
    assert (question.problem.details, question.remember) == ({"count": 1, "tonnes": 200.5}, False)
    assert sum(due(answered(files, ("rows_hidden", answer))).values()) == total


@pytest.mark.parametrize("written", ["000000000000100355", "100355.0", "[100355] Jam jar", "100355 - Jam jar"])
def test_an_article_is_matched_by_its_code_with_a_note(written):
    files = {name: text.replace("JAR", "100355") for name, text in clean_files().items()}
    reading = read(sent(files | {"demand.csv": CLEAN["demand"].replace("JAR", written)}))
    assert reading.plant == read(sent(files)).plant
    assert note_of(reading, "codes_matched").value == written


def test_two_articles_that_begin_with_one_code_are_not_taken_for_it():
    text = "date,article,demand_t\n2027-03-12,JAR - green,50\n2027-03-12,JAR - flint,60"
    problems = refusal(read, sent({"demand.csv": text}), STORED)
    assert [(each.code, each.suggestions) for each in problems] == [("article_unknown", ("JAR",))] * 2


def test_a_pivot_that_counts_rows_is_refused():
    text = "Count of Qty,Column Labels\nRow Labels,2027-03-12,2027-03-14\nJAR,2,1"
    assert codes(refusal(read, sent({"demand.csv": text}), STORED)) == ["pivot_not_summed"]


def test_pallets_need_the_article_s_pallet_size():
    beer, jar, wine = STORED.articles
    base = replace(STORED, articles=(beer, replace(jar, pieces_per_pallet=3000), wine))
    for header, cell in (("Paletes", "200"), ("Qty;Unit", "200;PAL"), ("demand", "200 pallets")):
        reading = read(sent({"x.csv": f"date;article;{header}\n2027-03-12;JAR;{cell}"}), base)
        assert [(row.date, row.demand_t) for row in reading.draft.demand] == [(date(2027, 3, 12), 120)]
    (problem,) = refusal(read, sent(orders("Qty (pallets)", "200", "70")), base)
    assert (problem.code, problem.details) == ("pallet_size_missing", {"article": "BEER"})
    assert codes(refusal(read, sent(orders("Qty (pallets)", "200", "70")))) == ["pallets_before_articles"]


@pytest.mark.parametrize(
    "text",
    ["setting,value\nmelt cost (US$/t),120", "setting,value\nmelt_cost,€ 120", "article,Holding cost (USD)\nJAR,1"],
)
def test_a_cost_in_another_currency_is_refused(text):
    assert codes(refusal(read, sent({"x.csv": text}), STORED)) == ["currency_differs"]
