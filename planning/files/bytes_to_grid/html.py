"""Web pages of tables, alone or in an MHTML archive, which many ERPs save under the name of an Excel file."""

from __future__ import annotations

import codecs
import email
import re
from collections.abc import Iterator
from contextlib import suppress
from email.message import Message
from html import unescape

from planning.files.bytes_to_grid.cell_formats import shown_cell
from planning.files.bytes_to_grid.markup import MarkupTables
from planning.files.bytes_to_grid.text import decode_text
from planning.files.grid import Cell, Sheet, clean_text
from planning.files.upload import Source, UploadBudget
from planning.problems import InputError, Problem

_MIME_HEADERS = re.compile(
    rb"(?:[\w-]{1,60}:.*\n(?:[ \t].*\n)*){0,20}?content-type:\s*(?:multipart/|text/html)", re.IGNORECASE
)
_HIDES = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:collapse|hidden)", re.IGNORECASE)
_TAB = re.compile(r'<x:Name>([^<]*)</x:Name>\s*<x:WorksheetSource\s+HRef="([^"<]*)"', re.IGNORECASE)
_HIDDEN_TAB = re.compile(r"<x:Visible>\s*Sheet(?:Very)?Hidden", re.IGNORECASE)
_ROW_GROUPS = ("thead", "tbody", "tfoot")


def is_mhtml(data: bytes) -> bool:
    return _MIME_HEADERS.match(data[:4000].removeprefix(codecs.BOM_UTF8).lstrip()) is not None


def read_html(file: str, text: str, budget: UploadBudget) -> list[Sheet]:
    return _some(file, _HtmlTables(file, "", budget).read(text))


def read_mhtml(source: Source, budget: UploadBudget) -> list[Sheet]:
    """Read the pages of a web archive. Excel saves each sheet as a page, and lists their names in the first."""
    file, archive = source.name, email.message_from_bytes(source.data.removeprefix(codecs.BOM_UTF8).lstrip())
    pages = list(_parts(file, archive, "text/html", budget))
    styles = "".join(text for _, text in _parts(file, archive, "text/css", budget))
    if archive.defects and not (pages and re.search(r"</(?:table|html)>", pages[-1][1], re.IGNORECASE)):
        raise InputError(Problem("file_damaged", file=file))
    tabs = {_last_name(link): clean_text(unescape(name)) for _, text in pages[:1] for name, link in _TAB.findall(text)}
    sheets = []
    for name, text in pages:
        if name != "tabstrip.htm":  # It only draws the tabs.
            for sheet in _HtmlTables(file, tabs.get(name, ""), budget, styles).read(text):
                sheet.hidden |= name in tabs and _HIDDEN_TAB.search(text) is not None
                sheets.append(sheet)
    return _some(file, sheets)


def _some(file: str, sheets: list[Sheet]) -> list[Sheet]:
    if not sheets:
        raise InputError(Problem("file_no_table", file=file))
    return sheets


def _parts(file: str, archive: Message, content_type: str, budget: UploadBudget) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each part of this type."""
    for part in archive.walk():
        if part.get_content_type() == content_type and isinstance(data := part.get_payload(decode=True), bytes):
            budget.spend("files", 1, file)
            text = decode_text(Source(file, data), part.get_content_charset() or "")
            yield _last_name(str(part.get("Content-Location", ""))), text


def _last_name(link: str) -> str:
    return re.split(r"[/\\]", link.strip())[-1].lower()


def _hiding_classes(styles: str) -> set[str]:
    """Return the classes that a style sheet hides. Rules for one medium, such as print, are left out."""
    classes: set[str] = set()
    on_screen = re.sub(r"@media[^{}@]*\{(?:[^{}]*+\{[^{}]*+\})*+\s*\}", "", styles)
    for selectors, _, rules in (block.rpartition("{") for block in on_screen.split("}")):
        if _HIDES.search(rules):
            classes.update(re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors))
    return classes


class _HtmlTables(MarkupTables):
    """Builds a sheet from each table of a page."""

    def __init__(self, file: str, tab: str, budget: UploadBudget, styles: str = "") -> None:
        super().__init__(file, budget)
        self._tab, self._hiding = tab, _hiding_classes(styles)
        self._code, self._stored = "", ""
        self._in_hidden_group = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        if tag == "table":
            self.open_table(self._tab)
            self._in_hidden_group = False
        elif tag in _ROW_GROUPS:
            self._in_hidden_group = self._is_hidden(given)
        elif tag == "tr":
            self.open_row(hidden=self._in_hidden_group or self._is_hidden(given))
        elif tag in ("td", "th"):
            self.open_cell(_span(given.get("rowspan", "")), _span(given.get("colspan", "")))
            self._stored = given.get("x:num") or given.get("sdval", "")  # Excel and LibreOffice write these.
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag in ("style", "script"):
            self._code = tag

    def handle_data(self, data: str) -> None:
        if self._code == "style":
            self._hiding |= _hiding_classes(data)
        elif not self._code:
            super().handle_data(data)

    def handle_endtag(self, tag: str) -> None:
        self._code = ""
        self._in_hidden_group &= tag not in _ROW_GROUPS
        if tag in ("td", "th", "table"):
            self.close_cell()

    def cell_of(self, text: str) -> Cell:
        """Return the number that is stored beside a text that rounds it, and otherwise the text."""
        if re.fullmatch(r"[\d.]{1,20}(?:[eE][-+]?\d\d?)?", self._stored) and re.fullmatch(r"(?!0\d)[\d.,' ]+", text):
            with suppress(ValueError):
                return shown_cell(float(self._stored), text) or text
        return text

    def _is_hidden(self, given: dict[str, str]) -> bool:
        by_class = not self._hiding.isdisjoint(given.get("class", "").split())
        return "hidden" in given or by_class or _HIDES.search(given.get("style", "")) is not None


def _span(text: str) -> int:
    return max(int(text), 1) if text.strip().isdecimal() else 1
