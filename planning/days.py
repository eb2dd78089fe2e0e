"""The names of months and weekdays, in English and Portuguese, without case or accents."""

import re

from planning.names import fold

MONTH_NAMES = (
    "january janeiro", "february fevereiro", "march marco", "april abril", "may maio", "june junho", "july julho",
    "august agosto", "september setembro", "october outubro", "november novembro", "december dezembro",
)  # fmt: skip
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
}
WEEKDAYS = {
    "en": ("mon", "tue", "wed", "thu", "fri", "sat", "sun"),
    "pt-BR": ("seg", "ter", "qua", "qui", "sex", "sab", "dom"),
}
WEEKDAY = (
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:seg(?:unda)?|ter(?:ca)?|qua(?:rta)?|qui(?:nta)?|sex(?:ta)?)(?:s?[- ]feira)?|sab(?:ado)?|dom(?:ingo)?)"
)
"""A pattern for any weekday's name."""

_NUMBERS = {name: day for names in WEEKDAYS.values() for day, name in enumerate(names)}
_SETS = {
    r"\*|all|(?:every|any) day|daily|todos(?: os dias)?|todo dia": (0, 1, 2, 3, 4, 5, 6),
    "weekdays|dias uteis": (0, 1, 2, 3, 4),
    "weekends|fi(?:ns|nais) de semana": (5, 6),
    "none|nenhum": (),
}


def weekday(name: str) -> int:
    """The number of a name that `WEEKDAY` matches, with Monday as 0."""
    return _NUMBERS[name[:3]]


def weekdays(text: str) -> tuple[int, ...] | None:
    """`mon-fri`, `seg a sex`, `mon, wed, fri` or `weekends`, with Monday as 0."""
    text = fold(text)
    for words, named in _SETS.items():
        if re.fullmatch(words, text):
            return named
    if re.search(r"\d", text):
        return None  # programs disagree on which day is 1
    text = re.sub(r"\.{2,3}", "-", text).removeprefix("de ")
    text = re.sub(rf"\b{WEEKDAY}s?\b\.?", lambda name: str(weekday(name[0])), text)
    text = re.sub(r" ?(?:-|–|\b(?:a|to|until|through|ate)\b) ?", "-", text)
    days: set[int] = set()
    for part in re.split(r"(?:[ ,;/+]|\b(?:e|and)\b)+", text):
        if not re.fullmatch(r"\d(-\d)?", part):
            return None
        first, last = int(part[0]), int(part[-1])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))
