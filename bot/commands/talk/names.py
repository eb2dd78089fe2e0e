"""Finding the plant's names in a message, also where they are misspelt, run together or given in part.

A name is compared piece by piece, where a piece is a run of letters or of digits. Letters may have a typo. Digits must
be right, since `LN355-04` is another article than `LN355-03`, and not a slip.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from rapidfuzz import process
from rapidfuzz.distance import OSA

from bot.commands.talk.lexicon import SAME_GOODS, is_known
from planning.vocabulary.numbers import find_numbers
from planning.vocabulary.text import Sentence

_PIECE = re.compile(r"[^\W\d_]+|\d+")
_BETWEEN_PIECES = re.compile(r"[-_./,'&()\[\] ]{0,3}| de ")
_INSIDE_A_WORD = re.compile(r"(?<=[^\W_])|(?<=[^\W_][-_./])")
_SIZE = re.compile(r" ?(?:ml|cc|cl)\b|(?<=\d)s\b")
_INTRODUCED = re.compile(
    r"(?:\b(?:machine|maquina|line|linha|furnace|forno|family|familia|order|pedido|po|n[or]?) |#)$"
)
_MOST_PIECES = 12
_SHORTEST_WORD, _LONG_WORD, _LONG_NUMBER = 4, 8, 3


@dataclass(frozen=True)
class FoundName:
    """Words that name something. If they fit several `names` of their `kind` equally well, it has them all.

    It `is_whole` unless the words have only a part of the name.
    """

    kind: str
    start: int
    end: int
    names: tuple[str, ...]
    is_whole: bool


def _pieces(folded: str) -> tuple[str, ...]:
    return tuple(piece.lstrip("0") or "0" for piece in _PIECE.findall(folded))


def _code(folded: str) -> tuple[str, str]:
    """A name's letters and its digits, which are the same however it is spaced."""
    return re.sub(r"[\W\d_]", "", folded), re.sub(r"\D", "", folded)


class NameIndex:
    """The names that a message may use, by kind. Where a name is of two kinds, the earlier kind wins."""

    def __init__(self, names: Mapping[str, Iterable[str]]) -> None:
        self._entries = [(kind, name) for kind, group in names.items() for name in dict.fromkeys(group) if name]
        self._folded = [Sentence.of(name).folded for _, name in self._entries]
        self._pieces = [_pieces(folded) for folded in self._folded]
        self._with_piece: dict[str, set[int]] = defaultdict(set)
        self._with_digits: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for entry, folded in enumerate(self._folded):
            letters, digits = _code(folded)
            self._with_digits[digits].append((letters, entry))
            for piece in self._pieces[entry]:
                self._with_piece[piece].add(entry)
        self._words = [piece for piece in self._with_piece if not piece.isdigit()]

    def find(self, sentence: Sentence) -> Iterator[FoundName]:
        """Yield the names from left to right, each time by the longest words that are one."""
        pieces, at = list(_PIECE.finditer(sentence.folded)), 0
        meanings = [self._meanings(piece[0]) for piece in pieces]
        for first, piece in enumerate(pieces):
            if piece.start() < at or _INSIDE_A_WORD.match(sentence.folded, piece.start()):
                continue
            rest = zip(pieces[first:], meanings[first:], strict=True)
            found = list(self._readings(sentence, islice(rest, _MOST_PIECES)))
            is_a_unit = at > 0 and at + 1 == piece.start()  # the "jars" of "POTE 250 jars"
            if found := found or ([] if is_a_unit else list(self._by_another_word(sentence, piece.start()))):
                at = found[-1].end
                yield found[-1]

    def with_number(self, kind: str, digits: str) -> tuple[str, ...]:
        """The names of that kind which have those digits as a piece."""
        entries = (self._entries[each] for each in sorted(self._with_piece.get(digits.lstrip("0"), ())))
        return tuple(name for own, name in entries if own == kind)

    def _by_another_word(self, sentence: Sentence, at: int) -> Iterator[FoundName]:
        """Find `wine` where the plant says VINHO, or `long neck` where it says LN."""
        for words in SAME_GOODS:
            if typed := re.compile(rf"(?:{'|'.join(words)})s?\b").match(sentence.folded, at):
                entries = sorted(entry for word in words for entry in self._with_piece.get(word, ()))
                goods = [self._entries[each] for each in entries if self._entries[each][0] in ("article", "family")]
                size = re.compile(r" (?:de )?(\d+)\b").match(sentence.folded, typed.end())
                if sized := [name for _, name in goods if size and name in self.with_number("article", size[1])]:
                    yield FoundName("article", at, size.end() if size else at, tuple(sized), is_whole=False)
                elif goods:
                    names = tuple(name for kind, name in goods if kind == goods[-1][0])
                    yield FoundName(goods[-1][0], at, typed.end(), names, is_whole=False)

    def _meanings(self, typed: str) -> set[str]:
        """The pieces of names that a typed piece may stand for."""
        if typed.isdigit():
            return {typed.lstrip("0") or "0"}
        if typed in self._with_piece or len(typed) < _SHORTEST_WORD or is_known(typed):
            return {typed}
        slips = 2 if len(typed) >= _LONG_WORD else 1
        near = process.extract(typed, self._words, scorer=OSA.distance, score_cutoff=slips, limit=None)
        return {word for word, *_ in near} | {word for word in self._words if word.startswith(typed)}

    def _readings(self, sentence: Sentence, pieces: Iterable[tuple[re.Match[str], set[str]]]) -> Iterator[FoundName]:
        """Yield what the first piece names, what the first two do, and so on."""
        text, typed, meanings = sentence.folded, list[re.Match[str]](), list[set[str]]()
        for piece, meaning in pieces:
            if piece[0] == "de" and typed and "de" not in self._with_piece:
                continue
            if typed and not _BETWEEN_PIECES.fullmatch(text, typed[-1].end(), piece.start()):
                return
            typed.append(piece)
            meanings.append(meaning)
            start, end = typed[0].start(), size.end() if (size := _SIZE.match(text, piece.end())) else piece.end()
            if not sentence.word_ends_at(end):
                continue
            whole = self._spelt(sentence, start, piece.end())
            entries = whole or self._in_part(sentence, typed, meanings)
            if entries:
                kind = self._entries[min(entries)][0]
                names = tuple(self._entries[each][1] for each in sorted(entries) if self._entries[each][0] == kind)
                closing = len(names) == 1 and names[0].endswith((")", "]")) and text[end : end + 1] == names[0][-1]
                yield FoundName(kind, start, end + closing, names, bool(whole))

    def _spelt(self, sentence: Sentence, start: int, end: int) -> list[int]:
        """The names that these words are all of, but for spacing or, in a code such as `LM355-03`, one letter."""
        words, original = sentence.folded[start:end], sentence.original[start:end]
        letters, digits = _code(words)
        alike = self._with_digits.get(digits, [])
        same = [entry for own, entry in alike if own == letters]
        is_introduced = bool(_INTRODUCED.search(sentence.folded, 0, start))
        if not letters and not is_introduced and (len(digits) < _SHORTEST_WORD or _is_amount(sentence, start, end)):
            return []
        if exact := [entry for entry in same if self._entries[entry][1] == original]:
            is_plain_word = not digits and is_known(words) and (len(words) == 1 or not original.isupper())
            return exact if is_introduced or not is_plain_word or (original[0].isupper() and start) else []
        if exact := [entry for entry in same if self._folded[entry] == words]:
            return exact if digits or is_introduced or len(words) > 2 or not is_known(words) else []
        # `IS 2` is a machine, but not in "the stock is 2 t".
        is_prose = " " in words and is_known(words.split()[0]) and not original.isupper()
        if not letters or (is_prose and (_is_amount(sentence, end - len(digits), end) or not digits)):
            return []
        if same or " " in words or not digits or len(letters) < 2:
            return same
        return [entry for own, entry in alike if len(own) > 1 and OSA.distance(own, letters) == 1]

    def _in_part(self, sentence: Sentence, typed: Sequence[re.Match[str]], meanings: Sequence[set[str]]) -> list[int]:
        """The names that have these pieces in this order, if they are enough to tell a name from other words."""
        words = [piece[0] for piece in typed if not piece[0].isdigit()]
        numbers = [piece for piece in typed if piece[0].isdigit()]
        if numbers and numbers[-1] is typed[-1] and _is_amount(sentence, typed[-1].start(), typed[-1].end()):
            return []
        if typed[0][0].isdigit():
            is_telling = len(typed) > 1 and len(typed[0][0]) >= _LONG_NUMBER and sentence.folded[typed[0].end()] == "-"
        elif is_known(words[0]):
            is_telling = bool(numbers) and len(numbers[0][0]) >= _LONG_NUMBER and words[0] in self._with_piece
        else:
            is_spelt = words[0] in self._with_piece or words[0].removesuffix("s") in self._with_piece
            is_telling = len(typed) > 1 or len(words[0]) > _SHORTEST_WORD or (is_spelt and len(words[0]) > 1)
        last = sentence.original[typed[-1].start() - 1 : typed[-1].end()]
        ends_in_prose = len(typed) > 1 and last[0] == " " and last.islower() and is_known(typed[-1][0])
        if not is_telling or ends_in_prose:
            return []
        having = (set[int]().union(*(self._with_piece.get(each, ()) for each in meaning)) for meaning in meanings)
        fitting = [entry for entry in set.intersection(*having) if _in_order(meanings, self._pieces[entry])]
        complete = [entry for entry in fitting if len(self._pieces[entry]) == len(typed)]
        has_number = [entry for entry in fitting if numbers or self._entries[entry][0] in ("article", "customer")]
        return complete or has_number


def _in_order(meanings: Iterable[set[str]], pieces: Iterable[str]) -> bool:
    rest = iter(pieces)
    return all(any(piece in meaning for piece in rest) for meaning in meanings)


def _is_amount(sentence: Sentence, start: int, end: int) -> bool:
    """Whether those digits have a unit or more digits after them, as in `750 t`."""
    return not _INSIDE_A_WORD.match(sentence.folded, start) and any(
        last > end for last, _ in find_numbers(sentence, start)
    )
