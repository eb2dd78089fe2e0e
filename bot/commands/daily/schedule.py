"""`daily`: setting when the morning post goes out."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import ClassVar
from zoneinfo import ZoneInfo

from bot.commands.command import Command
from bot.commands.preferences import set_zone
from bot.commands.turn import CommandError, Turn
from bot.zones import find_zone, near_zones
from planning.names import fold
from planning.plant import EVERY_WEEKDAY
from planning.vocabulary.weekdays import read_weekdays

_OFF = ("off", "stop", "no", "none", "desligar", "desligado", "desativar", "parar", "nao")
_ON = ("on", "resume", "ligar", "ligado", "ativar", "retomar")
_TIME = re.compile(r"(?<![\w/+:.-])(\d{1,2})(?:[:h.]?(\d\d))? ?(?:min|hs?|horas?)? ?(?:([ap])\.?m\.?)?(?![\w:])")
_FILLERS = re.compile(r"\b(?:at|on|in|from|time|as|de|em|no|nos|nas|das|horario|fuso)\b")


@dataclass(frozen=True)
class PostSchedule:
    """When a conversation gets its morning post.

    Times are on the plant's wall clock and posts are counted by local date. A change to or from summer time therefore
    needs no special handling: each date has either had its post or not.
    """

    document: ClassVar[str] = "schedule"

    at: time | None = None
    weekdays: tuple[int, ...] = EVERY_WEEKDAY
    since: datetime | None = None  # when it was switched on; `None` while it is off
    closed: bool = False  # whether it was switched off because the bot could not post there
    posted: date | None = None  # the latest local date whose post was begun
    set_by: str = ""  # the id of the user who last set or resumed it

    @property
    def active(self) -> bool:
        return self.since is not None

    def next_post(self, now: datetime, zone: ZoneInfo) -> datetime | None:
        """Return the local time of the next post, or `None` if there is none. It is in the past if that is overdue."""
        if self.at is None or self.since is None:
            return None
        begun = self.since.astimezone(zone).replace(second=0, microsecond=0)
        first = max(now.astimezone(zone).date(), self.posted + timedelta(days=1) if self.posted else date.min)
        moments = (datetime.combine(first + timedelta(days=offset), self.at, zone) for offset in range(9))
        return next((each for each in moments if each.weekday() in self.weekdays and each >= begun), None)


def _daily(turn: Turn, words: str) -> None:
    schedule, text = turn.store.get(PostSchedule), fold(words).strip(" .!")
    if text in _OFF:
        schedule = replace(schedule, since=None, closed=False)
    elif text:
        if text not in _ON:
            schedule = _changed(turn, schedule, text)
        if schedule.at is None:
            raise CommandError("schedule.usage", words=words[:100])
        schedule = replace(schedule, since=schedule.since or turn.now, closed=False, set_by=turn.request.address.user)
    if text:
        turn.store.put(schedule)
    names = turn.renderer.locale.days["format"]["abbreviated"]
    turn.say(
        "schedule.state",
        schedule=schedule,
        days=[names[day].rstrip(".") for day in schedule.weekdays],
        upcoming=schedule.next_post(turn.now, turn.zone),
        unpublished=not turn.store.publications(1),
    )


def _changed(turn: Turn, schedule: PostSchedule, text: str) -> PostSchedule:
    """Read a time, weekdays and a time zone, in any order, into the schedule. A time without days means every day."""
    text = _without_zone(turn, text)
    at = None
    if found := _TIME.search(text):
        at, text = _clock_time(found), f"{text[: found.start()]} {text[found.end() :]}"
    rest = " ".join(_FILLERS.sub(" ", text).split()).strip(" ,;")
    days = read_weekdays(rest) if rest else EVERY_WEEKDAY if at is not None else schedule.weekdays
    if not days:
        last = rest.split()[-1]
        if "/" in last or last.startswith(("gmt", "utc")):
            raise CommandError("schedule.unknown_zone", words=last[:60], near=near_zones(last))
        raise CommandError("schedule.usage", words=rest[:100])
    return replace(schedule, at=schedule.at if at is None else at, weekdays=days)


def _without_zone(turn: Turn, text: str) -> str:
    """Set the plant's time zone if the text names one, and return the rest of the text."""
    words = text.split()
    for length in (3, 2, 1):  # a city may be several words
        for first in range(len(words) - length + 1):
            if zone := find_zone(" ".join(words[first : first + length]).strip(",;()")):
                set_zone(turn, zone)
                return " ".join(words[:first] + words[first + length :])
    return text


def _clock_time(found: re.Match[str]) -> time:
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
    if minute > 59 or hour > (12 if half else 23):
        raise CommandError("schedule.bad_time", words=found[0].strip())
    return time(hour % 12 + 12 * (half == "p") if half else hour, minute)


def _pause(turn: Turn, words: str) -> None:
    """Switch the schedule off because the bot can no longer post in the conversation.

    The transport passes the notice to whoever set the schedule. The notice says nothing about the plant, because that
    person may no longer be allowed to see it.
    """
    schedule = turn.store.get(PostSchedule)
    if schedule.since != datetime.fromisoformat(words):
        return  # it was switched off, or off and on again, while this request waited
    turn.store.put(replace(schedule, since=None, closed=True))
    if schedule.set_by:
        turn.post(turn.renderer.message("schedule.paused"), to=replace(turn.request.address, user=schedule.set_by))


COMMANDS = (
    Command("daily", ("diário", "diariamente", "diária"), _daily, "schedule.help_daily", "setting"),
    Command("pause-daily", (), _pause, role="schedule"),
)
