"""Cutting a message into parts that Slack accepts, both as blocks and as plain text."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from bot.message import Block, Bullets, Buttons, Line, Message, Picker, Span, Table, Text
from bot.slack.blocks import MOST_BUTTONS, MOST_OPTIONS, MOST_ROWS, to_blocks, unformatted

_LONGEST_LINE = 600
_LARGEST_BLOCK = 10_000
_LEADING_ROWS = 12


class _SizeLimits(NamedTuple):
    """The most that fits in one place: blocks, characters of text in them, and bytes of the top-level text."""

    blocks: int
    shown: int
    text: int | None = None

    def holds(self, message: Message) -> bool:
        for block in message.blocks:
            if isinstance(block, Table) and len(block.rows) > MOST_ROWS:
                return False
            if isinstance(block, Buttons) and len(block.buttons) > MOST_BUTTONS:
                return False
            if isinstance(block, Picker) and len(block.options) > MOST_OPTIONS:
                return False
        sizes = [_length(block) for block in to_blocks(message, native=False)]  # the longest form, for its padding
        if len(sizes) > self.blocks or sum(sizes) > self.shown or max(sizes, default=0) > _LARGEST_BLOCK:
            return False
        return self.text is None or len(unformatted(message).encode(errors="replace")) <= self.text


# Slack has been seen to refuse 11,341 characters of text in blocks. The margins leave room for the page number and a
# note on delivery.
_POST = _SizeLimits(blocks=47, shown=10_600, text=3600)
_HOME = _SizeLimits(blocks=98, shown=20_000)


class _Piece(NamedTuple):
    """The smallest part that can move: line, row, button or option `place` of the message's block `origin`."""

    origin: int
    place: int
    block: Block


def split(message: Message) -> list[Message]:
    """Split a message into numbered parts that each fit in one post.

    The first part gets the headline, the top of the first table, and the first buttons and picker. The rest follows in
    order.
    """
    if _POST.holds(message):
        return [message]
    pieces = _cut_up(message)
    part: list[_Piece] = []
    for piece in _leading(pieces):
        if not part or _POST.holds(_join([*part, piece])):
            part.append(piece)
    leading, parts = set(part), []
    for piece in (piece for piece in pieces if piece not in leading):
        if not _POST.holds(_join([*part, piece])):
            carried = _introduction(part, piece) if part[-1] not in leading else []
            parts.append(_join(part[: len(part) - len(carried)]))
            part = carried
        part.append(piece)
    parts.append(_join(part))
    if len(parts) == 1:
        return parts
    return [part + _note(f"{n}/{len(parts)}") for n, part in enumerate(parts, 1)]


def fit_home(message: Message) -> Message:
    """Cut off the end of a message that is too long for App Home."""
    if _HOME.holds(message):
        return message
    pieces = _cut_up(message)
    count = bisect_left(range(len(pieces)), True, key=lambda last: not _HOME.holds(_join(pieces[: last + 1])))
    return _join(pieces[:count]) + _note("…")


def _length(node: Any) -> int:
    """Count the characters of text in a block, with the values of its buttons and options."""
    if isinstance(node, dict):
        return sum(
            len(part) if key in {"text", "value"} and isinstance(part, str) else _length(part)
            for key, part in node.items()
        )
    return sum(map(_length, node)) if isinstance(node, list) else 0


def _note(text: str) -> Message:
    return Message((Text("note", (Span(text),)),))


def _cut_up(message: Message) -> list[_Piece]:
    return [
        _Piece(origin, place, piece)
        for origin, block in enumerate(message.blocks)
        for place, piece in enumerate(_pieces(block))
    ]


def _leading(pieces: Sequence[_Piece]) -> list[_Piece]:
    """Choose the pieces that belong in the first part, most important first."""
    table = next((piece.origin for piece in pieces if isinstance(piece.block, Table)), None)
    buttons = next((piece.origin for piece in pieces if isinstance(piece.block, Buttons)), None)
    picker = next((piece.origin for piece in pieces if isinstance(piece.block, Picker)), None)
    wanted = [
        *pieces[:1],
        *(piece for piece in pieces if piece.origin == buttons),
        *(piece for piece in pieces if piece.origin == table and piece.place < _LEADING_ROWS),
        *(piece for piece in pieces if piece.origin == picker),
    ]
    return list(dict.fromkeys(wanted))


def _introduction(part: Sequence[_Piece], following: _Piece) -> list[_Piece]:
    """Return the part's last line if it introduces the table, list or buttons that open the next part."""
    last = part[-1]
    introduces = isinstance(last.block, Text) and last.place == 0 and not isinstance(following.block, Text)
    return [last] if len(part) > 1 and introduces and _POST.holds(_join([last, following])) else []


def _pieces(block: Block) -> Iterator[Block]:
    if isinstance(block, Text):
        yield from (Text(block.kind, line) for line in _lines(block.spans))
    elif isinstance(block, Bullets):
        yield from (Bullets((line,)) for item in block.items for line in _lines(item))
    elif isinstance(block, Table) and len(block.rows) > 1:
        for n, row in enumerate(block.rows[1:], 1):
            yield replace(block, rows=(block.rows[0], row), keys=block.keys[:1] + block.keys[n : n + 1])
    elif isinstance(block, Buttons):
        yield from (Buttons((button,)) for button in block.buttons)
    elif isinstance(block, Picker):
        yield from (Picker(block.label, (option,)) for option in block.options)
    else:
        yield block


def _lines(spans: Line) -> Iterator[Line]:
    """Break the spans into lines that are short enough for any post, however much of them needs escaping."""
    line: list[Span] = []
    for span in spans:
        for start in range(0, len(span.text), _LONGEST_LINE):
            cut = Span(span.text[start : start + _LONGEST_LINE], span.style)
            if len(line) >= 60 or sum(len(other.text) for other in line) + len(cut.text) > _LONGEST_LINE:
                yield tuple(line)
                line = []
            line.append(cut)
    yield tuple(line)


def _join(pieces: Sequence[_Piece]) -> Message:
    ordered = sorted(pieces, key=lambda piece: (piece.origin, piece.place))
    return Message(
        tuple(_whole([piece.block for piece in group]) for _, group in groupby(ordered, key=lambda piece: piece.origin))
    )


def _whole(blocks: Sequence[Block]) -> Block:
    """Put pieces of one block together again."""
    first = blocks[0]
    if isinstance(first, Text):
        return Text(first.kind, tuple(span for block in blocks if isinstance(block, Text) for span in block.spans))
    if isinstance(first, Bullets):
        return Bullets(tuple(block.items[0] for block in blocks if isinstance(block, Bullets)))
    if isinstance(first, Buttons):
        return Buttons(tuple(block.buttons[0] for block in blocks if isinstance(block, Buttons)))
    if isinstance(first, Picker):
        return Picker(first.label, tuple(block.options[0] for block in blocks if isinstance(block, Picker)))
    if isinstance(first, Table) and len(blocks) > 1:
        tables = [block for block in blocks if isinstance(block, Table)]
        rows = (first.rows[0], *(table.rows[1] for table in tables))
        return replace(first, rows=rows, keys=first.keys[:1] + tuple(row for table in tables for row in table.keys[1:]))
    return first
