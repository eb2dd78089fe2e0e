"""What a person typed, recovered from the markup that Slack wraps it in."""

from __future__ import annotations

import re
from typing import NamedTuple

_TAG = re.compile(r"<([^<>|]*)(?:\|([^<>]*))?>")
_LITERAL = re.compile(r'```(.+?)```|`([^`\n]+)`|("[^"\n]*"|“[^“”\n]*”)', re.DOTALL)
# A lone * is a wildcard and A_1 is a name, so a sign counts only as one of a pair around whole words.
_STYLE = re.compile(r"(?<![\w*~])([*_~])(?=[^\s,;])((?:(?!\1\W|\1$).){1,300}?)(?<=\S)\1(?![\w*~])")
_QUOTE_MARK = re.compile(r"^&gt; ?", re.MULTILINE)
_SPACES = str.maketrans("\u00a0\u202f\u2009", "   ", "\u200b\u2060\ufeff")


class Unwrapped(NamedTuple):
    text: str
    mentions: tuple[str, ...]
    channels: tuple[str, ...]


def mention_of(user: str) -> re.Pattern[str]:
    return re.compile(rf"<@{re.escape(user)}(?:\|[^<>]*)?>")


def addressed_to(text: str, user: str) -> str:
    """The words after the mention of `user`, or those before it if nothing follows."""
    before, *after = mention_of(user).split(text)
    if not after:
        return text
    if not re.search(r"\w", words := " ".join(after)):
        return before
    # "*@glassplan solve*": the style opens before the mention.
    return (
        before.strip() + words.lstrip(" :,\u00a0") if before.strip() in {"*", "_", "`"} else words.lstrip(" :,\u00a0")
    )


def unwrap(text: str) -> Unwrapped:
    """Links become their label, and mentions `@ID` or `#ID`. Entities are undone last, so they never make a tag."""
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
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    return Unwrapped(text.strip(), tuple(dict.fromkeys(mentions)), tuple(dict.fromkeys(channels)))


def _unstyle(text: str) -> str:
    """Without ticks and style signs, except inside code and quotes, where they are part of a name."""
    text = text.replace("\0", "")
    literals = iter(["".join(found) for found in _LITERAL.findall(text)])
    text = _LITERAL.sub("\0", text)
    for _ in range(3):  # bold, italic and struck through can nest
        text = _STYLE.sub(r"\2", text)
    return re.sub("\0", lambda _: next(literals), text)
