"""Finding the parts of a clause in a sentence: keywords, names, amounts and dates.

Each part has a finder. Given a position, it yields every way to read that part there, as the position at which the
reading ends and its value. The parser tries them all.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from planning.changes import Scope
from planning.names import fold
from planning.plant import ANY, Plant
from planning.scenario.furnace_effects import colours_of
from planning.vocabulary.date_phrases import find_duration, find_period
from planning.vocabulary.dates import WrittenDate, WrittenPeriod
from planning.vocabulary.numbers import FoundNumber, WrittenNumber, find_numbers
from planning.vocabulary.text import WORD_END, Sentence
from planning.vocabulary.weekdays import find_recurring_weekdays, find_weekdays

Finder = Callable[[Sentence, int], Iterable[tuple[int, Any]]]

FILLERS = (
    "the|a|an|of|for|on|in|at|is|are|was|were|goes|go|gets|has|we|set|machines?|articles?|will|be|have|our|there|customer|both"
    "|o|os|as|um|uma|de|d[ao]s?|em|n[ao]s?|por|durante|for|fosse|fica(?:r|rem|sse)?|estiver|esta|houver|tiver|maquinas?|artigos?|cliente"
)
"""The small words that any clause may have between its parts."""

CHANGE_FILLERS = (
    "should|would|going to|had|got|just|actually|really|in fact|i|my|let's|lets"
    "|vai|vao|vamos|foi|foram|ta|estao|estivesse|tivermos|temos|tem|a gente|noss[ao]s?|na (?:verdade|real)"
)
"""Those that only a change may have. What a machine should make is no report of what it made."""

_MOST_LISTED_DATES = 31
_LIST_JOINT = re.compile(r",? (?:and|e|&) |, ?")
_BARE_DAY = re.compile(rf"[0-3]?\d{WORD_END}")
_LAST_LISTED_DAY = re.compile(r"(?:(?<=and )|(?<=& ))\d\d?(?= ?[.;!?]*$|;)")
_MONTH_FIRST = re.compile(r"[a-z]{3,}\.? ?\d\d?$|^\d\d?$", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(rf"\d{{1,6}}{WORD_END}(?!,\d)")
_PER = re.compile(r" ?/| (?:per|an?|por|ao) |$", re.IGNORECASE)
_BEFORE_NUMBER = re.compile(r"(?:(?P<to>to |para |pra |= ?)|(?P<by>by ))?(?:(?P<sign>[-+]) ?)?")
_ALL = r"all|everything|every|(?<!\S)\*(?!\S)|tudo|tod[ao]s"
_DIRECTIONS = {
    1: "up|more|plus|add|raise|increases?|rises?|grows?|higher|longer|rose|increased|grew|went up|jumps?"
    "|mais|maior|aumenta(?:m|r|rem|rmos|ssem?)?|aument(?:o|ou|e)|sobem?|subi(?:r|u|rem|ssem?)|cresce(?:m|r|u|rem|ssem?)?",
    -1: "down|less|minus|cut|lower|reduce|decreases?|drops?|falls?|shorter|fewer|fell|dropped|decreased|went down"
    "|caiu|diminuiu|reduziu|reduzirmos|(?:a)?baix(?:ar?|ou|asse)"
    "|menos|menor|reduz(?:ir|isse)?|diminui(?:r|rem|ssem?)?|cai(?:r|rem|ssem?)?|caem|queda|reducao",
}
_ALL_FURNACES = "(?:all|every|both|each) furnaces?|(?:todos|ambos) os fornos|cada forno"
_SAME_COLOURS = (
    ("flint", "clear", "white", "branco", "incolor", "transparente", "cristal"),
    ("amber", "brown", "ambar", "marrom"),
    ("green", "verde"),
    ("blue", "azul"),
)
_COLOUR_JOINT = re.compile(r" (?:to|into|para(?: o)?|ao?) | ?(?:\.\.|-?>) ?")
_PERCENTAGES_IN_WORDS = {
    50: "halve[sd]?|(?:by |in )?half|(?:pela )?metade",
    200: "double[sd]?|twice|[x×] ?2|2 ?[x×]|dobr(?:ar?|asse|o)",
    300: "triple[sd]?|[x×] ?3|3 ?[x×]|triplica(?:r|sse)?",
}


@dataclass(frozen=True)
class WrittenAmount:
    """An amount as it was typed, such as `+20%` or `to 17k`. What it means depends on the field that it is for.

    Attributes:
        text: The words themselves, for a reply to quote.
        found: The number and its unit.
        sign: 1 after a plus, -1 after a minus, and otherwise 0.
        says_to: Whether it is marked as a new value, by "to" or "=".
        says_by: Whether it is marked as a step, by "by".
        at: Where `text` begins in the sentence.
    """

    text: str
    found: FoundNumber
    sign: int = 0
    says_to: bool = False
    says_by: bool = False
    at: int = field(default=0, compare=False)

    @property
    def lacks_unit(self) -> bool:
        """Whether it does not say what it counts, like `55` and `55 a day`. Nothing is nothing in any unit."""
        number = self.found.number
        return self.found.unit[:1] in ((), ("per",)) and bool(number and number.preferred("en"))

    def text_in(self, unit: str) -> str:
        """Return the text with the unit that it lacks."""
        return _PER.sub(lambda per: f" {unit}{per[0]}", self.text, count=1)


def finders_for(plant: Plant) -> dict[str, Finder]:
    """Return the finder of each part that depends on the plant's names, or that all clause forms share."""
    article_names, machine_names = [each.name for each in plant.articles], [each.name for each in plant.machines]
    family_names, furnace_names = {each.family for each in plant.articles}, [each.name for each in plant.furnaces]
    article, family = name_finder(article_names), name_finder(family_names)
    names = (*article_names, *family_names, *machine_names, *furnace_names)
    name_shapes = {_shape(Sentence.of(name).folded) for name in names}
    period = partial(_find_periods, is_name=lambda text: _shape(text) in name_shapes)
    furnace_number = _number_finder("furnace|forno", furnace_names, period)
    machine_number = _number_finder("machine|maquina|line|linha", machine_names, period)
    furnace = _or_after("furnace|forno", _first_of(name_finder(furnace_names), furnace_number))
    machine = _or_after("line|linha", _first_of(name_finder([*machine_names, *furnace_names]), machine_number))
    colour = _colour_finder(colours_of(plant))
    every_furnace = keyword_finder({ANY: f"{_ALL_FURNACES}|all|both|todos|ambos"})
    family, of_colour = _or_after("family|familia", family), _or_after("colou?r|cor", colour)
    every_article = keyword_finder({True: f"(?:{_ALL})(?: articles?| products?| os artigos| os produtos)?"})
    every_machine = keyword_finder({ANY: f"(?:{_ALL})(?: machines?| as maquinas)?|{_ALL_FURNACES}"})

    def amount(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
        """The 2 of `furnace 2` is no capacity."""
        named = {end for find in (furnace_number, machine_number) for end, _ in find(sentence, at)}
        return (found for found in _find_amounts(sentence, at) if found[0] not in named)

    def scope(sentence: Sentence, at: int) -> Iterator[tuple[int, Scope]]:
        """The longest name wins. At equal length the order is an article, a family, a colour, and the word `all`."""
        ranked = [(end, 3, Scope(name)) for end, name in article(sentence, at)]
        ranked += [(end, 2, Scope(family=name)) for end, name in family(sentence, at)]
        ranked += [(end, 1, Scope(colour=name)) for end, name in of_colour(sentence, at)]
        ranked += [(end, 0, Scope()) for end, _ in every_article(sentence, at)]
        best = max((each[:2] for each in ranked), default=None)
        yield from ((end, value) for end, rank, value in ranked if (end, rank) == best)

    return {
        "article": article,
        "scope": _list_finder(scope),
        "machine": _list_finder(_first_of(machine, furnace, every_machine)),
        "furnace": _list_finder(_first_of(furnace, every_furnace)),
        "colour": colour,
        "colours": _colour_change_finder(colour),
        "firm": keyword_finder({True: "firm|firmes?|confirmed|confirmados?"}),
        "moulds": keyword_finder({True: "mou?lds?(?: sets?)?|(?:jogos? de )?moldes?"}),
        "furnace_word": keyword_finder({True: "furnace|forno"}),
        "amount": amount,
        "lifted": keyword_finder({True: "off|none|unlimited|no limit|lifted|desligada|nenhuma|ilimitada|sem limite"}),
        "direction": keyword_finder(_DIRECTIONS),
        "period": period,
        "recurring": find_recurring_weekdays,
        "duration": find_duration,
        "weekdays": find_weekdays,
        "closed": find_recurring_weekdays,
    }


def keyword_finder(meanings: dict[Any, str]) -> Finder:
    """Make a finder for keywords.

    Args:
        meanings: For each value that the finder can yield, its keywords as regular expressions between bars. A
            space in them also matches `_` and `-`, so that `melt cost` finds `melt_cost`.
    """
    patterns = [(_keyword(each), meaning) for meaning, words in meanings.items() for each in alternatives(words)]

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, Any]]:
        for pattern, meaning in patterns:
            if found := pattern.match(sentence.folded, at):
                yield found.end(), meaning

    return find


def name_finder(known: Iterable[str]) -> Finder:
    """Make a finder for the longest of these names, bare or in quotes.

    Case and accents matter only to choose between names that differ in nothing else.
    """
    spellings = [(name, Sentence.of(name)) for name in known if name]

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
        found = []
        for quote in ("", '"', "'"):
            if sentence.folded.startswith(quote, at):
                for name, spelling in spellings:
                    end = at + len(spelling.folded) + 2 * len(quote)
                    is_there = sentence.folded.startswith(spelling.folded + quote, at + len(quote))
                    if is_there and (quote or sentence.word_ends_at(end)):
                        found.append((end, sentence.original.startswith(spelling.original, at + len(quote)), name))
        best = max(found)[:2] if found else None
        yield from ((end, name) for end, exact, name in found if (end, exact) == best)

    return find


def text_finder(keywords: str) -> Finder:
    """Make a finder for free text, which runs from just after one of these keywords to the end of the clause."""
    after_keyword = re.compile(rf"(?:{keywords.replace(' ', '[ _-]')})(?: ?[=:] ?| )$")
    text = re.compile(r'"(.+?)"(?= ?;|$)|(?:to |para )?([^;"=: ][^;]*)')

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
        if after_keyword.search(sentence.folded, 0, at) and (found := text.match(sentence.original, at)):
            yield found.end(), (found[1] or found[2]).strip(" *_`")

    return find


def _first_of(*finders: Finder) -> Finder:
    """Make a finder that yields the readings of the first of these that has any."""
    return lambda sentence, at: next(filter(None, (list(find(sentence, at)) for find in finders)), [])


def _or_after(words: str, find: Finder) -> Finder:
    """Make a finder for what `find` finds, with or without one of these words before it."""
    word = keyword_finder({True: words})
    return lambda sentence, at: [
        found for start in (at, *(end + 1 for end, _ in word(sentence, at))) for found in find(sentence, start)
    ]


def _number_finder(words: str, names: list[str], period: Finder) -> Finder:
    """Make a finder for the `2` of `line 2`, which is the only name that ends in it, unless it begins a date."""
    after_word = re.compile(rf"\b(?:{words}) $")
    numbered = [(last[0].lstrip("0"), name) for name in names if (last := re.search(r"\d+$", name))]

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, str]]:
        if (typed := _WHOLE_NUMBER.match(sentence.folded, at)) and after_word.search(sentence.folded, 0, at):
            fitting = [name for number, name in numbered if number == typed[0].lstrip("0")]
            if len(fitting) == 1 and not any(period(sentence, at)):
                yield typed.end(), fitting[0]

    return find


def _colour_finder(colours: list[str]) -> Finder:
    """Make a finder for the plant's colours, which also knows the usual ones by their other names, such as `verde`."""
    groups = {group: [colour for colour in colours if fold(colour) in group] for group in _SAME_COLOURS}
    other_names = {own[0]: "|".join(group) for group, own in groups.items() if len(own) == 1}
    return _first_of(name_finder(colours), keyword_finder(other_names))


def _colour_change_finder(colour: Finder) -> Finder:
    """Make a finder for `flint to green`, `to green` or `from flint`. It yields both colours, with `ANY` for all."""
    side = _first_of(colour, keyword_finder({ANY: "any(?: colou?r)?|qualquer(?: cor)?"}))
    says_from, says_to = keyword_finder({True: "from|de|d[ao]"}), keyword_finder({True: "to|into|para(?: o)?"})

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[str, str]]]:
        for start in (at, *(end + 1 for end, _ in says_from(sentence, at))):
            for end, old in side(sentence, start):
                if joint := _COLOUR_JOINT.match(sentence.folded, end):
                    pairs = [(last, (old, new)) for last, new in side(sentence, joint.end())]
                    if pairs:
                        yield from pairs
                        continue
                if start > at:
                    yield end, (old, ANY)
        for start, _ in says_to(sentence, at):
            yield from ((end, (ANY, new)) for end, new in side(sentence, start + 1))

    return find


@cache
def _keyword(words: str) -> re.Pattern[str]:
    return re.compile(f"(?:{words.replace(' ', '[ _-]')}){WORD_END}")


def alternatives(words: str) -> list[str]:
    """Split at the bars outside brackets. Each is matched on its own, so a short one cannot hide a longer one."""
    found: list[str] = []
    for piece in words.split("|"):
        if found and found[-1].count("(") > found[-1].count(")"):
            found[-1] += f"|{piece}"
        else:
            found.append(piece)
    return found


def _shape(name: str) -> str:
    """Blank out a name's numbers, so that `s9` has the same shape as `s1`."""
    return re.sub(r"\d+", "0", name)


def _list_finder(find_one: Finder) -> Finder:
    """Make a finder for a list. For `A, B and C` it yields `(A,)`, `(A, B)` and `(A, B, C)`."""

    def find(sentence: Sentence, at: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        waiting: list[tuple[int, tuple[Any, ...]]] = [(at, ())]
        while waiting:
            start, before = waiting.pop()
            for end, value in find_one(sentence, start):
                if value not in before:
                    yield end, (*before, value)
                    if joint := _LIST_JOINT.match(sentence.folded, end):
                        waiting.append((joint.end(), (*before, value)))

    return find


_find_percentage_in_words = keyword_finder(_PERCENTAGES_IN_WORDS)


def _find_amounts(sentence: Sentence, at: int) -> Iterator[tuple[int, WrittenAmount]]:
    if before := _BEFORE_NUMBER.match(sentence.folded, at):
        sign = {"+": 1, "-": -1}.get(before["sign"], 0)
        for end, found in find_numbers(sentence, before.end()):
            yield end, WrittenAmount(sentence.original[at:end], found, sign, bool(before["to"]), bool(before["by"]), at)
    for end, percent in _find_percentage_in_words(sentence, at):
        found = FoundNumber(str(percent), WrittenNumber(float(percent), float(percent)), unit=("percent",))
        yield end, WrittenAmount(sentence.original[at:end], found, says_to=True)


def _find_periods(
    sentence: Sentence, at: int, is_name: Callable[[str], bool]
) -> Iterator[tuple[int, tuple[WrittenPeriod, ...]]]:
    """Find one period, or a list such as `12 Jan and 15..16 Jan`, `12, 13 and 15 Jan` or `dias 12 e 13`.

    As for names, each beginning of a list is yielded. A period with an open end cannot be part of a list.
    """
    text = sentence.folded
    items: list[WrittenPeriod | int] = []
    at += len("pra ") * text.startswith(("pra ", "pro "), at)
    says_days = text.startswith(("dias ", "dia "), at)
    while len(items) < _MOST_LISTED_DATES:
        if found := find_period(sentence, at, is_name):
            end, period = found
            if not (period.first and period.last):
                yield from [] if items else [(end, (period,))]
                return
            if items and text[:at].rstrip().endswith(",") and _narrows(items[-1], period):
                return
            items.append(period)
        elif bare := _BARE_DAY.match(text, at):
            end = bare.end()
            items.append(_in_month_before(items, int(bare[0])))
        else:
            return
        ends_month_first = isinstance(items[-1], WrittenPeriod) and _LAST_LISTED_DAY.match(text, at)
        if found or says_days or ends_month_first:
            yield end, _with_months(items)
        if not (joint := _LIST_JOINT.match(text, end)):
            return
        at = joint.end()


def _in_month_before(items: list[WrittenPeriod | int], day: int) -> WrittenPeriod | int:
    """The `13` of `Jan 12 and 13` takes the month that was named before it. Any other bare day stays a number."""
    before = items[-1] if items else 0
    if isinstance(before, int) or not (before.first and before.first.month and _MONTH_FIRST.search(before.text)):
        return day
    named = WrittenDate(day, before.first.month, before.first.year)
    return WrittenPeriod(named, named, text=str(day)) if day > before.first.day else day


def _narrows(before: WrittenPeriod | int, after: WrittenPeriod) -> bool:
    """Say whether two items are a day and the week or month it is in, as in `Tuesday, week 2`, and so no list."""
    dates = [WrittenDate(before) if isinstance(before, int) else before.first, after.first]
    has_vague_day = any(
        each and (each.lacks_month or (each.is_relative and each.weekday is not None)) for each in dates
    )
    return has_vague_day and any(each and (each.week or (each.month and each.length == "month")) for each in dates)


def _with_months(items: list[WrittenPeriod | int]) -> tuple[WrittenPeriod, ...]:
    """Put each bare day of a list in the month that is named next."""
    periods, named = [], WrittenDate()
    for item in reversed(items):
        if isinstance(item, WrittenPeriod):
            periods.append(item)
            named = item.first or named
        else:
            day = WrittenDate(item, named.month, named.year, either_order=named.either_order)
            periods.append(WrittenPeriod(day, day, text=str(item)))
    return tuple(reversed(periods))
