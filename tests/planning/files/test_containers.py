"""From bytes to cells: containers as careless programs write them, number formats, and hidden rows."""

import struct
from datetime import date, timedelta

import pytest

from planning.files.bytes_to_grid import read_sheets
from planning.files.grid import NumberWithUnit, ScaledNumber, cell_text
from planning.files.upload import Source, UploadBudget, UploadReport
from tests.planning.files import containers
from tests.planning.files.containers import PAGES, WORKBOOKS, Formatted, web_archive, xlsx_parts, zipped

ROWS = [["date", "artigo", "t"], [date(2027, 3, 11), "Açaí & Co", 120.5], [date(2027, 3, 12), "JAR", 60.0]]
TEXTS = [["date", "artigo", "t"], ["2027-03-11", "Açaí & Co", "120.5"], ["2027-03-12", "JAR", "60"]]


def opened(data):
    report = UploadReport()
    sheets = read_sheets([Source("a.xls", data.encode() if isinstance(data, str) else data)], UploadBudget(), report)
    return sheets, [problem.code for problem in (*report.errors, *report.notes)]


def cells(data):
    (sheet,), problems = opened(data)
    assert not problems
    return [row.cells for row in sheet.rows]


def texts(data):
    return [list(map(cell_text, row)) for row in cells(data)]


def spreadsheet_xml(table, styles="", after=""):
    return f"<Workbook><Styles>{styles}</Styles><Worksheet><Table>{table}</Table>{after}</Worksheet></Workbook>"


@pytest.mark.parametrize("save", [*WORKBOOKS, *PAGES])
def test_every_container_gives_the_same_cells_and_says_which_rows_are_hidden(save):
    assert texts(save(ROWS)) == TEXTS
    assert [opened(save([*ROWS, []], hidden))[0][0].hidden_rows for hidden in ((), (1, 3))] == [set(), {2}]


@pytest.mark.parametrize(
    "page",
    [
        "<table><tr><td>a<tr hidden><td>b<tr><td>c",
        "<table><tr><td>a<tr style='height:0; DISPLAY: none'><td>b<tr><td>c",
        "<table><tr><td>a<tbody style='visibility:collapse'><tr><td>b</tbody><tr><td>c",
        "<style>td {color:red} tr.off, .x {display:none}</style><table><tr><td>a<tr class='odd off'><td>b<tr><td>c",
        "<style>@media print {.on {display:none}}</style><table><tr class=on><td>a<tr hidden><td>b<tr><td>c",
        "<h1>Orders</h1><table><tr><td colspan=''>a<script>1</script><tr hidden><td rowspan=0>b<tr><td>c",
    ],
)
def test_a_page_hides_rows_in_several_ways(page):
    assert (cells(page), opened(page)[0][0].hidden_rows) == ([["a"], ["b"], ["c"]], {2})


def test_a_page_s_stored_number_wins_only_over_its_own_rounding():
    page = '<table><td x:num="200.5">201<td sdval="1250">1.250<td x:num="46398">11/01/2027<td x:num="7">007<td x:num>5'
    assert cells(page) == [[200.5, 1250.0, "11/01/2027", "007", "5"]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("xl/", "/xl/"),
        ("xl/", ""),
        ("workbook.xml", "workbook2.xml"),
        ('Target="', 'Target="/XL/'),
        ('Target="', 'Target="../xl/./'),
        ('Target="worksheets/', 'Target="worksheets\\'),
        ('Target="worksheets/sheet1', 'Target="worksheets/sheet%31'),
        ('Type="x/sharedStrings"', 'Type=""'),
        ('name="Sheet1"', 'name="" state=""'),
        ("<sheets>", '<sheets><sheet name="Module1" r:id=""/>'),
        ('<row r="2"', '<row r="" spans=""'),
        ('r="C2"', 'r="c2"'),
        ("<xf/>", '<xf numFmtId=""/>'),
        ('t="s"><v>4</v>', "><v>JAR</v>"),
        ('t="s"><v>4</v>', 't="inlineStr"><v>0</v><is><r><t>J</t></r><r><t>AR</t></r><rPh><t>ja</t></rPh></is>'),
        ('s="1"><v>46457</v>', 't="d"><v>2027-03-11T00:00:00Z</v>'),
    ],
)
def test_an_xlsx_file_is_read_as_leniently_as_excel_reads_it(old, new):
    parts = {name.replace(old, new): text.replace(old, new) for name, text in xlsx_parts(ROWS).items()}
    assert parts != xlsx_parts(ROWS)
    assert texts(zipped(parts)) == TEXTS


def test_a_web_archive_has_named_sheets_and_a_style_sheet():
    tab = '<x:Name>{}</x:Name>\n<x:WorksheetSource HRef="b_files/sheet00{}.htm"/>'
    archive = web_archive(
        {
            "b.htm": f"<!--{tab.format('Demanda', 1)}{tab.format('Old', 2)}--><script>'<table>'</script>".encode(),
            "b_files/stylesheet.css": b".off {display:none;}",
            "b_files/tabstrip.htm": b"<table><td>Demanda<td>Old</table>",
            "b_files/sheet001.htm": "<table><tr><td>máquina<tr class=off><td>b</table>".encode("cp1252"),
            "b_files/sheet002.htm": b"<!--<x:Visible>SheetHidden</x:Visible>--><table><td>c</table>",
        }
    )
    found = [(sheet.tab, sheet.hidden, sheet.rows[0].cells, sheet.hidden_rows) for sheet in opened(archive)[0]]
    assert found == [("Demanda", False, ["máquina"], {2}), ("Old", True, ["c"], set())]


@pytest.mark.parametrize("start", ['<?xml version="1.0" encoding="cp1251"?>', "<meta charset=windows-1251>"])
def test_a_code_page_that_the_markup_declares_is_read(start):
    assert cells(f"{start}<table><td>Банка</table>".encode("cp1251")) == [["Банка"]]


def test_bare_excel_records_are_read():
    def record(kind, data):
        return struct.pack("<HH", kind, len(data)) + data

    label = record(4, struct.pack("<HH3xB", 0, 0, 3) + b"JAR")
    number = record(3, struct.pack("<HH3xd", 0, 1, 120.5))
    assert cells(record(9, struct.pack("<HH", 2, 16)) + label + number + record(10, b"")) == [["JAR", 120.5]]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (containers.mhtml(ROWS)[:-70], "file_damaged"),
        (containers.xml2003(ROWS)[:-70], "file_damaged"),
        (containers.xlsx([]), "file_empty"),
        (zipped({}), "file_empty"),
        ("<html><frameset><frame src='a_files/sheet001.htm'></frameset></html>", "file_no_table"),
        (containers.xml2003(ROWS).replace(b"Plan1", "▸ Stock".encode()), "sheet_passed_over"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_is_cut_short_or_gives_nothing_is_named(data, code):
    assert opened(data) == ([], [code])


@pytest.mark.parametrize("save", WORKBOOKS)
@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        (Formatted(0.0625, "[h]:mm", "1:30"), timedelta(hours=1.5)),
        (Formatted(1.25, "[h]:mm", "30:00"), timedelta(hours=30)),
        (Formatted(120500.0, '#,##0.0,\\ "t"', "120.5 t"), NumberWithUnit(120.5, "t")),
        (Formatted(120500.0, '0.0,"k"', "120.5k"), 120500.0),
        (Formatted(2.5e6, '0.0,," million bottles"', "2.5 million bottles"), NumberWithUnit(2.5, "million bottles")),
        (Formatted(1500.0, '[Blue]#,##0\\ \\k\\g_);[Red]\\(0\\);"-"', "1,500 kg"), NumberWithUnit(1500, "kg")),
        (Formatted(1500.0, '"kg"* #,##0', "kg 1,500"), NumberWithUnit(1500, "kg")),
        (Formatted(1500.0, "#,##0\\ [$kg-416]", "1.500 kg"), NumberWithUnit(1500, "kg")),
        (Formatted(90.0, 'General" min"', "90 min"), NumberWithUnit(90, "min")),
        (Formatted(1.5, "0.0 h", "1.5 h"), NumberWithUnit(1.5, "h")),
        (Formatted(0.5, '0.0"%"', "0.5%"), NumberWithUnit(0.5, "%")),
        (Formatted(742.0, '"R$"\\ #,##0.00', "R$ 742.00"), 742.0),
        (Formatted(1200.0, "0.0E+00", "1.2E+03"), 1200.0),
        (Formatted(2.0, '"M"0', "M2"), 2.0),
    ],
    ids=lambda value: getattr(value, "shown", ""),
)
def test_a_number_means_what_its_format_shows(save, cell, meant):
    ((found,),) = cells(save([[cell]]))
    assert (found, type(found)) == (meant, type(meant))


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_number_shown_in_thousands_keeps_both_readings(save):
    row = [Formatted(120500.0, "#,##0.0,", "120.5"), Formatted(3e6, "0,,;-0,,", "3"), Formatted(400.0, "0,", "0")]
    assert [(type(cell), cell, cell.scale) for cell in cells(save([row]))[0]] == [
        (ScaledNumber, 120500, 1000),
        (ScaledNumber, 3e6, 10**6),
        (ScaledNumber, 400, 1000),
    ]


def test_a_time_typed_without_its_colon_is_a_time():
    assert cells(containers.xlsx([[Formatted(130.0, "00\\:00", "01:30")]])) == [[timedelta(hours=1.5)]]


def test_excel_2003_xml_inherits_formats_and_writes_durations_as_moments():
    styles = '<Style ss:ID="a"><NumberFormat ss:Format="Short Time"/></Style><Style ss:ID="b" ss:Parent="a"/>'
    number = '<Cell><Data ss:Type="Number">0.125</Data></Cell>'
    moments = ("1899-12-31T01:30:00.000", "1900-01-01T06:00:00.000")
    table = (
        f'<Column ss:Index="2" ss:StyleID="b"/><Row>{number}{number}</Row><Row ss:StyleID="a">{number}</Row><Row>'
        + "".join(f'<Cell><Data ss:Type="DateTime">{moment}</Data></Cell>' for moment in moments)
    )
    hours = [[0.125, timedelta(hours=3)], [timedelta(hours=3)], [timedelta(hours=1.5), timedelta(hours=30)]]
    assert cells(spreadsheet_xml(table, styles)) == hours


def test_excel_2003_xml_may_be_prefixed_careless_and_hidden():
    row = (
        '<ss:Cell ss:Index="" ss:MergeAcross=""><ss:Data ss:Type="String"><![CDATA[A <&> B]]></ss:Data></ss:Cell>'
        '<Cell><Data ss:Type="Number">1,5</Data></Cell><Cell><Data ss:Type="Number"/></Cell><Cell ss:Formula="=1+1"/>'
    )
    data = spreadsheet_xml(f"<ss:Row>{row}</ss:Row>", after="<Visible>SheetHidden</Visible>")
    assert (texts(data), opened(data)[0][0].hidden) == ([["A <&> B", "1,5", "", "=1+1"]], True)
