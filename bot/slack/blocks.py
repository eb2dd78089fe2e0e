"""Converting a `Message` to Slack's Block Kit.

Text goes only into elements that Slack does not parse, so nothing but a `mention` span can notify anyone.
"""

from __future__ import annotations

import re
from functools import partial

from bot.message import Block, Bullets, Button, Buttons, Line, Message, Picker, Span, Table, Text
from bot.render.plain import block_text, shorten, table_text
from bot.slack.api import Json

MOST_ROWS = 100
MOST_BUTTONS = 25
MOST_OPTIONS = 100
_MOST_TEXT = 3900  # msg_too_long has been seen just above 4000
_MOST_COLUMNS = 20
_CELL = 80
_UNWRAPPED_CELL = 20
_PAGE_ROWS = 15
_PHONE_COLUMNS = 36  # the characters of fixed-width text that fit on a phone without wrapping
_ID = re.compile(r"[A-Z][A-Z0-9_]+")

clip = partial(shorten, end_share=0.25)  # Slack's limits are generous, so most of the room goes to the beginning


def to_blocks(message: Message, native: bool = True, sortable: bool = True) -> list[Json]:
    """Convert a message that `split` has made to fit.

    A table with a caption is sortable. Without `sortable` it is a table like any other, and without `native` every
    table becomes fixed-width text.
    """
    tables = {
        place: block
        for place, block in enumerate(message.blocks)
        if native and isinstance(block, Table) and block.rows and 0 < len(block.numeric) <= _MOST_COLUMNS
    }
    real = {n: _data_table(table) for n, table in tables.items() if sortable and table.caption and table.rows[1:]}
    # Slack may allow only one plain table. It scrolls where fixed-width text would wrap, so a wide table gets it.
    wide = [place for place, table in tables.items() if place not in real and _wraps_on_a_phone(table)]
    real |= {place: _table(tables[place]) for place in (wide if wide or real else list(tables))[:1]}
    blocks = (real.get(place) or _block(block) for place, block in enumerate(message.blocks))
    return [block for block in blocks if block]


def layouts(message: Message) -> list[list[Json]]:
    """Return the different ways to show a message as blocks, best first. Each is for when Slack refuses the last."""
    ways = to_blocks(message), to_blocks(message, sortable=False), to_blocks(message, native=False)
    return [way for n, way in enumerate(ways) if way not in ways[:n]]


def summary(message: Message) -> str:
    """Return the top-level text. Notifications show its beginning, and screen readers read nothing else."""
    words = message.without_buttons()
    return unformatted(words if words.blocks else message)


def unformatted(message: Message) -> str:
    """Return the whole message as escaped text, for when Slack refuses its blocks."""
    text = escape(_plain(message)) or "…"
    return text if len(text) <= _MOST_TEXT else re.sub(r"&\w*$", "", text[:_MOST_TEXT]) + "…"


def escape(text: str) -> str:
    """Escape the characters with which Slack's plain `text` field could make a link or a mention."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def label(text: str, most: int) -> Json:
    """Return a plain-text element of at most `most` characters. It is never empty, which Slack would refuse."""
    return {"type": "plain_text", "text": clip(text, most) or "…", "emoji": False}


def _plain(message: Message) -> str:
    lines = (
        "\n".join(" | ".join(row) for row in _clipped(block).rows) if isinstance(block, Table) else block_text(block)
        for block in message.blocks
    )
    return "\n".join(filter(None, lines))


def _wraps_on_a_phone(table: Table) -> bool:
    return max(map(len, table_text(table).split("\n"))) > _PHONE_COLUMNS


def _block(block: Block) -> Json | None:
    if isinstance(block, Text):
        return _text(block) if any(span.text.strip() for span in block.spans) else None
    if isinstance(block, Bullets):
        items = [_section(item) for item in block.items if any(span.text for span in item)]
        return _rich({"type": "rich_text_list", "style": "bullet", "elements": items}) if items else None
    if isinstance(block, Table):
        text = table_text(_clipped(block)) if block.rows else ""
        return _rich({"type": "rich_text_preformatted", "elements": [_span(Span(text))]}) if text.strip() else None
    if isinstance(block, Buttons):
        # Leave out a button whose command is too long for Slack, because a shortened command would do something else.
        buttons = [_button(button, n) for n, button in enumerate(block.buttons) if len(button.command) <= 2000]
        return {"type": "actions", "elements": buttons} if buttons else None
    if isinstance(block, Picker):
        return _picker(block)
    return {"type": "divider"}


def _text(block: Text) -> Json:
    """Convert a text block. Headings and notes use Slack's own blocks, unless they are too long or mention someone."""
    words = "".join(f"“{span.text}”" if span.style == "code" else span.text for span in block.spans)
    has_ids = any(span.style in {"mention", "channel"} for span in block.spans)
    if block.kind == "heading":
        if len(words) <= 150 and not has_ids:
            return {"type": "header", "text": label(words, 150)}
        return _rich(_section(tuple(Span(s.text, "bold") if s.style == "plain" else s for s in block.spans)))
    if block.kind == "note" and len(words) <= 2000 and not has_ids:
        return {"type": "context", "elements": [label(words, 2000)]}
    return _rich(_section(block.spans))


def _rich(element: Json) -> Json:
    return {"type": "rich_text", "elements": [element]}


def _section(spans: Line) -> Json:
    return {"type": "rich_text_section", "elements": [_span(span) for span in spans if span.text]}


def _span(span: Span) -> Json:
    if span.style in {"mention", "channel"} and _ID.fullmatch(span.text):
        kind = "channel" if span.style == "channel" else "usergroup" if span.text.startswith("S") else "user"
        return {"type": kind, f"{kind}_id": span.text}
    if span.style in {"bold", "italic", "code"}:
        return {"type": "text", "text": span.text, "style": {span.style: True}}
    return {"type": "text", "text": span.text}


def _clipped(table: Table) -> Table:
    return Table(tuple(tuple(clip(cell, _CELL) for cell in row) for row in table.rows), table.numeric)


def _cells(table: Table) -> list[list[str]]:
    # One empty cell would make Slack refuse the whole message.
    return [[cell.strip() or "–" for cell in row] for row in _clipped(table).rows]


def _data_table(table: Table) -> Json:
    rows: list[list[Json]] = [[{"type": "raw_text", "text": cell} for cell in row] for row in _cells(table)]
    # Slack sorts a column by number only if all its cells are numbers, so one that has none counts as 0.
    for column, keys in enumerate(zip(*table.keys[1:], strict=True)):
        if any(key is not None for key in keys):
            for row, key in zip(rows[1:], keys, strict=True):
                row[column] |= {"type": "raw_number", "value": round(key or 0, 4)}
    return {"type": "data_table", "caption": clip(table.caption, _CELL), "page_size": _PAGE_ROWS, "rows": rows}


def _table(table: Table) -> Json:
    rows = _cells(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return {
        "type": "table",
        "column_settings": [
            {"align": "right"} if numeric else {"is_wrapped": width > _UNWRAPPED_CELL}
            for numeric, width in zip(table.numeric, widths, strict=True)
        ],
        "rows": [[{"type": "raw_text", "text": cell} for cell in row] for row in rows],
    }


def _button(button: Button, place: int) -> Json:
    element = {
        "type": "button",
        "action_id": f"{'form' if button.form else 'run'}:{place}",
        "text": label(button.label, 75),
        "value": button.form or button.command or "help",
    }
    return element | ({"style": button.style} if button.style in {"primary", "danger"} else {})


def _picker(picker: Picker) -> Json | None:
    """Convert a picker. As with buttons, an option whose command is too long for Slack is left out."""
    labels = {option.command: option.label for option in picker.options if 0 < len(option.command) <= 150}
    options = [{"text": label(text, 75), "value": command} for command, text in labels.items()]
    select = {"type": "static_select", "action_id": "run:0", "placeholder": label(picker.label, 150)}
    return {"type": "actions", "elements": [select | {"options": options}]} if options else None
