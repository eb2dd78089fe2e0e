"""Writers of one sheet in each format that ERPs and spreadsheets save. They share no code with the readers.

A cell is text, a float, a date, `None`, or a `Formatted` number. `hidden` holds indexes of rows.
"""

import csv
import io
import quopri
import re
import zipfile
from datetime import date
from html import escape
from typing import NamedTuple

import xlwt


class Formatted(NamedTuple):
    """A stored number, its Excel format, and the text that this shows."""

    value: float
    code: str
    shown: str


def serial(day):
    return (day - date(1899, 12, 30)).days


def as_text(cell, brazilian=False):
    if isinstance(cell, date):
        return f"{cell:%d/%m/%Y}" if brazilian else cell.isoformat()
    if isinstance(cell, float | Formatted):
        text = cell.shown if isinstance(cell, Formatted) else f"{cell:.12g}"
        return text.translate(str.maketrans(".,", ",.")) if brazilian else text
    return cell or ""


def zipped(parts):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return stored.getvalue()


def plain_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def brazilian_csv(rows):
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([as_text(cell, brazilian=True) for cell in row] for row in rows)
    return text.getvalue().encode("cp1252")


def sap_list(rows):
    def written(cell):
        if isinstance(cell, float) and round(cell, 3) == cell:
            return f"{cell:,.3f}".translate(str.maketrans(".,", ",."))
        return f"{cell:%d.%m.%Y}" if isinstance(cell, date) else as_text(cell, brazilian=True)

    titles = [" ".join(row) for row in rows if len(row) < 2]
    header, *body = ("|" + "|".join(written(cell).ljust(14) for cell in row) + "|" for row in rows[len(titles) :])
    rule = "-" * len(header)
    return "\r\n".join([*titles, rule, header, f"|{rule[2:]}|", *body, rule]).encode()


def _with_formats(rows):
    """Return the rows with dates as formatted numbers, and the formats that they use."""
    rows = [[Formatted(serial(c), "dd/mm/yyyy", "") if isinstance(c, date) else c for c in row] for row in rows]
    return rows, sorted({cell.code for row in rows for cell in row if isinstance(cell, Formatted)})


def xlsx_parts(rows, hidden=(), inline=False):
    rows, codes = _with_formats(rows)
    strings = []

    def written(cell, place):
        if isinstance(cell, Formatted):
            return f'<c r="{place}" s="{codes.index(cell.code) + 1}"><v>{cell.value!r}</v></c>'
        if isinstance(cell, float):
            return f'<c r="{place}"><v>{cell!r}</v></c>'
        if inline:
            return f'<c r="{place}" t="inlineStr"><v>{escape(cell)}</v><is><t>{escape(cell)}</t></is></c>'
        strings.append(f"<si><t>{escape(cell)}</t></si>")
        return f'<c r="{place}" t="s"><v>{len(strings) - 1}</v></c>'

    data = "".join(
        f'<row r="{y + 1}" hidden="{int(y in hidden)}">'
        + "".join(written(cell, f"{chr(65 + x)}{y + 1}") for x, cell in enumerate(row) if cell is not None)
        + "</row>"
        for y, row in enumerate(rows)
    )
    formats = "".join(f'<numFmt numFmtId="{164 + n}" formatCode="{escape(code)}"/>' for n, code in enumerate(codes))
    styles = "".join(f'<xf numFmtId="{164 + n}"/>' for n in range(len(codes)))
    links = {"worksheet": "worksheets/sheet1.xml", "styles": "styles.xml", "sharedStrings": "sharedStrings.xml"}
    listed = "".join(f'<Relationship Id="r{kind}" Type="x/{kind}" Target="{to}"/>' for kind, to in links.items())
    return {
        "[Content_Types].xml": "<Types/>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="Sheet1" r:id="rworksheet"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{listed}</Relationships>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{data}</sheetData></worksheet>",
        "xl/styles.xml": f"<styleSheet><numFmts>{formats}</numFmts><cellXfs><xf/>{styles}</cellXfs></styleSheet>",
        "xl/sharedStrings.xml": f"<sst>{''.join(strings)}</sst>",
    }


def xlsx(rows, hidden=()):
    return zipped(xlsx_parts(rows, hidden))


def careless_xlsx(rows, hidden=()):
    """Backslashes and capitals in the names of parts, empty attributes, and inline strings that have a value too."""
    parts = xlsx_parts(rows, hidden, inline=True)
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(r'(<c r="\w+")>', r'\1 s="" t="">', parts[sheet]).replace('hidden="0"', 'hidden=""')
    return zipped({name.title().replace("/", "\\"): text for name, text in parts.items()})


def xls(rows, hidden=()):
    rows, codes = _with_formats(rows)
    book, stored = xlwt.Workbook(), io.BytesIO()
    styles = {code: xlwt.easyxf(num_format_str=code) for code in codes}
    sheet = book.add_sheet("Sheet1")
    for y, row in enumerate(rows):
        sheet.row(y).hidden = y in hidden
        for x, cell in enumerate(row):
            sheet.write(y, x, *((cell.value, styles[cell.code]) if isinstance(cell, Formatted) else (cell,)))
    book.save(stored)
    return stored.getvalue()


def flat_ods(rows, hidden=()):
    def written(cell):
        stored = ""
        if isinstance(cell, date):
            stored = f'office:value-type="date" office:date-value="{cell}"'
        elif isinstance(cell, Formatted) and ":mm" in cell.code:
            stored = f'office:value-type="time" office:time-value="PT{round(cell.value * 1440)}M"'
        elif isinstance(cell, float | Formatted):
            stored = f'office:value-type="float" office:value="{getattr(cell, "value", cell)!r}"'
        return f"<table:table-cell {stored}><text:p>{escape(as_text(cell))}</text:p></table:table-cell>"

    data = "".join(
        f'<table:table-row table:visibility="{"filter" if y in hidden else "visible"}">'
        f"{''.join(map(written, row))}</table:table-row>"
        for y, row in enumerate(rows)
    )
    unused = '<table:table-row table:visibility="collapse" table:number-rows-repeated="1048000"/>'
    table = f'<table:table table:name="Sheet1">{data}{unused}</table:table>'
    return f'<?xml version="1.0"?><office:document xmlns:office="o">{table}</office:document>'.encode()


def ods(rows, hidden=()):
    return zipped({"META-INF/manifest.xml": "", "content.xml": flat_ods(rows, hidden)})


def xml2003(rows, hidden=()):
    codes = sorted({cell.code for row in rows for cell in row if isinstance(cell, Formatted)})

    def written(cell):
        if isinstance(cell, Formatted):
            return f'<Cell ss:StyleID="s{codes.index(cell.code)}"><Data ss:Type="Number">{cell.value!r}</Data></Cell>'
        if isinstance(cell, date):
            return f'<Cell><Data ss:Type="DateTime">{cell}T00:00:00.000</Data></Cell>'
        kind = "Number" if isinstance(cell, float) else "String"
        return f'<Cell><Data ss:Type="{kind}">{escape(as_text(cell))}</Data></Cell>'

    styles = "".join(
        f'<Style ss:ID="s{n}"><NumberFormat ss:Format="{escape(code)}"/></Style>' for n, code in enumerate(codes)
    )
    data = "".join(
        f'<Row ss:Hidden="{int(y in hidden)}">{"".join(map(written, row))}</Row>' for y, row in enumerate(rows)
    )
    sheet = f'<Worksheet ss:Name="Plan1"><Table>{data}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook><Styles>{styles}</Styles>{sheet}</Workbook>'.encode()


def web_page(rows, hidden=()):
    data = "".join(
        f'<tr style="{"display:none" * (y in hidden)}">'
        + "".join(f"<td>{escape(as_text(cell))}</td>" for cell in row)
        + "</tr>\n"
        for y, row in enumerate(rows)
    )
    return f"<html><body><table>\n{data}</table></body></html>".encode()


def web_archive(parts):
    """`parts` maps each file's name to its bytes."""
    data = b'MIME-Version: 1.0\nX-Document-Type: Worksheet\nContent-Type: multipart/related;\n\tboundary="=_P"\n'
    for name, content in parts.items():
        kind = "css" if name.endswith(".css") else "html"
        headers = f"Content-Location: file:///C:/{name}\nContent-Transfer-Encoding: quoted-printable\n"
        data += f"\n--=_P\n{headers}Content-Type: text/{kind}\n\n".encode() + quopri.encodestring(content)
    return data + b"\n--=_P--\n"


def mhtml(rows, hidden=()):
    return web_archive({"export.htm": web_page(rows, hidden)})


TEXTS = {plain_csv: "csv", brazilian_csv: "csv", sap_list: "txt"}
PAGES = {web_page: "xls", mhtml: "xls"}
WORKBOOKS = {xlsx: "xlsx", careless_xlsx: "xlsx", xls: "xls", ods: "ods", flat_ods: "fods", xml2003: "xls"}
"""Each writer, with the extension of its files."""
