"""A message as plain text: for the terminal, for notifications, and for when Slack refuses blocks."""

from bot.message import Block, Bullets, Buttons, Line, Message, Picker, Table, Text

_SIGNS = {"mention": "@{}", "channel": "#{}", "code": "`{}`"}


def shorten(text: str, most: int, end_share: float = 0.5) -> str:
    """Cut `text` to at most `most` characters by putting an ellipsis in its middle.

    Article codes differ at both ends, so both are kept. The end gets `end_share` of the characters.
    """
    if len(text) <= most:
        return text
    end = int(most * end_share)
    return f"{text[: most - end - 1]}…{text[len(text) - end :]}"


def line_text(spans: Line) -> str:
    """Return one line as text, with signs such as `@` and backticks in place of its styles."""
    return "".join(_SIGNS.get(span.style, "{}").format(span.text) for span in spans)


def table_text(table: Table) -> str:
    """Lay a table out in fixed-width columns."""
    widths = [max(map(len, column)) for column in zip(*table.rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if numeric else cell.ljust(width)
            for cell, width, numeric in zip(row, widths, table.numeric, strict=True)
        ).rstrip()
        for row in table.rows
    )


def block_text(block: Block) -> str:
    """Return one block as text. A button becomes the command to type, and one that opens a form is left out."""
    if isinstance(block, Text):
        return line_text(block.spans)
    if isinstance(block, Bullets):
        return "\n".join(f"• {line_text(item)}" for item in block.items)
    if isinstance(block, Table):
        return table_text(block)
    if isinstance(block, Buttons):
        return "  ".join(f"[{button.label}: {button.command}]" for button in block.buttons if button.command)
    if isinstance(block, Picker):
        return "\n".join(f"[{option.label}: {option.command}]" for option in block.options)
    return "─" * 20


def plain_text(message: Message, *, spaced: bool = False) -> str:
    """Return the message as text. `spaced` puts an empty line after each block, unless it is a bold lead-in."""
    text = ""
    for block in message.blocks:
        if shown := block_text(block):
            introduces = isinstance(block, Text) and all(span.style == "bold" for span in block.spans)
            text += shown + ("\n\n" if spaced and not introduces else "\n")
    return text.rstrip("\n")
