"""The forms of clauses about stops, whole days or hours, and about an efficiency for some days.

People report a stop in pieces: that it began, then until when, then that it ends sooner or later. So these forms look
at the stops that the plant has, and yield the bookings and releases that leave it as the words say.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from planning.changes import Booking, Change, Release
from planning.fields import CHANGEOVERS, RATES
from planning.names import fold
from planning.problems import InputError, Problem
from planning.scenario.calendar_effects import stops_of
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.grammar import WHEN, field_finder, release
from planning.scenario.parts import Finder, WrittenAmount, keyword_finder
from planning.scenario.writing import write
from planning.vocabulary.date_phrases import find_duration
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.numbers import FoundNumber, WrittenNumber, find_numbers
from planning.vocabulary.text import Sentence

_DAY = timedelta(days=1)
_MOST_HOURS = 24 * 366
_HOURS, _EFFICIENCY = CHANGEOVERS.field("setup_h"), RATES.field("efficiency")

_BREAKS = (
    "breaks?(?: ?down)?|broke(?:n| down)?|fail(?:s|ed)?|went down|tripped|jammed|crashed"
    "|pif(?:ou|ar)|estrag(?:ou|ar)|trav(?:ou|ar)|(?:deu|em) pane|deu problema"
    "|quebr(?:a|ar|arem|assem?|ad[ao]s?|ou|aram)|parou|pararam|(?:com|deu) defeito"
)
_NO_END = "until further notice|indefinitely|sem previsao(?: de (?:volta|retorno))?|por tempo indeterminado"
_STOPS = (
    f"(?:shuts? ?)?down|off|offline|out(?: of service)?|stops?|stopped|maintenance|{_BREAKS}"
    "|parad[ao]s?|par(?:ar|arem|armos|assem?)|manutencao|desligar|fora de (?:operacao|servico)"
    r"|(?<=\d )para(?= (?:hoje|amanha|n[ao]|por|dia|de) | (?:hoje|amanha)$)"
)
_UP = "up|not down|sem parada|funcionando"
_BACK = (
    "(?:comes? )?back(?: up)?|(?:up|running) again|restarts|resumes|repaired|fixed"
    "|volt(?:a|am|ar|arem|ara|ou|aram|assem?)|de volta|retorn(?:a|ar|ou)|consertad[ao]s?"
    "|returns?|restarted|up and running|religad[ao]s?|religou|normalizou|rodando de novo"
)
STOP_FILLERS = (
    "maintenance|manutencao|(?:para|pra) manutencao|under|still|been|stays?|ainda|continua|ficara|ficou|esteve"
    "|needs?(?: to)?|must|has to|planned|scheduled|preventive|precisa|(?:tem|ter) que|deve|entrar?|preventiva|acabou de"
)
_BACK_FILLERS = (
    "only|running|online|again|already|been|in (?:service|production)"
    "|deve|so|ja|a (?:rodar|funcionar|operar|produzir)|[ae]m? (?:operacao|producao)"
)
_HOURS_IN_WORDS = {
    0.5: "half an hour|meia hora",
    1: "(?:an|one) hour|uma hora",
    2: "two hours|duas horas",
    3: "three hours|tres horas",
    4: "four hours|quatro horas",
    5: "five hours|cinco horas",
    6: "six hours|seis horas",
    8: "eight hours|oito horas",
    12: "twelve hours|doze horas|half a day",
}
_BEFORE_A_TIME_OF_DAY = re.compile(r"\b(?:at|from|since|until|till|after|as|das?|desde|ate|apos) $")
_BEFORE_A_RETURN = re.compile(
    r"(?:(?:and|e) )?(?:(?:it|ela) )?(?:(?:should|will|is|expected)(?: be)? |(?:deve|vai) )?(?:only |so )?"
)
_WITHIN = re.compile(r" (?:in|within|em|daqui(?: a)?|dentro de) (?:(?:about|around|umas|cerca de) )?")
_UNTIL = re.compile(r"\b(?:until|till|through|up to|before|ate|antes)\b")

find_stop, _find_up, _find_back = (keyword_finder({"down": words}) for words in (_STOPS, _UP, _BACK))
_find_hours_in_words = keyword_finder(_HOURS_IN_WORDS)

Stop = tuple[date, date]


def stop_finders(find_periods: Finder) -> dict[str, Finder]:
    """Return the finders of the parts that only these forms have."""

    def find_return(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenPeriod]]:
        """Find the `back on Friday` that follows a stop."""
        for end in after_back(sentence, at):
            yield from ((last, found[0]) for last, found in find_periods(sentence, end + 1) if len(found) == 1)
            if sentence.folded.startswith(" em ", end):
                for last, length in find_duration(sentence, end + len(" em ")):
                    day = WrittenDate(days_ahead=length.days)
                    yield last, WrittenPeriod(day, day, text=sentence.original[end + 1 : last])

    def find_return_in_hours(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
        for end in after_back(sentence, at):
            if within := _WITHIN.match(sentence.folded, end):
                yield from _find_hours(sentence, within.end())

    return {
        "return": find_return,
        "return_in_hours": find_return_in_hours,
        "hours": _find_hours,
        "each_day": keyword_finder({True: "(?:each|every|per) day|daily|(?:por|cada|todo) dia|todos os dias"}),
        "usual": keyword_finder({True: "usual|normal|habitual"}),
    }


def after_back(sentence: Sentence, at: int) -> list[int]:
    """List where words such as "and should be back" end."""
    start = _BEFORE_A_RETURN.match(sentence.folded, at).end()  # type: ignore[union-attr]
    return [end for end, _ in _find_back(sentence, start)]


def _find_hours(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
    """Find a length of time. `at 6h` and `14:30` are times of day instead."""
    if _BEFORE_A_TIME_OF_DAY.search(sentence.folded, 0, at):
        return
    for end, found in find_numbers(sentence, at):
        if found.unit[:1] in (("h",), ("min",)) and found.unit[1:] in ((), ("per", "day")) and ":" not in found.digits:
            yield end, WrittenAmount(sentence.original[at:end], found)
    for end, hours in _find_hours_in_words(sentence, at):
        found = FoundNumber(str(hours), WrittenNumber(hours, hours), unit=("h",))
        yield end, WrittenAmount(sentence.original[at:end], found)


def _stop(clause: Clause) -> list[Change]:
    """`until Friday` also says that the machine runs on Saturday, so it ends a longer stop that is under way."""
    clause.require_furnace()
    period = clause.parts.get("period")
    if back := clause.parts.get("return"):
        period = WrittenPeriod(period and period.first, back.first or back.last, True, back.text)
        clause = replace(clause, parts=clause.parts | {"period": period})
    (first, last), now = clause.dates(), clause.horizon.now
    if "recurring" in clause.parts or "duration" in clause.parts:
        return [Booking("down", clause.machine, first, last)]
    if clause.horizon.allows_later and not (period and period.first) and now <= last:
        first = now
    tells_only_its_start = first == last and re.search(rf"\b(?:{_BREAKS}|{_NO_END})\b", clause.words) and not back
    if period is None or period.last is None or (tells_only_its_start and period.first):
        return [Booking("down", clause.machine, first, last, guessed="last")]
    stops = stops_of(clause.plant, clause.machine) if back or _UNTIL.search(fold(period.text)) else []
    for begins, ends in stops:
        if begins == first or (first <= now <= last and begins <= now <= ends):
            return _ending(clause.machine, (min(begins, first), ends), last + _DAY)
    return [Booking("down", clause.machine, first, last)]


def _ending(machine: str, stop: Stop, back: date) -> list[Change]:
    """The changes by which a stop ends, sooner or later than it did, on the eve of `back`."""
    first, last = stop
    kept: list[Change] = [Booking("down", machine, first, back - _DAY)] if first < back else []
    return [*kept, Release("down", machine, back, last)] if back <= last else kept


def _up(clause: Clause) -> Change:
    clause.require_furnace()
    return release(clause)


def back_again(clause: Clause) -> list[Change]:
    """`back on Saturday` moves the end of the stop that there is. Given a range of days, it only lifts those."""
    clause.require_furnace()
    if (day := _day_of_return(clause)) is None:
        return [release(clause)]
    plant, now, period = clause.plant, clause.horizon.now, clause.parts.get("period")
    names = [clause.machine] if stops_of(plant, clause.machine) else plant.machines_named(clause.machine)
    ended = [(name, stop) for name in names if (stop := _stop_to_end(clause, name, day))]
    if ended:
        return [change for name, stop in ended for change in _ending(name, stop, day)]
    if day > now and period and period.last is None:
        return [release(clause)]
    if day > now:
        return [Booking("down", clause.machine, now, day - _DAY, guessed="first")]
    raise InputError(Problem("change_not_down", {"machine": clause.machine, "day": day}))


def _day_of_return(clause: Clause) -> date | None:
    period, now = clause.parts.get("period"), clause.horizon.now
    if "duration" in clause.parts:
        is_length = period or re.search(r"\b(?:for|por|durante)\b", clause.words)
        return None if is_length else now + timedelta(days=clause.parts["duration"].days)
    if period is None:
        return now
    if period.first is None:
        return clause.dates()[1] if fold(period.text).startswith(("by", "ate")) else None
    return clause.dates()[0] if period.last in (None, period.first) else None


def _stop_to_end(clause: Clause, machine: str, back: date) -> Stop | None:
    """The stop that lasts beyond `back`; or else the one under way; or else the last one before, unless long over."""
    now, stops = clause.horizon.now, stops_of(clause.plant, machine)
    under_way = [(first, last) for first, last in stops if first <= now <= last < back]
    longer = [(first, last) for first, last in stops if first < back <= last or first == back <= now]
    if under_way and longer:
        choices = tuple(write(_ending(machine, stop, back)[-1:]) for stop in (*under_way, *longer))
        raise InputError(Problem("change_which_stop", {"machine": machine}, suggestions=choices))
    earlier = [(first, last) for first, last in reversed(stops) if min(now, back) - _DAY <= last < back]
    return next(iter(longer + under_way + earlier), None)


def _hours_down(clause: Clause) -> list[Change]:
    """A stop of a day or more is whole days down, from the day that is named, and then the hours that are left."""
    written: WrittenAmount = clause.parts["hours"]
    plain = replace(written, found=written.found._replace(unit=written.found.unit[:1]))
    hours = replace(clause, parts={"amount": plain}).amount(_HOURS).value
    each_day = plain != written or bool(clause.parts.keys() & {"each_day", "recurring"})
    if not clause.is_dated and not each_day:
        clause = replace(clause, parts=clause.parts | {"dates": (clause.horizon.now,) * 2})
    if not hours:
        return [replace(release(clause), rule="hours_down")]
    if hours > (24 if each_day else _MOST_HOURS):
        raise InputError(Problem("change_too_many_hours", {"each_day": each_day}, value=written.text))
    if each_day:
        return [Booking("hours_down", clause.machine, *_days_to_come(clause), hours=hours)]
    (first, last), (days, rest) = clause.dates(), divmod(hours, 24)
    after, period = first + timedelta(days=days), clause.parts.get("period")
    ends = after if rest else after - _DAY
    if "duration" in clause.parts or (period and period.last and last not in (first, ends)):
        raise InputError(Problem("change_hours_each_day", value=written.text))
    found: list[Change] = [Booking("down", clause.machine, first, after - _DAY)] if days else []
    if rest and any(begins <= after <= until for begins, until in stops_of(clause.plant, clause.machine)):
        found.append(Release("down", clause.machine, after, after))
    return [*found, Booking("hours_down", clause.machine, after, after, hours=round(rest, 9))] if rest else found


def _back_in_hours(clause: Clause) -> list[Change]:
    """The hours count from today, or from a later day that is named. A stop from before today lasted until now."""
    now = clause.horizon.now
    first = clause.dates()[0] if clause.is_dated else now
    day = max(first, now)
    hours = clause.parts.get("return_in_hours", clause.keyword)
    parts = {"keyword": "down", "machine": clause.machine, "hours": hours, "dates": (day, day), "period": None}
    before: list[Change] = [Booking("down", clause.machine, first, now - _DAY)] if first < now else []
    found = _hours_down(replace(clause, parts=parts))
    back = max(each.last or day for each in found if isinstance(each, Booking | Release)) + _DAY
    longer = [last for begins, last in stops_of(clause.plant, clause.machine) if begins <= day and back <= last]
    return [*before, *found, *(Release("down", clause.machine, back, last) for last in longer)]


def _efficiency(clause: Clause) -> Change:
    if "scope" in clause.parts:
        raise InputError(Problem("change_efficiency_of_article"))
    if (amount := clause.amount(_EFFICIENCY)).how != "to":
        raise InputError(Problem("change_efficiency_step", value=clause.parts["amount"].text))
    return Booking("efficiency", clause.machine, *_days_to_come(clause), share=amount.value)


def _days_to_come(clause: Clause) -> tuple[date, date]:
    """The clause's days. `this week` leaves out those that are gone, whose output only a named day corrects."""
    (first, last), period = clause.dates(), clause.parts.get("period")
    is_vague = period and period.first and period.first.length != "day" and last >= clause.horizon.first
    return (max(first, clause.horizon.first) if is_vague else first), last


_STOP_PARTS = (*WHEN, "recurring", "return")
_find_efficiency = field_finder(_EFFICIENCY)

STOP_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm("down", find_stop, ("machine",), _STOP_PARTS, _stop, f"{STOP_FILLERS}|{_NO_END}"),
    ClauseForm("up", _find_up, ("machine",), WHEN, _up),
    ClauseForm("up", _find_back, ("machine",), WHEN, back_again, _BACK_FILLERS),
    # These count the word "furnace" as a part. Otherwise `furnace F2 down 3 days` would be taken for a capacity.
    ClauseForm("down", find_stop, ("furnace_word",), ("furnace", *_STOP_PARTS), _stop),
    ClauseForm("up", _find_up, ("furnace_word",), ("furnace", *WHEN), _up),
    ClauseForm("up", _find_back, ("furnace_word",), ("furnace", *WHEN), back_again, _BACK_FILLERS),
    ClauseForm("hours", find_stop, ("machine", "hours"), (*WHEN, "recurring", "each_day"), _hours_down, STOP_FILLERS),
    ClauseForm("hours", find_stop, ("machine", "return_in_hours"), ("period",), _back_in_hours, STOP_FILLERS),
    ClauseForm("hours", "return_in_hours", ("machine",), (), _back_in_hours),
    *(
        ClauseForm(
            "efficiency",
            _find_efficiency,
            ("amount", when),
            ("machine", "scope", "direction", *(other for other in (*WHEN, "recurring") if other != when)),
            _efficiency,
            "runs?|running|ran|working|operating|with|only|(?:rod|oper|trabalh)(?:a|ar|ando|ou)|com|so|apenas",
        )
        for when in (*WHEN, "recurring")
    ),
    ClauseForm("efficiency", _find_efficiency, ("usual",), ("machine", *WHEN), release, "back|to|volt(?:a|ou)|ao"),
)
