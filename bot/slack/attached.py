"""Finding the data that came with a message: its files, pasted cells, and those of the messages that it forwards."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from bot.slack.api import Json
from bot.slack.files import file_ref
from bot.slack.markup import unlinked
from bot.transport import FileRef, pack
from planning.files.headers import is_heading

PASTED = "Ctrl+V"  # what pasted cells are called, in any language, where a file's name would stand
_FENCED = re.compile(r"```(.*?)```", re.DOTALL)
_TABBED = re.compile(r"^[^\t\n]*\t.*", re.MULTILINE)
_MOST_HEADERS = 30
_LONGEST_HEADER = 60


def attached(message: Json, bot_user: str, addressed: bool = True) -> tuple[FileRef, ...]:
    """List a message's files, with each table of pasted cells as one more.

    The bot's own tables are answers, and never data. Unless the message is `addressed` to the bot, neither are the
    bot's own files, nor those of a message that it merely links to.
    """
    files: dict[str, FileRef] = {}
    tables: list[str] = []
    for part in (message, *(message.get("attachments") or ())):
        own = bot_user in (part.get("user"), part.get("author_id"))
        if not addressed and (own or (part.get("is_msg_unfurl") and not part.get("is_share"))):
            continue
        for file in map(file_ref, part.get("files") or ()):
            files.setdefault(file.id or file.url, file)
        if not own:
            nested = ("blocks",) if part is message else ("blocks", "message_blocks", "attachments")
            tables += map(_as_text, _tables([part.get(key) for key in nested]))
            tables += map(unlinked, take_tables(part.get("text") or "")[1])
    pasted = (
        FileRef(f"{PASTED} {n}" if n > 1 else PASTED, packed=pack(text.encode(errors="replace")))
        for n, text in enumerate(dict.fromkeys(filter(str.strip, tables)), 1)
    )
    return (*files.values(), *pasted)


def take_tables(text: str) -> tuple[str, list[str]]:
    """Split a message's text into its other words and the tables in it: rows with tabs, or CSV in a code block.

    Only rows under a known header count, since a command may have several lines too.
    """
    tables = []

    def take(block: re.Match[str]) -> str:
        first, _, rest = block[1].strip().partition("\n")
        if rest and _is_header(re.split("[\t;,]", first)):
            tables.append(block[1].strip("\n"))
            return "\n"
        return block[0]

    text = _FENCED.sub(take, text)
    rows = list(_TABBED.finditer(text))
    for row in rows[:-1][:3]:  # a title may stand above the header
        first, *others = row[0].split("\t")
        # The header may begin on the command's own line.
        starts = [word.start() for word in re.finditer(r"\S+", first) if len(first) - word.start() < _LONGEST_HEADER]
        start = next((at for at in starts if is_heading(first[at:])), 0)
        if _is_header([first[start:], *others]):
            begin, end = row.start() + start, rows[-1].end()
            return f"{text[:begin]}\n{text[end:]}", [*tables, text[begin:end]]
    return text, tables


def _is_header(cells: list[str]) -> bool:
    return sum(is_heading(cell.strip(' "*')) for cell in cells[:_MOST_HEADERS] if len(cell) < _LONGEST_HEADER) > 1


def _tables(node: Any) -> Iterator[Json]:
    """Yield the table blocks that are nested anywhere in a JSON value."""
    if isinstance(node, dict) and node.get("type") == "table":
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _tables(child)


def _as_text(table: Json) -> str:
    text = io.StringIO()
    rows = ([_shown(cell or {}) for cell in row or ()] for row in table.get("rows") or ())
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(row if any(row) else () for row in rows)
    return text.getvalue()


def _shown(node: Json) -> str:
    """Return a cell as people see it. A number's `value` is only Slack's guess at a text such as 1.200."""
    if "elements" in node:
        return (" " if node.get("type") == "rich_text" else "").join(map(_shown, node["elements"]))
    if node.get("type") == "emoji":
        return f":{node.get('name', '')}:"
    keys = ("text", "value", "url", "fallback", "user_id", "channel_id")
    return next((str(node[key]) for key in keys if node.get(key) not in (None, "")), "")
