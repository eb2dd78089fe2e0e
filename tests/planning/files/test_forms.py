"""Every ordinary way of writing a table gives the same plant as its clean form."""

import pytest

from planning.files import read
from tests.planning.files.uploads import CLEAN, PLANT, clean_files, codes, read_with, sent

DEMAND = CLEAN["demand"]


def demand_with_dates(header, *dates):
    rows = zip((dates[0], dates[1], dates[2], dates[2]), ("JAR;1150", "BEER;200,5", "BEER;45", "WINE;60"), strict=True)
    return f"{header};Artigo;Demanda\n" + "".join(f"{day};{rest}\n" for day, rest in rows)


def demand_with_amounts(header, *amounts):
    keys = ("2027-03-11;JAR", "2027-03-12;BEER", "2027-03-14;BEER", "2027-03-14;WINE")
    return f"date;article;{header}\n" + "".join(f"{key};{each}\n" for key, each in zip(keys, amounts, strict=True))


TEXT = {
    "utf-8 with a mark": DEMAND.encode("utf-8-sig"),
    "utf-16 with tabs": DEMAND.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": DEMAND.encode("utf-16-le"),
    "utf-16, big end first": DEMAND.encode("utf-16-be"),
    "old mac line ends": DEMAND.replace("\n", "\r"),
    "doubled windows line ends": DEMAND.replace("\n", "\r\r\n"),
    "sep line": "sep=;\r\n" + DEMAND.replace(",", ";"),
    "pipes": DEMAND.replace(",", " | "),
    "markdown": "| date | article | demand_t |\n|---|---|---|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in DEMAND.splitlines()[1:]),
    "erp headers": DEMAND.replace("date,article,demand_t", "Dt. Entrega,Item No.,Qtd. total (metric tons)"),
    "commented header": "#" + DEMAND,
    "all quoted": "".join('"' + row.replace(",", '","') + '"\n' for row in DEMAND.splitlines()),
    "each row in one pair of quotes": "".join(f'"{row}"\n' for row in DEMAND.splitlines()),
    "quoted decimal comma": DEMAND.replace("200.5", '"200,5"'),
    "trailing separators": DEMAND.replace("\n", ",\n") + ",,,\n,,,\n",
    "empty first column": "".join(f",{row}\n" for row in DEMAND.splitlines()),
    "empty middle column": DEMAND.replace(",", ",,"),
    "titles with commas": "Vidros, Garrafas e Potes\nEmitido em:;10/03/2027\n\n" + DEMAND.replace(",", ";"),
    "the report's filters": "Machine:,all,Article:,all\n" + DEMAND,
    "pandas index": "".join(f"{n - 1 if n else ''},{row}\n" for n, row in enumerate(DEMAND.splitlines())),
    "numbered rows": "".join(f"{n or 'Nº'},{row}\n" for n, row in enumerate(DEMAND.splitlines())),
    "item numbers": "".join(f"{n or 'Item'},{row}\n" for n, row in enumerate(DEMAND.splitlines())),
    "header on each page": DEMAND.replace("2027-03-14,BEER", "\nPage 2\ndate,article,demand_t\n2027-03-14,BEER"),
    "total row": DEMAND + "Total,,1455.5\n",
    "rounded total": DEMAND + "TOTAL GERAL:,,1456\n",
    "total with no label": DEMAND + ",,1455.5\n",
    "total first": DEMAND.replace("demand_t\n", "demand_t\n,Grand Total,1455.5\n"),
    "subtotals": "article,date,demand_t\nBEER,2027-03-12,200.5\nBEER,2027-03-14,45\nBEER Total,,245.5\n"
    "JAR,2027-03-11,1150\nJAR Total,,1150\nWINE,2027-03-14,60\nWINE Total,,60\nGrand Total,,1455.5\n",
    "rows that add up": DEMAND.replace("JAR,1150", "JAR,1000\n2027-03-11,JAR,150\n2027-03-13,JAR,0"),
    "case and spaces in names": DEMAND.replace("JAR", " jar\xa0").replace("WINE", "Wine\u200b"),
    "excel's forced text": DEMAND.replace("JAR", '="JAR"'),
}
DATES = {
    "day first": ("11/03/2027", "12/03/2027", "14/03/2027"),
    "month first": ("3/11/2027", "3/12/2027", "3/14/2027"),
    "two-digit years": ("11/03/27", "12/03/27", "14/03/27"),
    "dots": ("11.03.2027", "12.03.2027", "14.03.2027"),
    "no year": ("11/03", "12/03", "14/03"),
    "excel's short month": ("11/mar", "12/mar", "14/mar"),
    "month names": ("11-Mar-27", "March 12th, 2027", "Sunday, 14 March 2027"),
    "portuguese": ("11 de março de 2027", "sex 12/mar./2027", "domingo, 14 de Março de 2027"),
    "run together": ("20270311", "12MAR2027", "14032027"),
    "serials": ("46457", "46458,0", "46460.00"),
    "midnight": ("2027-03-11 00:00:00", "2027-03-12T00:00:00.000Z", "14/03/2027 12:00:00 AM"),
}
AMOUNTS = {
    "thousands points": ("Demanda (t)", "1.150", "200,5", "45", "60"),
    "thousands commas": ("Demand [tonnes]", "1,150", "200.5", "45", "60"),
    "thousands spaces": ("QUANTIDADE", "1\xa0150,00", "200,50", "45,00", "60,00"),
    "three decimals": ("Qtde.", "1.150,000", "200,500", "45,000", "60,000"),
    "exponents": ("DemandT", "1.15E+03", "2.005e2", "4.5E1", "6e1"),
    "kilograms": ("demand_kg", "1150000", "200500", "45000", "60000"),
    "grouped kilograms": ("Demanda em kg", "1.150.000", "200.500", "45.000", "60.000"),
    "bottles": ("Demanda (garrafas)", "5750000", "802000", "180000", "120000"),
    "thousands of bottles": ("Demand ('000 units)", "5750", "802", "180", "120"),
    "milheiros": ("Quantidade (milheiros)", "5750", "802", "180", "120"),
    "units in the cells": ("demand", "1150 t", "200500kg", "45 ton", "120000 un"),
    "a unit column": ("Qtd;UM", "1150;TON", "200500;KG", "180000;UN", "60;t"),
    "tonnes beside bottles": ("Qtd (un);Qtd (t)", "1;1150", "2;200,5", "3;45", "4;60"),
    "a row of units": ("demand\n;;kg", "1150000", "200500", "45000", "60000"),
}
MATRICES = {
    "with totals": "Demanda de março (t);;;;;\n;;;;;\nArtigo;11/03/2027;12/03/2027;13/03/2027;14/03/2027;Total\n"
    "JAR;1.150;;;;1.150\nBEER;;200,5;-;45;245,5\nWINE;;;;60;60\nTotal;1.150;200,5;-;105;1.455,5\n",
    "blank corner": ",2027-03-11,2027-03-12,2027-03-14\nJAR,1150\nBEER,0,200.5,45\nWINE,,,60\n",
    "unit in the title": "Valores em kg\nSKU,2027-03-11,2027-03-12,2027-03-14\nJAR,1150000\nBEER,,200500,45000\n"
    "WINE,,,60000\n",
    "unit in the corner": "Demand (kg),46457,46458,46460\nJAR,1150000\nBEER,,200500,45000\nWINE,,,60000\n",
    "unit beside each date": "article,2027-03-11 (kg),2027-03-12 (t),2027-03-14 (t)\nJAR,1150000\nBEER,,200.5,45\n"
    "WINE,,,60\n",
    "dates down the side, under a blank corner": ",JAR (kg),BEER,WINE\n2027-03-11,1150000\n2027-03-12,,200.5\n"
    "2027-03-14,,45,60\n",
    "weekdays above": "Artigo;qui;sex;dom\n;11/mar;12/mar;14/mar\nJAR;1150\nBEER;;200,5;45\nWINE;;;60\n",
    "weekdays below": "Artigo;11/mar;12/mar;14/mar\n;qui;sex;dom\nJAR;1150\nBEER;;200,5;45\nWINE;;;60\n",
    "pivot table": "Sum of demand_t,Column Labels\nRow Labels,2027-03-11,2027-03-12,2027-03-14,Grand Total\n"
    "BEER,,200.5,45,245.5\nJAR,1150,,,1150\nWINE,,,60,60\nGrand Total,1150,200.5,105,1455.5\n",
    "pandas pivot": "date,2027-03-11,2027-03-12,2027-03-14\narticle,,,\nBEER,,200.5,45\nJAR,1150,,\nWINE,,,60\n",
    "indexed": ",article,2027-03-11,2027-03-12,2027-03-14\n0,JAR,1150\n1,BEER,,200.5,45\n2,WINE,,,60\n",
    "dates down the side": "date,JAR,BEER,WINE,Total\n2027-03-11,1150,,,1150\n2027-03-12,,200.5,,200.5\n"
    "2027-03-14,,45,60,105\n",
    "a block for each week": "article,2027-03-11,2027-03-12\nJAR,1150,\nBEER,,200.5\n\n"
    "article,2027-03-13,2027-03-14\nBEER,,45\nWINE,,60\n",
}
T1_M1, T2_M1 = "JAR,-,1.5\nBEER,2,-\n", "JAR,,3\nBEER,3,\n"
T1_M2, T2_M2 = "BEER,0,2\nWINE,2.5,0\n", "BEER,x,4\nWINE,4,x\n"
OTHERS = {
    "settings in portuguese": (
        "plant",
        "Parâmetro;Valor\nMoeda;R$\nData de início;11 mar 2027\nHorizonte (dias);4\nCapacidade do forno (t/dia);260\n"
        "Capacidade de armazenagem (kg);2.000.000\nCusto de fusão (R$/kg);R$ 0,60\nCusto de estoque (R$/t·dia);1,50\n"
        "Custo de atraso;5 R$\nCusto de venda perdida;R$900,00\nPerda por degrau;3%\n".encode("cp1252"),
    ),
    "settings with no header": ("plant", CLEAN["plant"].partition("\n")[2]),
    "settings with units beside": (
        "plant",
        CLEAN["plant"].replace("value", "value,unit").replace("_t,2000", ",2000000,kg").replace("0.03", "3,%"),
    ),
    "settings across": (
        "plant",
        "\n".join(map(",".join, zip(*(row.split(",") for row in CLEAN["plant"].splitlines()[1:]), strict=True))),
    ),
    "articles in bottles and kilograms": (
        "articles",
        "Código;Família;Estoque (garrafas);Atraso (kg);Peso (kg)\nJAR;FOOD;6.250.000;-;0,2\nBEER;DRINK;202.000;;0,25\n"
        "WINE;drink;–;20.000;0,5\nTotal;;6.452.000;20.000;\n".encode("utf-8-sig"),
    ),
    "articles in the ms-dos code page": (
        "articles",
        CLEAN["articles"].replace("family", "Família").encode("cp850"),
    ),
    "articles and their stock apart": (
        "articles",
        {
            "cadastro.csv": "sku,family,weight (g)\nJAR,FOOD,200\nBEER,DRINK,250\nWINE,DRINK,500\n",
            "estoque.csv": "sku,stock,backlog\nJAR,1250,0\nBEER,50.5,0\nWINE,0,20\n",
        },
    ),
    "machines under another name": ("machines", {"export (2).txt": "Linha\tArtigo montado\nM1\tjar\nM2\tbeer"}),
    "rates from speeds": (
        "rates",
        "machine,article,sections,per_section_per_min,efficiency\nM1,JAR,10,40,0.9\nM1,BEER,10,30,90%\n"
        "M2,BEER,8,50,80\nM2,WINE,12,15,0.9\n",
    ),
    "rates both ways": (
        "rates",
        "Máquina;Artigo;Extração (t/h);Produção (t/dia);Nº de seções;Velocidade (garrafas/min/seção);Rendimento (%)\n"
        "M1;JAR;4,8;103,68;;;\nM1;BEER;4,5;;;;90\nm2;BEER;;;8;50;80\nM2;WINE;5,4;116,64\nM1;WINE;-;-\n",
    ),
    "changeovers as clock times": (
        "changeovers",
        "Máquina;De;Para;T1;T2\nM1;JAR;BEER;1:30;03:00:00\nM1;BEER;JAR;2h;3h00\nM2;BEER;WINE;120 min;4:00 AM\n"
        "M2;WINE;BEER;2h30min;4\n",
    ),
    "changeovers in minutes": (
        "changeovers",
        "Machine,From,To,Setup T1 (min),Warm-up minutes\nM1,JAR,BEER,90,180\nM1,BEER,JAR,120,180\n"
        "M2,BEER,WINE,120,240\nM2,WINE,BEER,150,240\n",
    ),
    "changeovers under two header rows": (
        "changeovers",
        "Máquina;Artigo;;Tempo (min);\n;De;Para;T1;T2\nM1;JAR;BEER;90;180\nM1;BEER;JAR;120;180\n"
        "M2;BEER;WINE;120;240\nM2;WINE;BEER;150;240\n",
    ),
    "a matrix file for each machine and time": (
        "changeovers",
        {
            "M1 T1.csv": "from/to,JAR,BEER\n" + T1_M1,
            "M1 T2.csv": "De \\ Para,JAR,BEER\n" + T2_M1,
            "setup_m2.csv": ",BEER,WINE\n" + T1_M2,
            "warmup_m2.csv": "from_article,BEER,WINE\n" + T2_M2,
        },
    ),
    "stacked matrices": (
        "changeovers",
        f"M1 - T1 (h)\n,JAR,BEER\n{T1_M1}\nM1 - T2 (h)\n,JAR,BEER\n{T2_M1}\n"
        f"M2 T1,BEER,WINE\n{T1_M2}\nM2 T2 (min),BEER,WINE\n{T2_M2.replace('4', '240')}",
    ),
    "matrices under a heading for each machine": (
        "changeovers",
        f"Máquina M1\nT1\nDe/Para,JAR,BEER\n{T1_M1}T2\nDe/Para,JAR,BEER\n{T2_M1}\n"
        f"Máquina M2\nT1\nDe/Para,BEER,WINE\n{T1_M2}T2\nDe/Para,BEER,WINE\n{T2_M2}",
    ),
    "a matrix with both times in each cell": (
        "changeovers",
        "Máquina;De/Para;JAR;BEER;WINE\nM1;JAR;;1,5/3;\nM1;BEER;2 + 3;;\nM2;BEER;;;2/4\nM2;WINE;;2:30/4:00;\n",
    ),
    "a matrix with a row for each time": (
        "changeovers",
        "machine,time,from,JAR,BEER,WINE\nM1,T1,JAR,,1.5\nM1,T2,JAR,,3\nM1,T1,BEER,2\nM1,T2,BEER,3\n"
        "M2,T1,BEER,,,2\nM2,T2,BEER,,,4\nM2,T1,WINE,,2.5\nM2,T2,WINE,,4\n",
    ),
    "a matrix whose rows are the new article": (
        "changeovers",
        "machine,to\\from,JAR,BEER,WINE\nM1,BEER,1.5/3\nM1,JAR,,2/3\nM2,WINE,,2/4\nM2,BEER,,,2.5/4\n",
    ),
}
FORMS = {
    **{name: ("demand", content) for name, content in (TEXT | MATRICES).items()},
    **{name: ("demand", demand_with_dates("Data de entrega", *dates)) for name, dates in DATES.items()},
    **{name: ("demand", demand_with_amounts(*amounts)) for name, amounts in AMOUNTS.items()},
    **OTHERS,
}
STATED = {"machine_assumed", "column_not_used", "unit_from_title", "tonnes_assumed", "empty_as_zero"}


@pytest.mark.parametrize("name", FORMS)
def test_an_ordinary_form_gives_the_clean_plant_without_warnings(name):
    reading = read_with(*FORMS[name])
    assert reading.plant == PLANT
    assert set(codes(reading.notes)) <= STATED


@pytest.mark.parametrize("name", ["demand (3).csv", "export.txt", "rates.csv.csv", "Planilha1.CSV", "demanda.xls"])
def test_a_table_is_known_by_its_columns(name):
    assert read_with("demand", {name: DEMAND}).plant == PLANT


def test_tables_stacked_in_one_file_are_each_found():
    assert read(sent({"all.csv": "\n".join(f"{name}\n{text}" for name, text in CLEAN.items())})).plant == PLANT


def test_an_unknown_column_is_a_warning_with_a_hint():
    (note,) = read_with("articles", CLEAN["articles"].replace("weight_g", "wieght")).notes
    assert (note.code, note.column, note.suggestions) == ("column_unknown", "wieght", ("weight_g",))


@pytest.mark.parametrize("footer", ["Gerado por ERP em 10/03/2027", "Issued by:,Ana", "(4 rows)", "FIM"])
def test_a_footer_is_passed_over_aloud(footer):
    reading = read_with("demand", f"{DEMAND}\n{footer}\n")
    assert reading.plant == PLANT
    assert [(note.code, note.row) for note in reading.notes] == [("row_passed_over", 7)]


@pytest.mark.parametrize(
    "name", ["00123", "NA", "null", "1E5", "1.250", "=1+1", "Total", "TOTAL 500", "Item", "Para", "#12", "46458", "all"]
)
def test_a_name_that_looks_like_something_else_stays_a_name(name):
    plant = read(sent({file: text.replace("WINE", name) for file, text in clean_files().items()})).plant
    assert {article.name: article.backlog_t for article in plant.articles} == {"JAR": 0, "BEER": 0, name: 20}
    assert [row.demand_t for row in plant.demand if row.article == name] == [60]
    assert [rule.setup_h for rule in plant.changeovers if rule.from_article == name] == [2.5]
