"""A machine's spells: days in a row on which it has the same article and does the same."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from planning.running.machine_days import ScheduledDay
from planning.running.past import DAY


@dataclass(frozen=True)
class Spell:
    """Unlike a run, a spell ends where the machine stops, idles or changes colour."""

    machine: str
    article: str
    doing: Literal["working", "down", "idle", "colour_change"]
    first: date
    last: date
    good_t: float

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


def spells_of(days: Iterable[ScheduledDay]) -> list[Spell]:
    """Join machine-days, which come by date, into spells. Those come by their first day."""
    spells: list[Spell] = []
    places: dict[tuple[str, str, str, date], int] = {}
    for each in days:
        spell = Spell(each.machine, each.article, each.state, each.date, each.date, each.good_t)
        if each.changing and each.state == "working":
            spell = replace(spell, doing="colour_change")
        place = places.get((each.machine, each.article, spell.doing, each.date - DAY), len(spells))
        if place == len(spells):
            spells.append(spell)
        else:
            spells[place] = replace(spells[place], last=each.date, good_t=spells[place].good_t + each.good_t)
        places[each.machine, each.article, spell.doing, each.date] = place
    return spells
