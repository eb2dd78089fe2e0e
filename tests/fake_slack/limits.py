"""Block Kit's limits, from Slack's documentation and from public bug reports. Shares no code with the bot."""

import json

from tests.fake_slack.workspace import Refusal, walk, words

MOST_BLOCKS_TEXT = 11_340  # undocumented: 11,341 characters of text have been refused
_BLOCKS = {"actions", "context", "divider", "header", "image", "input", "rich_text", "section"}
_TABLES = {"table", "data_table"}
_TEXT = {"header": 150, "section": 3000, "button": 75}
_ELEMENTS = {"actions": 25, "context": 10}
_STRINGS = {"block_id": 255, "action_id": 255, "callback_id": 255, "private_metadata": 3000}


def check_message(text, blocks, unknown=frozenset()):
    """Refuse what Slack would. `unknown` are the kinds of block that this workspace does not take."""
    if not text and not blocks:
        raise Refusal("no_text")
    if len(text) > 4000:
        raise Refusal("msg_too_long")
    try:
        _check_blocks([block for block in blocks if block["type"] in _TABLES], 50, banned=unknown)
    except Refusal as refusal:
        raise Refusal("invalid_attachments", refusal.detail) from None  # Slack keeps a table as an attachment
    _check_blocks(blocks, 50, banned={"input", *unknown})
    if len(words(blocks)) > MOST_BLOCKS_TEXT:
        raise Refusal("msg_blocks_too_long")


def check_view(view, unknown=frozenset()):
    try:
        modal = view["type"] == "modal"
        _check_blocks(view["blocks"], 100, banned=_TABLES | unknown if modal else unknown)
        _check_node(view)
        _need(len(json.dumps(view)) <= 250_000, "view too large")
        _need(not modal or "title" in view, "a modal needs a title")
        _need("submit" in view or all(block["type"] != "input" for block in view["blocks"]), "inputs need a submit")
        for key in view.keys() & {"title", "submit", "close"}:
            _label(view[key], 24)
    except Refusal as refusal:
        raise Refusal("invalid_arguments", refusal.detail) from None


def _need(holds, detail):
    if not holds:
        raise Refusal("invalid_blocks", detail)


def _label(text, most):
    _need(text["type"] == "plain_text" and len(text["text"]) <= most, f"{text} must be plain text of {most} at most")


def _unique(values, what):
    _need(len(values) == len(set(values)), f"repeated {what}")


def _check_blocks(blocks, most, banned):
    _need(len(blocks) <= most, f"more than {most} blocks")
    kinds = [block["type"] for block in blocks]
    _need(set(kinds) <= (_BLOCKS | _TABLES) - banned, f"unsupported block among {set(kinds)}")
    _need(kinds.count("table") <= 1, "only_one_table_allowed")
    _unique([block["block_id"] for block in blocks if "block_id" in block], "block_id")
    for block in blocks:
        _unique([node["action_id"] for node in walk(block) if "action_id" in node], "action_id")
    for node in walk(blocks):
        _check_node(node)


def _check_node(node):
    kind = node.get("type")
    for key, most in _STRINGS.items():
        _need(len(node.get(key, "")) <= most, f"{key} too long")
    if kind in {"plain_text", "mrkdwn", "text", "raw_text"}:
        _need(0 < len(node["text"]) <= (3000 if kind in {"plain_text", "mrkdwn"} else 12_000), f"{kind} length")
    if kind in _TEXT and "text" in node:
        _need(len(node["text"]["text"]) <= _TEXT[kind], f"{kind} text too long")
    if "elements" in node:
        _need(0 < len(node["elements"]) <= _ELEMENTS.get(kind, 10**6), f"number of elements in {kind}")
    if "label" in node:
        _label(node["label"], 2000 if kind == "input" else 75)
    if "options" in node:
        _need(0 < len(node["options"]) <= 100, "number of options")
        _unique([option["value"] for option in node["options"]], "option")
        for option in node["options"]:
            _label(option["text"], 75)
            _need(0 < len(option["value"]) <= 150, "option value")
    if kind == "static_select":
        _need(("options" in node) != ("option_groups" in node), "a select has options or groups of them")
        if "placeholder" in node:
            _label(node["placeholder"], 150)
    if kind == "button":
        _need(0 < len(node.get("value", "-")) <= 2000, "button value")
        _need(node.get("style", "primary") in {"primary", "danger"}, "button style")
    if kind == "file_input":
        _need(1 <= node.get("max_files", 10) <= 10, "max_files")
    if kind == "image":
        _need("slack_file" not in node, "invalid slack file")  # as for a second or so after an upload
    if kind == "raw_number":
        _need(isinstance(node["value"], int | float) and node["text"], "a number has a value and a text")
    if kind == "data_table":
        _need(node.keys() <= {"type", "block_id", "caption", "rows", "page_size", "row_header_column_index"}, "keys")
        _need(node["caption"] and 1 <= node.get("page_size", 5) <= 100, "caption and page_size")
        _need(len(node["rows"]) > 1 and len(set(map(len, node["rows"]))) == 1, "a header and rows of its length")
    if kind in _TABLES:
        cells = [words(cell) for row in node["rows"] for cell in row]
        _need(0 < len(node["rows"]) <= 100 and max(map(len, node["rows"])) <= 20, "table size")
        _need(all(cell.strip() for cell in cells), "empty cell")
        _need(sum(map(len, cells)) <= 10_000, "table text too long")
