"""Workbooks, ZIP files and folders, and the limits on them."""

import io
import tracemalloc
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
import xlwt

from planning.files import LIMITS, read, read_plant, tables_in
from tests.planning.files.uploads import (
    CLEAN,
    PLANT,
    clean_files,
    codes,
    places,
    read_with,
    refusal,
    sent,
    typed_rows,
    xlsx,
    zipped,
)

ODS = (
    '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x" xmlns:calcext="c"><office:body>'
    "<office:spreadsheet>{}</office:spreadsheet></office:body></office:document-content>"
)


def xls(sheets):
    book, stored = xlwt.Workbook(), io.BytesIO()
    dated = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, text in sheets.items():
        sheet = book.add_sheet(name)
        for y, row in enumerate(typed_rows(text)):
            for x, cell in enumerate(row):
                if cell == "#REF!":
                    sheet.row(y).set_cell_error(x, cell)
                else:
                    sheet.write(y, x, cell, *[dated] * isinstance(cell, date))
    book.save(stored)
    return stored.getvalue()


def ods(sheets):
    def cell(value):
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        kind = 'table:formula="of:=#REF!" calcext:value-type="error"' if value == "#REF!" else ""
        comment = "<office:annotation><text:p>a comment</text:p></office:annotation>"
        return f"<table:table-cell {kind}>{comment}<text:p>{value or ''}</text:p></table:table-cell>"

    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    unused = f'<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row>'
    tables = ""
    for name, text in sheets.items():
        rows = (f"<table:table-row>{''.join(map(cell, row))}{padding}</table:table-row>" for row in typed_rows(text))
        tables += f'<table:table table:name="{name}">{"".join(rows)}{unused}</table:table>'
    return zipped({"META-INF/manifest.xml": "", "content.xml": ODS.format(tables)})


def web_page(sheets):
    tables = ("<tr><td>" + text.strip().replace(",", "<td>").replace("\n", "<tr><td>") for text in sheets.values())
    return "<html><body>" + "".join(f"<table>{rows}</table>" for rows in tables)


def excel_2003_xml(sheets):
    def cell(value):
        kind = "Number" if isinstance(value, float) else "String"
        return f'<Cell><Data ss:Type="{kind}">{value}</Data></Cell>'

    def rows(text):
        return "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in typed_rows(text))

    tabs = (f'<Worksheet ss:Name="{name}"><Table>{rows(text)}</Table></Worksheet>' for name, text in sheets.items())
    return f'<?xml version="1.0"?><Workbook>{"".join(tabs)}</Workbook>'


WORKBOOKS = [xlsx, xls, ods, web_page, excel_2003_xml]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_is_read_whatever_it_and_its_sheets_are_called(save):
    sheets = {f"Planilha{number}": text for number, text in enumerate(CLEAN.values())}
    reading = read(sent({"Plano de produção.xls": save(sheets)}))
    assert (reading.plant, reading.notes) == (PLANT, ())


@pytest.mark.parametrize("save", WORKBOOKS)
def test_an_error_in_an_optional_cell_is_not_taken_for_an_empty_one(save):
    book = save({"articles": CLEAN["articles"].replace(",20,", ",#REF!,")})
    assert places(refusal(read_with, "articles", {"a.xlsx": book})) == [("cell_error", 4, "backlog_t", "#REF!")]


def test_a_formula_with_no_value_is_refused():
    book = xlsx({"articles": CLEAN["articles"].replace(",20,", ",=10*2,")})
    assert places(refusal(read_with, "articles", {"a.xlsx": book})) == [("cell_uncomputed", 4, "backlog_t", "=10*2")]


@pytest.mark.parametrize("value", [20, 0])
def test_a_formula_counts_only_if_it_was_computed(value):
    stored = io.BytesIO()
    with xlsxwriter.Workbook(stored) as book:
        sheet = book.add_worksheet()
        for y, row in enumerate(typed_rows(CLEAN["articles"])):
            sheet.write_row(y, 0, row)
        sheet.write_formula("D4", "=10*2", None, value)
    upload = {"a.xlsx": stored.getvalue()}
    if value:
        assert read_with("articles", upload).plant == PLANT
    else:
        assert codes(refusal(read_with, "articles", upload)) == ["cell_uncomputed"]


def test_percentages_times_units_and_merged_names_read_as_they_look():
    def edit(book):
        book["plant"]["B11"].number_format = "0.0%"
        book["plant"]["A11"] = "Perda por degrau (%)"
        changeovers = book["changeovers"]
        changeovers["D2"], changeovers["E2"] = time(1, 30), timedelta(hours=3)
        changeovers.merge_cells("A2:A3")
        changeovers.merge_cells("E4:E5")
        book["articles"].merge_cells("B3:B4")
        book["demand"]["A2"] = datetime(2027, 3, 11, 14, 30)  # noqa: DTZ001
        book["demand"].merge_cells("A4:A5")
        book["demand"]["C5"], book["demand"]["C5"].number_format = 60_000, '#,##0" kg"'

    assert read(sent({"book.xlsx": xlsx(CLEAN, edit)})).plant == PLANT


def test_a_merged_amount_is_not_counted_twice():
    book = xlsx(CLEAN, lambda book: book["demand"].merge_cells("C4:C5"))
    assert places(refusal(read, sent({"book.xlsx": book}))) == [("cell_merged", 5, "demand_t", "45")]


def test_a_code_padded_by_its_format_keeps_its_zeros():
    def edit(book):
        book["articles"]["A2"].number_format = "00000"

    draft = read(sent({"book.xlsx": xlsx({"articles": "article,stock_t\n123,5\n456,6"}, edit)})).draft
    assert [article.name for article in draft.articles] == ["00123", "456"]


def test_a_number_that_excel_made_a_date_is_refused():
    book = xlsx({"rates": CLEAN["rates"].replace("97.2", "2027-05-01")})
    assert codes(refusal(read_with, "rates", {"r.xlsx": book})) == ["number_is_date"]


def test_dates_that_excel_swapped_are_refused():
    book = xlsx({"demand": "date,article,demand_t\n2027-11-03,JAR,5\n2027-12-03,JAR,5\n14/03/2027,JAR,5"})
    (problem,) = refusal(read_with, "demand", {"d.xlsx": book})
    assert (problem.code, problem.row, problem.details["meant"]) == ("dates_swapped", 2, date(2027, 3, 11))


@pytest.mark.parametrize(("hidden", "is_read"), [("old demand", False), ("rates", True)])
def test_a_hidden_sheet_is_read_only_when_its_table_is_lacking(hidden, is_read):
    sheets = CLEAN | ({} if is_read else {hidden: "date,article,demand_t\n2027-03-13,JAR,999"})
    reading = read(sent({"book.xlsx": xlsx(sheets, lambda book: setattr(book[hidden], "sheet_state", "hidden"))}))
    assert reading.plant == PLANT
    assert [(note.code, note.details) for note in reading.notes] == [("sheet_hidden", {"read": is_read})]


def test_report_sheets_are_passed_over_in_silence_and_other_sheets_aloud():
    sheets = {"Notes": "Prepared by,planning", "▸ Stock": "article,stock_t\nJAR,1", **CLEAN}
    reading = read(sent({"book.xlsx": xlsx(sheets)}))
    assert reading.plant == PLANT
    assert [(note.code, note.file) for note in reading.notes] == [("sheet_passed_over", "book.xlsx › Notes")]


def test_a_zip_may_hold_folders_and_litter():
    inside = {f"plant/março/{name}": text for name, text in clean_files("rates").items()}
    inside |= {"plant/rates.xlsx": xlsx({"rates": CLEAN["rates"]}), "plant/": "", "plant/.DS_Store": b"\0\0\1Bud1"}
    inside |= {"__MACOSX/plant/._demand.csv": b"\0\5\x16\7", "plant/~$rates.xlsx": b"\5ana", "Thumbs.db": b"\0"}
    reading = read(sent({"plant.zip": zipped(inside)}))
    assert (reading.plant, reading.notes) == (PLANT, ())


def test_a_folder_is_read_without_its_subfolders_or_a_stale_plan(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "demand.csv").write_text(CLEAN["demand"].replace("45", "54"))
    for name, text in (clean_files() | {"plan.csv": "date,machine,article\n2020-01-01,M9,GONE"}).items():
        (tmp_path / name).write_text(text)
    assert read_plant([tmp_path]).plant == PLANT


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        ("demand.csv", b"", "file_empty"),
        ("demand.xlsx", xlsx(CLEAN)[:900], "file_damaged"),
        ("demand.xls", xls(CLEAN)[:700], "file_damaged"),
        ("demand.xlsx", zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "file_damaged"),
        ("demand.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "file_locked"),
        ("demand.xls", "<table>" + "<a " * 10**6, "file_damaged"),
        ("demand.rar", b"Rar!\x1a\x07", "file_format"),
        ("demand.csv", CLEAN["demand"].replace("JAR", "Банка").encode("cp1251"), "file_encoding"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_opened_says_why(name, data, code):
    assert [(each.code, each.file) for each in refusal(read_with, "demand", {name: data})] == [(code, name)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_an_accented_name_is_one_name_in_any_encoding_and_composition(encoding):
    upload = {name: text.replace("JAR", "Pote Açaí") for name, text in clean_files().items()}
    upload["demand.csv"] = upload["demand.csv"].replace("Açaí", "AÇAÍ").encode(encoding)
    upload["machines.csv"] = upload["machines.csv"].replace("çaí", "c\u0327ai\u0301")
    plant = read(sent(upload)).plant
    assert plant.demand[0].article == plant.machines[0].article == "Pote Açaí"


def test_only_plant_data_counts_as_a_table():
    others = {"photo.png": b"\x89PNG\r\n", "lunch.csv": "date,product,price\n2027-03-01,soup,5", "plan.txt": "Hello"}
    assert tables_in(sent(others)) == ()
    assert tables_in(sent(others | {"x.csv": CLEAN["demand"].replace("45", "many")})) == ("demand",)
    assert tables_in(sent({"Taxas.xlsx": xlsx(CLEAN)[:900], "minutes.xlsx": b""})) == ("rates",)


def bomb():
    stored = io.BytesIO()
    with (
        zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range(LIMITS["unpacked_bytes"] // 10**6 + 1):
            member.write(b"0" * 10**6)
    return stored.getvalue()


def repeated_cells():
    cell = '<table:table-cell table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    table = f'<table:table><table:table-row table:number-rows-repeated="999999">{cell}</table:table-row></table:table>'
    return zipped({"META-INF/manifest.xml": "", "content.xml": ODS.format(table)})


OVERSIZED = {
    "bytes": lambda: b"0" * (LIMITS["bytes"] + 1),
    "unpacked_bytes": bomb,
    "files": lambda: zipped({f"{number}.csv": "a" for number in range(LIMITS["files"])}),
    "rows": lambda: "date,article,demand_t\n" + "2027-03-11,JAR,1\n" * LIMITS["rows"],
    "columns": lambda: "a," * (LIMITS["columns"] + 1),
    "articles": lambda: "article,stock_t\n" + "".join(f"A{n},0\n" for n in range(LIMITS["articles"] + 1)),
    "machines": lambda: "machine,article\n" + "".join(f"M{n},JAR\n" for n in range(LIMITS["machines"] + 1)),
    "cells": repeated_cells,
}


@pytest.mark.parametrize("what", OVERSIZED)
def test_an_upload_past_a_limit_is_refused_with_that_limit(what):
    (problem,) = refusal(read, sent({"big.csv": OVERSIZED[what]()}))
    assert (problem.code, problem.details) == ("over_limit", {"what": what, "limit": LIMITS[what]})


def test_a_stray_cell_in_the_far_corner_costs_no_memory():
    upload = sent({"book.xlsx": xlsx(CLEAN, lambda book: book["demand"].cell(1_048_576, 16_384, "see note"))})
    tracemalloc.start()
    plant = read(upload).plant
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plant == PLANT
    assert peak < 20e6
