"""`language`, `timezone` and `units`: how the replies about a plant speak."""

from __future__ import annotations

import re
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
_UNITS = {
    "": "t ton tons tonne tonnes tonelada toneladas",
    "bottles": "bottle bottles piece pieces pcs jar jars garrafa garrafas peca pecas frasco frascos pote potes",
    "pallets": "pallet pallets palete paletes palet palets palette palettes pallete palletes plt",
}
_FILLER = {"in", "to", "of", "please", "em", "para", "de", "medida", "por", "favor"}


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


def _units(turn: Turn, words: str) -> None:
    """Show or set the unit that replies count in, and name the articles that cannot be counted in it."""
    if typed := set(re.findall(r"\w+", fold(words))) - _FILLER:
        units = next((name for name, spellings in _UNITS.items() if typed <= set(spellings.split())), None)
        if units is None:
            raise CommandError("units.unknown", words=words[:60])
        turn.store.put(replace(turn.store.get(Preferences), units=units))
    turn.say("units.chosen", unit=turn.store.get(Preferences).units, articles=turn.store.draft().articles or ())


COMMANDS = (
    Command("language", ("idioma", "língua", "lang"), _language, "schedule.help_language", "setting"),
    Command("timezone", ("fuso-horário", "fuso", "tz"), _timezone, "schedule.help_timezone", "setting"),
    Command("units", ("unidades", "unidade", "unit"), _units, "units.help", "setting"),
)
