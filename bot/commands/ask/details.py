"""`details`: the figures that a what-if's answer leaves out."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice
from typing import ClassVar

from bot.commands.ask.compare import post_comparison
from bot.commands.command import Command
from bot.commands.lookup import numbered_plan
from bot.commands.plan.plans import post_plan
from bot.commands.turn import Turn
from bot.message import Message
from bot.store.plants import PlantStore

MOST_DETAILS = 20


@dataclass(frozen=True)
class WhatIfDetails:
    """The long answers of a conversation's latest what-ifs, by their numbers, newest first."""

    document: ClassVar[str] = "whatif_details"

    messages: dict[int, Message] = field(default_factory=dict)


def remember_details(store: PlantStore, number: int, message: Message) -> None:
    older = (each for each in store.get(WhatIfDetails).messages.items() if each[0] != number)
    store.put(WhatIfDetails({number: message, **dict(islice(older, MOST_DETAILS - 1))}))


def _details(turn: Turn, words: str) -> None:
    """Without a number it is the latest what-if. An old one is compared afresh, and any other plan is shown."""
    known = turn.store.get(WhatIfDetails).messages
    record = numbered_plan(turn, words.strip(" ?") or str(next(iter(known), "")))
    if message := known.get(record.number):
        turn.post(message)
    elif record.kind == "whatif" and record.base and (base := turn.store.plan(record.base)):
        post_comparison(turn, base, record)
    else:
        post_plan(turn, record, turn.store.plant_of(record))


COMMANDS = (Command("details", ("detalhes",), _details, "whatif.help_details"),)
