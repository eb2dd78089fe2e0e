"""`language` and `timezone`: a plant's language and time zone."""

from __future__ import annotations

from dataclasses import replace

from bot.commands.command import Command
from bot.commands.turn import CommandError, Turn
from bot.store.records import Preferences
from bot.zones import find_zone, near_zones
from planning.names import fold

_LANGUAGES = {
    "en": ("en", "eng", "english", "ingles"),
    "pt-BR": ("pt", "ptbr", "br", "portugues", "portuguese", "brasileiro", "brazilian"),
}


def set_zone(turn: Turn, zone: str) -> None:
    """Store the plant's time zone, given by its IANA name."""
    turn.store.put(replace(turn.store.get(Preferences), timezone=zone))


def _language(turn: Turn, words: str) -> None:
    if words:
        first = "".join(fold(words.replace("-", " ").replace("_", " ")).split()[:1]).strip(".!")
        language = next((code for code, names in _LANGUAGES.items() if first in names), None)
        if language is None:
            raise CommandError("schedule.unknown_language", words=words[:60])
        turn.store.put(replace(turn.store.get(Preferences), language=language))
    turn.say("schedule.speaking")


def _timezone(turn: Turn, words: str) -> None:
    if words:
        # "fuso horário X" is routed by its first word, which leaves the second one here.
        zone = find_zone(fold(words).removeprefix("horario").strip(" ."))
        if zone is None:
            raise CommandError("schedule.unknown_zone", words=words[:60], near=near_zones(words))
        set_zone(turn, zone)
    turn.say("schedule.zone", zone=turn.zone.key, now=turn.now.astimezone(turn.zone))


COMMANDS = (
    Command("language", ("idioma", "língua", "lang"), _language, "schedule.help_language", "setting"),
    Command("timezone", ("fuso-horário", "fuso", "tz"), _timezone, "schedule.help_timezone", "setting"),
)
