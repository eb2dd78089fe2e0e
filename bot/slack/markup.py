"""Recovering what a person typed from the markup that Slack wraps it in."""

from __future__ import annotations

import re
from typing import NamedTuple

_TAG = re.compile(r"<([^<>|]*)(?:\|([^<>]*))?>")
_LITERAL = re.compile(r'```(.+?)```|`([^`\n]+)`|("[^"\n]*"|“[^“”\n]*”)', re.DOTALL)
# A lone * is a wildcard and A_1 is a name, so a style sign counts only as one of a pair around whole words.
_STYLE = re.compile(r"(?<![\w*~])([*_~])(?=[^\s,;])((?:(?!\1\W|\1$).){1,300}?)(?<=\S)\1(?![\w*~])")
_EMOJI = re.compile(r"(?<![\w:])(?::(?:[a-z][\w+-]*|[+-]1):)+(?![\w:])")
_COURTESY = re.compile(r"\b(please|pls|thanks|thank you|por favor|pfv?|obrigad[oa]|valeu)\b", re.IGNORECASE)
_QUOTE_MARK = re.compile(r"^&gt; ?", re.MULTILINE)
_SPACES = str.maketrans("\u00a0\u202f\u2009", "   ", "\u200b\u2060\ufeff")


class Unwrapped(NamedTuple):
    """The text as it was typed, and the ids of the users, groups and channels that it really mentions."""

    text: str
    mentions: tuple[str, ...]
    channels: tuple[str, ...]


def mention_of(user: str) -> re.Pattern[str]:
    """Return a pattern that matches a mention of that user."""
    return re.compile(rf"<@{re.escape(user)}(?:\|[^<>]*)?>")


def addressed_to(text: str, user: str) -> str:
    """Return the words after the mention of `user`, or those before it if nothing but a courtesy follows."""
    before, *after = mention_of(user).split(text)
    if not after:
        return text
    if not re.search(r"\w", _COURTESY.sub("", _EMOJI.sub("", words := " ".join(after)))):
        return before.rstrip(" ,") + "?" * ("?" in words and "?" not in before) if before.strip() else words
    # In "*@glassplan solve*" the style opens before the mention, so that sign has to be kept.
    return (
        before.strip() + words.lstrip(" :,\u00a0") if before.strip() in {"*", "_", "`"} else words.lstrip(" :,\u00a0")
    )


def unwrap(text: str) -> Unwrapped:
    """Remove Slack's markup. A link becomes its label, and a mention becomes `@ID` or `#ID`.

    Entities such as `&lt;` are decoded last, so that typed text can never turn into a mention.
    """
    mentions: list[str] = []
    channels: list[str] = []

    def untag(tag: re.Match[str]) -> str:
        target, label = tag[1], tag[2]
        if target.startswith(("@", "!subteam^")):
            mentions.append(target.removeprefix("@").removeprefix("!subteam^"))
            return f"@{mentions[-1]}"
        if target.startswith("#"):
            channels.append(target[1:])
            return target
        return label or (f"@{target[1:]}" if target.startswith("!") else target)

    text = _unstyle(_TAG.sub(untag, _QUOTE_MARK.sub("", text.translate(_SPACES).strip())))
    return Unwrapped(_unescape(text).strip(), tuple(dict.fromkeys(mentions)), tuple(dict.fromkeys(channels)))


def unlinked(text: str) -> str:
    """Turn links back into their labels and decode entities, but leave every other character as it is."""
    return _unescape(_TAG.sub(lambda tag: tag[2] or tag[1], text))


def _unescape(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def _unstyle(text: str) -> str:
    """Remove backticks, style signs and emoji, except inside code and quotes, where they may be part of a name."""
    text = text.replace("\0", "")
    literals = iter(["".join(found) for found in _LITERAL.findall(text)])
    text = _EMOJI.sub("", _LITERAL.sub("\0", text))
    for _ in range(3):  # bold, italic and struck through can nest
        text = _STYLE.sub(r"\2", text)
    return re.sub("\0", lambda _: next(literals), text)
