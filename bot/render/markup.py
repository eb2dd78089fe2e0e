"""Parses the tags that templates write into a `Message`. Jinja escapes every value, so a user's text is never a tag.

Blocks: `<h>`, `<p>`, `<note>`, `<li>`, `<hr>`, `<table>` with `<tr>`, `<td>` and `<td num>` (in the header row), and
`<button command="…" style="primary">` or `<button form="…">`. Neighbouring `<li>` or `<button>` form one block.
A `<table caption="…">` can be sorted. Give each of its numbers and dates as `<td sort="1250.5">` or
`<td sort="2027-03-03">`, or else they sort as text.
A picker is `<select label="…">` with an `<option command="…">` for each choice.
Inline: `<b>`, `<i>`, `<code>`, `<mention>`, `<channel>`, `<br>`. White space collapses, as in HTML.
"""

from __future__ import annotations

import math
import re
from html.parser import HTMLParser
from typing import Any

from bot.message import Block, Bullets, Button, Buttons, Divider, Line, Message, Picker, Span, Table, Text

_STYLES: dict[str, Any] = {"b": "bold", "i": "italic", "code": "code", "mention": "mention", "channel": "channel"}
_TEXTS: dict[str, Any] = {"h": "heading", "p": "paragraph", "note": "note"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_BLANKS = re.compile(r"[ \x00-\x1f\x7f-\x9f]+")  # includes control characters, which a terminal would obey


def parse(markup: str) -> Message:
    """Build the message that the markup describes. Raises `ValueError` for an unknown tag."""
    parser = _MessageBuilder()
    parser.feed(markup)
    parser.close()
    parser.paragraph()
    return Message(tuple(parser.blocks))


def _sort_key(value: str) -> float | None:
    """Return the number that a cell's `sort` stands for. A date becomes one such as 20270303."""
    if not value:
        return None
    key = float(value.replace("-", "") if _DATE.fullmatch(value) else value)
    return key if math.isfinite(key) else None


class _MessageBuilder(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[Block] = []
        self.spans: list[Span] = []
        self.styles: list[Any] = ["plain"]
        self.attributes: dict[str, str] = {}
        self.rows: list[list[str]] = []
        self.keys: list[list[float | None]] = []
        self.numeric: list[bool] = []
        self.caption = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _STYLES:
            self.styles.append(_STYLES[tag])
            return
        if tag == "br":
            self.spans = [*self.line(), Span("\n")]
            return
        self.paragraph()
        self.attributes = {name: value or "" for name, value in attrs}
        if tag == "hr":
            self.blocks.append(Divider())
        elif tag == "table":
            self.rows, self.keys, self.numeric = [], [], []
            self.caption = _BLANKS.sub(" ", self.attributes.get("caption", "")).strip()
        elif tag == "tr":
            self.rows.append([])
            self.keys.append([])
        elif tag == "select":
            self.blocks.append(Picker(self.attributes["label"], ()))
        elif tag not in {*_TEXTS, "li", "td", "button", "option"}:
            raise ValueError(f"unknown tag <{tag}> in a template")

    def handle_endtag(self, tag: str) -> None:
        last = self.blocks[-1] if self.blocks else None
        if tag in _STYLES:
            self.styles.pop()
        elif tag in _TEXTS:
            self.paragraph(_TEXTS[tag])
        elif tag == "li" and (item := self.line()):
            if isinstance(last, Bullets):
                self.blocks[-1] = Bullets((*last.items, item))
            else:
                self.blocks.append(Bullets((item,)))
        elif tag == "button":
            button = Button(self.words(), **self.attributes)
            if isinstance(last, Buttons):
                self.blocks[-1] = Buttons((*last.buttons, button))
            else:
                self.blocks.append(Buttons((button,)))
        elif tag == "option" and isinstance(last, Picker):
            self.blocks[-1] = Picker(last.label, (*last.options, Button(self.words(), **self.attributes)))
        elif tag == "td":
            self.rows[-1].append(self.words())
            self.keys[-1].append(_sort_key(self.attributes.get("sort", "")))
            if len(self.rows) == 1:
                self.numeric.append("num" in self.attributes)
        elif tag == "table":
            self.blocks.append(self.table())

    def handle_data(self, data: str) -> None:
        text = _BLANKS.sub(" ", data)
        if not self.spans or self.spans[-1].text.endswith((" ", "\n")):
            text = text.lstrip(" ")
        if text:
            self.spans.append(Span(text, self.styles[-1]))

    def table(self) -> Table:
        keys = tuple(map(tuple, self.keys)) if any(key is not None for row in self.keys for key in row) else ()
        return Table(tuple(map(tuple, self.rows)), tuple(self.numeric), caption=self.caption, keys=keys)

    def line(self) -> Line:
        """Take the spans collected so far, without trailing space."""
        spans, self.spans = self.spans, []
        if spans:
            spans[-1] = Span(spans[-1].text.rstrip(" "), spans[-1].style)
        return tuple(span for span in spans if span.text)

    def words(self) -> str:
        return "".join(span.text for span in self.line())

    def paragraph(self, kind: Any = "paragraph") -> None:
        """End the collected spans as a block of text, if there are any."""
        if spans := self.line():
            self.blocks.append(Text(kind, spans))
