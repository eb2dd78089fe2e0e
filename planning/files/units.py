"""Units, as written in a header, a title or a cell, and what they do to a number."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from planning.names import fold

Words = tuple[str, ...]

_SPELLINGS = {
    "t": "t ton tons tonne tonnes tonelada toneladas mt",
    "kt": "kt",
    "kg": "kg kgs quilo quilos kilo kilos kilogram kilograms quilograma quilogramas",
    "g": "g gr gram grams grama gramas",
    "bottle": "bottle bottles garrafa garrafas gfa un und unid unidade unidades unit units pc pcs peca pecas piece "
    "pieces ea frasco frascos pote potes jar jars embalagens containers",
    "thousand": "mil thousand thousands milhar milhares k 000 1000 x1000",
    "thousand bottle": "milheiro milheiros",
    "t per day": "tpd",
    "bottle per min": "bpm",
    "s": "s sec secs second seconds segundo segundos",
    "min": "min mins minute minutes minuto minutos",
    "h": "h hh hr hrs hs hour hours hora horas",
    "day": "d day days dia dias daily diaria diario",
    "week": "week weeks weekly semana semanas semanal",
    "month": "month months monthly mes meses mensal",
    "percent": "percent pct percentual",
    "money": "money brl usd eur gbp reais real euro euros",
    "lb": "lb lbs pounds",
    "pack": "caixa caixas cx palete paletes pallet pallets plt case cases box boxes fardos",  # known, to be refused
    "per": "per",
}
_ATOMS = {word: tuple(atoms.split()) for atoms, words in _SPELLINGS.items() for word in words.split()}
_TONNES = {"t": 1.0, "kt": 1e3, "kg": 1e-3, "g": 1e-6, "lb": 0.45359237e-3}
_HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "day": 24.0, "week": 168.0}
_TIMES = frozenset((*_HOURS, "month"))
_SYMBOLS = (("/", " per "), ("%", " percent "), ("€", " money "), ("£", " money "))
_FILLERS = frozenset(("de", "do", "da", "dos", "das", "of", "the", "em", "in", "o", "no", "na"))
_ASIDES = _FILLERS | {"mm", "ss", "optional", "opcional", "machine", "maquina", "changeover", "troca", "a", "c", "x"}
_UNMISTAKABLE = frozenset(("kg", "min", "minutes", "minutos", "milheiros", "tonnes", "toneladas"))


class Scale(NamedTuple):
    """Multiply by `factor`. The result counts bottles rather than tonnes if `bottles`; demand may be per `period`."""

    factor: float = 1.0
    bottles: bool = False
    period: str = ""


@lru_cache(maxsize=4096)
def words(text: str) -> Words:
    """The words of a header, without case, accents, punctuation, or fillers between them."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z][A-Z])(?=[A-Z][a-z])", " ", text[:200])
    text = re.sub(r"(?:\b(?:r|us))?\$", " money ", fold(text.replace("º", "").replace("°", "")))
    text = re.sub(r"/ ?24 ?h\b", "/day", re.sub(r"\bmetric\b", "", text))
    for symbol, word in _SYMBOLS:
        text = text.replace(symbol, word)
    found = ["per" if word == "por" else word for word in re.findall(r"[^\W_]+", text)]
    return (*found[:1], *(word for word in found[1:-1] if word not in _FILLERS), *found[1:][-1:])


def is_unit(word: str) -> bool:
    return word in _ATOMS


def without_asides(unit: Iterable[str]) -> Words:
    """Without the words that say nothing of a unit, as in "(hh:mm)", "(R$ per changeover)" or the paper's symbols."""
    return tuple(word for word in unit if word not in _ASIDES and word.isascii())


def stated_in(title: str) -> Words:
    """The unit that a title gives its table: "Demand (kg)", "Valores em mil garrafas", "trocas_min".

    Outside brackets a word must be announced, as "Demanda de garrafas" names the product and not the unit.
    """
    text = fold(title).replace("_", " ")
    for bracket in re.findall(r"[(\[]([^)\]]*)", text):
        inside = tuple(word for word in words(bracket) if word not in _FILLERS)
        if inside and all(map(is_unit, inside)) and set(inside) - {"per", "weekly", "semanal", "monthly", "mensal"}:
            return inside
    for after in re.split(r"\b(?:em|in)\b|:", text)[1:]:
        announced = tuple(takewhile(lambda word: is_unit(word) and not word.isdigit(), words(after)))
        if (is_amount(announced) and not _is_money(announced)) or set(times_in(announced)) & {"min", "h"}:
            return announced
    return tuple(word for word in words(text) if word in _UNMISTAKABLE)[:1]


def split_off(label: str) -> tuple[str, Words]:
    """A label such as "11/03 (kg)" as the label proper and its unit. One with no amount in brackets stays whole."""
    parts = re.fullmatch(r"(.+?) ?[(\[]([^)\]]*)[)\]]", label)
    if parts and all(map(is_unit, unit := words(parts[2]))) and is_amount(unit):
        return parts[1], unit
    return label, ()


def spelt(unit: Words) -> str:
    return " ".join(unit).replace(" per ", "/").replace("money", "$").replace("percent", "%")


def times_in(unit: Words) -> Words:
    return tuple(atom for word in unit for atom in _ATOMS.get(word, ()) if atom in _TIMES)


@lru_cache(maxsize=1024)
def scale(kind: str, unit: Words) -> Scale | None:
    """How to turn `unit` into the one that fields of this kind are kept in, or `None` if it does not measure them."""
    if not all(map(is_unit, unit)):
        return None
    atoms = {atom for word in unit for atom in _ATOMS[word]} - {"per"}
    if not atoms or kind == "count":
        return Scale()
    masses, times = atoms & _TONNES.keys(), atoms & _TIMES
    if len(masses) > 1 or len(times) > 1:
        return None
    mass, time = min(masses, default=""), min(times, default="")
    rest = atoms - masses - times
    if kind in ("tonnes", "demand", "flow", "speed"):
        return _amount(kind, mass, time, rest)
    if kind == "grams" and not time and rest <= {"bottle"}:
        return Scale(_TONNES[mass or "g"] * 1e6)
    if kind == "price" and time in ("", "day") and rest <= {"money"}:
        return Scale(1 / _TONNES[mass or "t"])
    if kind == "money" and not mass and time in ("", "day") and rest <= {"money", "thousand"}:
        return Scale(1000 if "thousand" in rest else 1)
    if kind in ("hours", "days") and atoms == times and time in _HOURS:
        return Scale(_HOURS[time] / (24 if kind == "days" else 1))
    return Scale(0.01) if kind == "share" and atoms == {"percent"} else None


def _amount(kind: str, mass: str, time: str, rest: set[str]) -> Scale | None:
    bottles = "bottle" in rest
    if not rest <= {"bottle", "thousand"} or (mass and bottles) or (rest and not mass and not bottles):
        return None  # a bare "thousand" may be of tonnes or of bottles
    factor = _TONNES[mass or "t"] * (1000 if "thousand" in rest else 1)
    if kind == "demand" and time in ("", "day", "week", "month"):
        return Scale(factor, bottles, time)
    if kind == "flow" and time != "month":
        return Scale(factor * 24 / _HOURS[time or "day"], bottles)
    if kind == "speed" and not mass and time != "month":
        return Scale(factor / 60 / _HOURS[time or "min"])
    return Scale(factor, bottles) if kind == "tonnes" and not time else None


def is_amount(unit: Words) -> bool:
    """Whether the unit tells of an amount of glass, even one that `scale` cannot use, such as a bare "thousands"."""
    return any(
        atom in (*_TONNES, "bottle", "thousand", "pack", "money") for word in unit for atom in _ATOMS.get(word, ())
    )


def is_physical(text: str) -> bool:
    """Whether the text is a unit of glass or of time, and nothing else."""
    unit = words(text)
    return all(map(is_unit, unit)) and not _is_money(unit) and bool(is_amount(unit) or times_in(unit))


def _is_money(unit: Words) -> bool:
    return any(_ATOMS[word] == ("money",) for word in unit)
