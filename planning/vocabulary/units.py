"""Units of glass, time and money, and how to convert them to the units that a plant is stored in.

A unit is handled as a tuple of words, such as `("mil", "garrafas", "per", "dia")`. Each word stands for one or more
base units, here `thousand`, `bottle`, `per` and `day`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import Literal, NamedTuple

from planning.names import fold
from planning.plant import Article

Words = tuple[str, ...]

Measure = Literal["tonnes", "demand", "flow", "grams", "hours", "speed", "price", "money", "share", "days", "count"]
"""What a number measures. That decides which units it accepts, and `STORED_UNITS` says which one it is stored in."""

STORED_UNITS: dict[Measure, str] = {
    "tonnes": "t",
    "demand": "t",  # Unlike other tonnes, demand may also be given per day, week or month.
    "flow": "t/day",
    "grams": "g",
    "hours": "h",
    "speed": "bottles/min",
    "price": "money/t",
    "money": "money",
    "share": "share",
    "days": "days",
    "count": "count",
}


class _Spellings(NamedTuple):
    """The words for one unit, separated by spaces.

    In a sentence, a `usual` word after a number is always its unit. An `other` word may instead begin the next part
    of the sentence: in `order 300 FRASCO`, it is the name of an article.
    """

    usual: str = ""
    other: str = ""


_SPELLINGS = {
    "t": _Spellings("t ton tons tonne tonnes tonelada toneladas", "mt"),
    "kt": _Spellings(other="kt"),
    "kg": _Spellings("kg quilo quilos", "kgs kilo kilos kilogram kilograms quilograma quilogramas"),
    "g": _Spellings(other="g gr gram grams grama gramas"),
    "lb": _Spellings(other="lb lbs pounds"),
    "bottle": _Spellings(
        "bottle bottles unit units piece pieces jar jars garrafa garrafas unidade unidades peca pecas pote potes",
        "gfa un und unid pc pcs ea frasco frascos embalagens containers",
    ),
    "pallet": _Spellings("pallet pallets palete paletes", "plt plts palet palets pallete palletes"),
    # Packs cannot be converted. They are listed so that they are refused rather than taken for tonnes.
    "pack": _Spellings(other="caixa caixas cx case cases box boxes fardos"),
    "thousand": _Spellings("mil thousand", "thousands milhar milhares k 000 1000 x1000"),
    "million": _Spellings("million millions milhao milhoes"),
    # These multipliers are not converted either, as some of them mean different numbers in different countries.
    "multiple": _Spellings(
        other="billion billions bilhao bilhoes hundred hundreds centena centenas centos dozen dozens duzia duzias "
        "lakh lakhs crore crores"
    ),
    "thousand bottle": _Spellings(other="milheiro milheiros"),
    "t per day": _Spellings("tpd"),
    "bottle per min": _Spellings(other="bpm"),
    "s": _Spellings(other="s sec secs second seconds segundo segundos"),
    "min": _Spellings("min minute minutes minuto minutos", "mins"),
    "h": _Spellings("h hour hours hora horas", "hh hr hrs hs"),
    "day": _Spellings("d day days dia dias", "daily diaria diario"),
    "week": _Spellings("week weeks semana semanas", "weekly semanal"),
    "month": _Spellings(other="month months monthly mes meses mensal"),
    "percent": _Spellings("percent pct", "percentual"),
    "points": _Spellings("points"),
    "money": _Spellings("reais brl usd eur", "money gbp real euro euros"),
    "per": _Spellings(other="per"),
}
_SHORT_FORMS = {"w": "week", "mi": "million"} | dict.fromkeys(("pp", "point", "ponto", "pontos"), "points")
"""Words that are units only straight after a number. In a heading, "MI" is as likely to mean "mercado interno"."""
_CODES = {
    code: (word,)
    for word, codes in (("t", "to tl tn tne"), ("kg", "kgm"), ("un", "st pce pcs nos each uni"), ("pallet", "pal pl"))
    for code in codes.split()
}
"""What ERPs call units. Most are units only where nothing else can stand: in a column of units, or in brackets."""

MULTIPLIERS = {"thousand": 1000, "million": 10**6}
MULTIPLIED_MEASURES = ("tonnes", "demand", "flow", "money", "price")
"""The measures that a table may give in thousands or millions."""

CURRENCY = r"(?:[a-z]{0,2}\$|[€£]|brl|usd|eur|gbp)"
"""Matches a currency's symbol or code beside a number, in folded text."""

_BASE_UNITS = {
    word: tuple(bases.split()) for bases, spellings in _SPELLINGS.items() for word in " ".join(spellings).split()
}
_HEADING_WORDS = frozenset(word for word, bases in _BASE_UNITS.items() if bases != ("points",))
_TONNES_IN = {"t": 1.0, "kt": 1e3, "kg": 1e-3, "g": 1e-6, "lb": 0.45359237e-3}
_HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "day": 24.0, "week": 168.0}
_TIMES = frozenset((*_HOURS_IN, "month"))
_GLASS = frozenset((*_TONNES_IN, "bottle", "pallet", *MULTIPLIERS))
_ALLOWED_AROUND_PER: dict[str, tuple[Iterable[str], Iterable[str]]] = {
    "tonnes": (_GLASS, ()),
    "demand": (_GLASS, ()),
    "flow": (_GLASS, _HOURS_IN),
    "grams": (_TONNES_IN, ("bottle",)),
    "hours": (_HOURS_IN, ()),
    "days": (_HOURS_IN, ()),
    "price": (("money",), _TONNES_IN),
    "money": (("money",), ()),
    "share": (("points",), ()),
}
"""For each measure, the base units that a sentence may put before the word "per", and those it may put after it."""

_SYMBOLS = (("/", " per "), ("%", " percent "), ("€", " money "), ("£", " money "))
_FILLERS = frozenset(("de", "do", "da", "dos", "das", "of", "the", "em", "in", "o", "no", "na"))
_ASIDES = _FILLERS | {"ss", "optional", "opcional", "machine", "maquina", "changeover", "troca", "a", "c", "x"}
_UNMISTAKABLE = frozenset(("kg", "min", "minutes", "minutos", "milheiros", "tonnes", "toneladas"))
_CURRENCY_CODES = {
    **dict.fromkeys(("r$", "real", "reais"), "BRL"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("$", "us$", "dolar", "dollar"), "USD"),
    "£": "GBP",
}


# Grams are left out of the goods, because "1000 g" in a title is the size of a jar.
_GOODS_BASES = ("t", "kg", "lb", "bottle", "pallet", "pack", "money")
_GOODS = f"(?P<goods>{'|'.join(word for word, bases in _BASE_UNITS.items() if bases[0] in _GOODS_BASES)})"
_MULTIPLE = "|".join(
    word
    for word, bases in _BASE_UNITS.items()
    if bases[0] in (*MULTIPLIERS, "multiple") and len(word) > 1
    if word[0].isalpha()
)
_SHORT_MULTIPLE = "mi|mm|mn|mln|mio|bi|bn"
_POWER_OF_TEN = r"(?:1(?:[., ]?0){2,}|10\^\d|'?000(?:[., ]?000)?'?s?)"
_UNIT_OPENS = r"(?:[(\[,;:]|\b(?:em|in)\b| [-–]) ?"
_NO_COUNT = r"(?<!\b\d )(?<!\b\d\d )(?<!\b\d{3} )\b"  # "Orders above 5 million bottles" gives an amount, not a unit.
_MULTIPLIED_UNITS = (
    rf"{_NO_COUNT}(?:{_MULTIPLE}) (?:de |of )?{_GOODS}\b",  # million bottles
    rf"{_NO_COUNT}(?P<goods>milheiros)\b",
    rf"{_UNIT_OPENS}(?:x ?)?(?:(?:{_SHORT_MULTIPLE}|[mk]) |{_POWER_OF_TEN} ?)(?:de |of )?{_GOODS}\b",  # (MM bottles)
    rf"\b{_GOODS}[ ,(\[]+(?:x ?{_POWER_OF_TEN}|'?000s?|{_MULTIPLE})\b",  # kg x 1000
    rf"\b(?P<goods>money) (?:{_SHORT_MULTIPLE}|[mk])\b",  # R$ MM
    rf"{_NO_COUNT}(?:thousands|milhares|[mb]illions|[mb]ilhoes|000s|x ?(?:1(?:[., ]?000)+|10\^\d))\b|(?<!\d)'000\b",
    rf"[(\[](?:{_SHORT_MULTIPLE}|{_MULTIPLE}|10\^\d)[)\]]",  # (mn)
)
"""The ways in which a title speaks of a multiplier. The first ones also say which goods it multiplies."""

_PLAIN_SIGNS = str.maketrans({"³": "^3", "⁶": "^6", "×": "x", "’": "'", "‘": "'", "_": " "})


class Conversion(NamedTuple):
    """How to turn a number into the unit that its field is stored in.

    Attributes:
        factor: What to multiply the number by.
        bottles: Whether the product counts bottles or pallets of them, so that it still needs the article's weight.
        period: For demand, the `day`, `week` or `month` that the figure is given for, if the unit says so.
        pallets: Whether the product counts pallets, so that it needs the pieces on a pallet too.
    """

    factor: float = 1.0
    bottles: bool = False
    period: str = ""
    pallets: bool = False


PIECES, PALLETS = Conversion(bottles=True), Conversion(bottles=True, pallets=True)


def tonnes_in(unit: Conversion, article: Article | None) -> float | None:
    """Return the tonnes of an article in one of this unit, or `None` if it lacks the weight or the pallet size."""
    if not unit.bottles:
        return unit.factor
    pieces = article.pieces_per_pallet if article and unit.pallets else 1
    return unit.factor * pieces * article.weight_g / 1e6 if article and article.weight_g and pieces else None


@lru_cache(maxsize=4096)
def words(text: str) -> Words:
    """Split a header or a unit into folded words. Symbols become words, and fillers such as "of" are dropped."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z][A-Z])(?=[A-Z][a-z])", " ", text[:200])  # Split camelCase.
    text = re.sub(r"(?:\b(?:r|us))?\$", " money ", fold(text.replace("º", "").replace("°", "")))
    text = re.sub(r"/ ?24 ?h\b", "/day", re.sub(r"\bmetric\b", "", text))
    for symbol, word in _SYMBOLS:
        text = text.replace(symbol, word)
    found = ["per" if word == "por" else word for word in re.findall(r"[^\W_]+", text)]
    return (*found[:1], *(word for word in found[1:-1] if word not in _FILLERS), *found[1:][-1:])


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Words:
    """Read the lower-case text that follows a number, such as `t a day` or `por cento`, as the words of a unit."""
    text = re.sub(r"\b(?:per cent|por cento)\b", "%", text.replace("p.p", "pp"))
    return tuple(_SHORT_FORMS.get(word, word) for word in words(re.sub(r"\b(?:an?|ao) (?=\w)", "/", text)))


def read_code(text: str) -> Words:
    """Read text that holds nothing but a unit, which may be an ERP's code such as `TO`, or a word like `Unit(s)`."""
    unit = words(text.replace("(s)", ""))
    return _CODES.get(" ".join(unit), unit)


def spellings_of(*bases: str, usual_only: bool = True) -> list[str]:
    """List the words that can follow a number for these base units, or for every unit but the multipliers."""
    chosen = bases or [base for base in _SPELLINGS if base not in (*MULTIPLIERS, "per")]
    found = " ".join(_SPELLINGS[base].usual if usual_only else " ".join(_SPELLINGS[base]) for base in chosen).split()
    return [word for word in found if word.isalpha()] + [word for word, base in _SHORT_FORMS.items() if base in chosen]


def base_units(unit: Words) -> Words:
    """Spell a unit in base units, so that `("tpd",)` becomes `("t", "per", "day")`. Other words are left out."""
    return tuple(base for word in unit for base in _BASE_UNITS.get(word, ()))


def split_multiplier(unit: Words) -> tuple[int, Words]:
    """Take the "thousand" or "million" out of a unit, unless it comes after "per". Return its value and the rest."""
    for index, word in enumerate(takewhile(lambda word: word != "per", unit)):
        if multiplier := MULTIPLIERS.get(" ".join(base_units((word,)))):
            return multiplier, unit[:index] + unit[index + 1 :]
    return 1, unit


def write_unit(unit: Words) -> str:
    return " ".join(unit).replace(" per ", "/").replace("money", "$").replace("percent", "%")


def read_currency(text: str) -> str | None:
    """Return the three-letter code for `brl`, `R$`, `reais` or `Real (BRL)`, or `None` if the text names none."""
    code = re.search(r"^[A-Za-z]{3}$|\b[A-Z]{3}\b", text)
    return _CURRENCY_CODES.get(fold(text).partition(" (")[0]) or (code[0].upper() if code else None)


def currency_in(text: str) -> str | None:
    """Return the code of a currency that a header or a cell mentions. A bare `$` could be any."""
    found = re.search(r"(?<![a-z])(?:r\$|us\$|(?:brl|usd|eur|gbp|reais|euros?)(?![a-z]))|[€£]", fold(text))
    return read_currency(found[0]) if found else None


@lru_cache(maxsize=1024)
def conversion(measure: str, unit: Words) -> Conversion | None:
    """Return how to convert from `unit`, or `None` if that unit does not fit the measure.

    The order of the words is ignored, because headers often lose their slash: `t_dia` means tonnes a day.
    """
    if not all(word in _BASE_UNITS for word in unit):
        return None
    if any(first == second and first in MULTIPLIERS for first, second in pairwise(base_units(unit))):
        return None  # Counting the thousand of "mil milheiros" only once would lose a factor of 1000.
    bases = set(base_units(unit)) - {"per"}
    if not bases or measure == "count":
        return Conversion()
    masses, times, multipliers = bases & _TONNES_IN.keys(), bases & _TIMES, bases & MULTIPLIERS.keys()
    if len(masses) > 1 or len(times) > 1 or len(multipliers) > 1:
        return None
    mass, time = min(masses, default=""), min(times, default="")
    multiplier = MULTIPLIERS.get(min(multipliers, default=""), 1)
    rest = bases - masses - times
    if measure in ("tonnes", "demand", "flow", "speed"):
        return _glass_conversion(measure, mass, time, multiplier, rest - multipliers)
    if measure == "grams" and not time and rest <= {"bottle"}:
        return Conversion(_TONNES_IN[mass or "g"] * 1e6)
    if measure == "price" and time in ("", "day") and rest <= {"money"}:
        return Conversion(1 / _TONNES_IN[mass or "t"])
    if measure == "money" and not mass and time in ("", "day") and rest - multipliers <= {"money"}:
        return Conversion(multiplier)
    if measure in ("hours", "days") and bases == times and time in _HOURS_IN:
        return Conversion(_HOURS_IN[time] / (24 if measure == "days" else 1))
    return Conversion(0.01) if measure == "share" and bases in ({"percent"}, {"points"}) else None


def _glass_conversion(measure: str, mass: str, time: str, multiplier: int, rest: set[str]) -> Conversion | None:
    pallets = rest == {"pallet"} and measure != "speed"
    bottles = pallets or rest == {"bottle"}
    if (rest and not bottles) or (mass and bottles):
        return None
    if multiplier > 1 and not (mass or bottles):
        return None  # A bare "thousand" could be of tonnes or of bottles.
    factor = _TONNES_IN[mass or "t"] * multiplier
    if measure == "demand" and time in ("", "day", "week", "month"):
        return Conversion(factor, bottles, time, pallets)
    if measure == "flow" and time != "month":
        return Conversion(factor * 24 / _HOURS_IN[time or "day"], bottles, pallets=pallets)
    if measure == "speed" and not mass and time != "month":
        return Conversion(factor / 60 / _HOURS_IN[time or "min"])
    return Conversion(factor, bottles, pallets=pallets) if measure == "tonnes" and not time else None


def is_in_order(measure: str, unit: Words) -> bool:
    """Say whether each word of a unit is on the right side of "per" for this measure.

    A sentence needs this on top of `conversion`, or `furnace for 3 days` would set the furnace to 3 t/day.
    """
    before, _, after = " ".join(("", *base_units(unit), "")).partition(" per ")
    allowed_before, allowed_after = _ALLOWED_AROUND_PER.get(measure, ((), ()))
    return set(before.split()) <= set(allowed_before) and set(after.split()) <= {*allowed_after, "per"}


def without_divisors(unit: Words, divisors: Iterable[str]) -> Words:
    """Take "per" and the base unit after it out of a unit in base units, wherever that is one of `divisors`."""
    text = " ".join(("", *unit))
    for divisor in divisors:
        text = re.sub(rf" per {divisor}\b", "", text)
    return tuple(text.split())


def is_unit(word: str) -> bool:
    """Say whether a word of a header or a title names a unit."""
    return word in _HEADING_WORDS


def is_amount(unit: Words) -> bool:
    """Say whether the unit speaks of an amount, even one that cannot be converted, such as boxes or money."""
    return any(base in _GLASS or base in ("pack", "multiple", "money") for base in base_units(unit))


def is_physical(text: str) -> bool:
    """Say whether the text is a unit of glass or of time, and nothing else."""
    if multiplied_in(f"({text})"):
        return True
    unit = words(text)
    return all(map(is_unit, unit)) and "money" not in base_units(unit) and bool(is_amount(unit) or times_in(unit))


def times_in(unit: Words) -> Words:
    """Return the base units of time that a unit mentions."""
    return tuple(base for base in base_units(unit) if base in _TIMES)


def without_asides(measure: str, unit: Iterable[str]) -> Words:
    """Drop the words that add nothing to a unit, as in "(hh:mm)" or "(R$ per changeover)", and Greek symbols.

    Beside glass or money, "MM" is a million and so no aside.
    """
    asides = _ASIDES if measure in MULTIPLIED_MEASURES else _ASIDES | {"mm"}
    return tuple(word for word in unit if word not in asides and word.isascii())


def has_multiplier(unit: Words) -> bool:
    """Say whether a unit counts in thousands, millions or the like, even if it cannot be converted."""
    return any(base in (*MULTIPLIERS, "multiple", "kt") for base in base_units(unit))


def with_multiplier_of(unit: Words, beside: Words) -> Words:
    """Choose between a header's unit and the one that is given beside it, in a row or a column of units.

    The header's wins, unless that would drop a multiplier: "bottles" above "thousands" means both.
    """
    is_multiplied = multiplied_in(f"({write_unit(beside)})") is not None or has_multiplier(beside)
    return unit + beside if not unit or (is_multiplied and not has_multiplier(unit)) else unit


@lru_cache(maxsize=1024)
def multiplied_in(title: str) -> Words | None:
    """Return the base unit that a title multiplies, `()` if it names none, or `None` if it has no multiplier.

    This finds more than `unit_in_title` reads, such as "(MM bottles)" or "kg x 1.000", so that those can be refused.
    """
    # In capitals, "(MI)" is the "mercado interno", and "(M)" is a million rather than minutes.
    text = title[:200].replace("(MI)", "").replace("(M)", "(MM)").translate(_PLAIN_SIGNS)
    text = " ".join(re.sub(r"(?:\b(?:r|us))?\$|[€£]", " money ", fold(text)).split())
    found = next(filter(None, (re.search(pattern, text) for pattern in _MULTIPLIED_UNITS)), None)
    if found is None:
        return None
    return tuple(base for base in base_units((found.groupdict().get("goods", ""),)) if base in _GOODS_BASES)


def unit_in_title(title: str) -> Words:
    """Return the unit that a title gives its table: "Demand (kg)", "Valores em mil garrafas" or "trocas_min".

    Outside brackets, most units count only after "in", "em" or a colon, because "Demanda de garrafas" names the
    product and not the unit. A pivot table's "Soma de Garrafas" does name the unit.
    """
    text = fold(title).replace("_", " ")
    for bracket in re.findall(r"[(\[]([^)\]]*)", text):
        inside = tuple(word for word in words(bracket) if word not in _FILLERS)
        if inside and all(map(is_unit, inside)) and set(inside) - {"per", "weekly", "semanal", "monthly", "mensal"}:
            return inside
    if summed := re.match(r"(?:sum of|soma de) (.*?)(?: column labels| rotulos de coluna|$)", text):
        if re.search(r"\b(?:value|valor|revenue|receita|price|preco)\b", summed[1]):
            return ("money",)
        if is_amount(unit := tuple(word for word in words(summed[1]) if is_unit(word) and not word.isdigit())):
            return unit
    for after in re.split(r"\b(?:em|in)\b|:", text)[1:]:
        announced = tuple(takewhile(lambda word: is_unit(word) and not word.isdigit(), words(after)))
        if (is_amount(announced) and "money" not in base_units(announced)) or set(times_in(announced)) & {"min", "h"}:
            return announced
    return tuple(word for word in words(text) if word in _UNMISTAKABLE)[:1]


def split_off_unit(label: str) -> tuple[str, Words]:
    """Split a label such as "11/03 (kg)" into "11/03" and its unit. A label with no such unit is returned whole."""
    parts = re.fullmatch(r"(.+?) ?[(\[]([^)\]]*)[)\]]", label)
    if parts and all(map(is_unit, unit := words(parts[2]))) and is_amount(unit):
        return parts[1], unit
    return label, ()
