"""The grammar. A clause is a keyword and the parts that its form allows, in any order."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from planning.plant import ANY, Plant
from planning.problems import InputError, Problem
from planning.scenario import changes, fields
from planning.scenario.amounts import read_quantity
from planning.scenario.changes import Amount, Change, Scope
from planning.scenario.clause import Clause
from planning.scenario.dates import read_duration, read_periods, read_recurring, read_weekdays
from planning.scenario.text import Reader, Typed, keywords, names, several

_ALL = r"all|everything|every|(?<!\S)\*(?!\S)|tudo|tod[ao]s"
_CHANGEOVERS = "(?:changeovers?|changes|trocas?)"
_DIRECTIONS = {
    1: "up|more|plus|add|raise|increases?|rises?|grows?|higher|longer"
    "|mais|maior|aumenta(?:m|r|rem|ssem?)?|aumento|sobem?|subi(?:r|rem|ssem?)|cresce(?:m|r|rem|ssem?)?",
    -1: "down|less|minus|cut|lower|reduce|decreases?|drops?|falls?|shorter|fewer"
    "|menos|menor|reduz(?:ir|isse)?|diminui(?:r|rem|ssem?)?|cai(?:r|rem|ssem?)?|caem|queda|reducao",
}


@dataclass(frozen=True)
class Form:
    """`name` picks the example that an error shows. `fillers` are words that mean nothing in this form."""

    name: str
    keyword: Reader
    required: tuple[str, ...]
    optional: tuple[str, ...]
    build: Callable[[Clause], Change]
    fillers: str = ""


def readers(plant: Plant) -> dict[str, Reader]:
    """How each part other than the keyword is read."""
    article = names(each.name for each in plant.articles)
    family = names({each.family for each in plant.articles})
    machine = names(each.name for each in plant.machines)
    family_word = keywords({True: "family|familia"})
    every_article = keywords({True: f"(?:{_ALL})(?: articles?| products?| os artigos| os produtos)?"})
    every_machine = keywords({ANY: f"(?:{_ALL})(?: machines?| as maquinas)?"})

    def scope(typed: Typed, at: int) -> Iterator[tuple[int, Scope]]:
        """The longest name wins; at equal length an article beats a family, and a family the word `all`."""
        ranked = [(end, 2, Scope(name)) for end, name in article(typed, at)]
        for start in (at, *(end + 1 for end, _ in family_word(typed, at))):
            ranked += [(end, 1, Scope(family=name)) for end, name in family(typed, start)]
        ranked += [(end, 0, Scope()) for end, _ in every_article(typed, at)]
        best = max((each[:2] for each in ranked), default=None)
        yield from ((end, value) for end, rank, value in ranked if (end, rank) == best)

    return {
        "article": article,
        "scope": several(scope),
        "machine": several(lambda typed, at: list(machine(typed, at)) or every_machine(typed, at)),
        "amount": read_quantity,
        "direction": keywords(_DIRECTIONS),
        "period": read_periods,
        "recurring": read_recurring,
        "duration": read_duration,
        "weekdays": read_weekdays,
        "closed": read_recurring,
        "text": _read_text,
    }


def _read_text(typed: Typed, at: int) -> Iterator[tuple[int, str]]:
    """All that follows the keyword, to the end of the clause."""
    after_keyword = re.search(r"(?:name|nome|currency|moeda)(?: ?[=:] ?| )$", typed.plain[max(at - 12, 0) : at])
    if after_keyword and (
        found := re.compile(r'"(.+?)"(?= ?;|$)|(?:to |para )?([^;"=: ][^;]*)').match(typed.shown, at)
    ):
        yield found.end(), (found[1] or found[2]).strip(" *_`")


def _demand(clause: Clause) -> Change:
    return changes.DemandChange(clause.scope, clause.amount("tonnes"), *clause.coming_dates())


def _order(clause: Clause) -> Change:
    """An order may fall due after the horizon: it is kept for later days."""
    period = clause.parts["period"]
    try:
        first, last = clause.dates()
    except InputError:
        first, last = replace(clause, horizon=clause.horizon.open_ended()).dates()
    if period.first and (first != last or period.last is None):
        raise InputError(Problem("change_one_day", value=period.shown))
    return changes.Order(clause.scope.article, clause.tonnes(), last)


def _cancellation(clause: Clause) -> Change:
    tonnes = clause.tonnes() if "amount" in clause.parts else None
    return changes.Cancellation(clause.scope.article, tonnes, *clause.coming_dates())


def _booking(clause: Clause) -> Change:
    return changes.Booking(clause.keyword, clause.machine, *clause.dates(), clause.scope.article)


def _release(clause: Clause) -> Change:
    first, last = clause.dates()
    period = clause.parts.get("period")
    ends = "duration" in clause.parts or (period and period.last)
    return changes.Release(clause.keyword, clause.machine, first, last if ends else None, clause.scope.article)


def _furnace(clause: Clause) -> Change:
    if clause.is_dated:
        return changes.FurnaceChange(clause.amount("tonnes"), *clause.dates())
    return _number(clause)


def _number(clause: Clause) -> Change:
    field = clause.keyword
    amount = clause.amount(fields.FIELDS[field].unit)
    if field in fields.RATES:
        return changes.RateChange(field, clause.machine, clause.scope, amount)
    if field in fields.CHANGEOVERS:
        return changes.ChangeoverChange(field, amount)
    if field in fields.SETTINGS and "scope" not in clause.parts:
        return changes.SettingChange(field, amount)
    if "scope" not in clause.parts and amount.how != "percent":
        raise InputError(Problem("change_whose", {"field": field}))
    return changes.ArticleChange(field, clause.scope, amount)


def _pace(clause: Clause) -> Change:
    amount = replace(clause, parts=clause.parts | {"direction": clause.keyword}).amount("tonnes")
    return changes.RateChange("rate", clause.machine, clause.scope, amount)


def _no_demand(clause: Clause) -> Change:
    return changes.DemandChange(clause.scope, Amount("to", 0), *clause.coming_dates())


def _closed_weekdays(clause: Clause) -> Change:
    still_open = tuple(day for day in clause.plant.settings.changeover_weekdays if day not in clause.parts["closed"])
    if not still_open:
        return changes.SettingChange("changeovers_per_day", Amount("to", 0))
    return changes.WeekdaysChange(still_open)


def _derived(_: Clause) -> Change:
    raise InputError(Problem("change_derived_cost"))


def _horizon_end(clause: Clause) -> Change:
    period, horizon = clause.parts["period"], clause.horizon
    first, last = horizon.open_ended().dates(period)
    if period.last is None or first not in (horizon.first, last):
        raise InputError(Problem("change_one_day", value=period.shown))
    return changes.SettingChange("days", Amount("to", (last - horizon.first).days + 1))


def _start(clause: Clause) -> Change:
    first, last = clause.horizon.dates(period := clause.parts["period"], anywhere=True)
    if period.last and first != last:
        raise InputError(Problem("change_one_day", value=period.shown))
    return changes.StartChange(first)


def _label(clause: Clause) -> Change:
    text = clause.parts["text"]
    if clause.keyword == "name":
        return changes.LabelChange("name", text[:80])
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise InputError(Problem("change_bad_currency", value=text[:40]))
    return changes.LabelChange("currency", text.upper())


def _words(table: dict[str, fields.Field], *chosen: str) -> Reader:
    return keywords({name: field.words for name, field in table.items() if name in chosen or not chosen})


_WHEN = ("period", "duration")
_STOPS = (
    "(?:shuts? ?)?down|off|offline|out(?: of service)?|stops?|stopped|breaks?(?: ?down)?|broke(?:n| down)?|fails?"
    "|maintenance|parad[ao]s?|par(?:ar|arem|assem?|ou)|quebr(?:a|ar|arem|assem?|adas?|ou)|manutencao"
)
_PINS = "pin|pinned|keeps?|makes?|runs?|fixar?|fixad[ao]|manter|produz(?:ir|isse)?|roda(?:r|sse)?"
_CLOSED = keywords({"no_changeover": f"(?:no|sem|nenhuma) {_CHANGEOVERS}(?: de fabricacao)?"})
_ORDER = "(?:orders?|pedidos?)"
_PLAIN_SETTINGS = fields.SETTINGS.keys() - fields.ARTICLES.keys() - {"furnace_t_per_day"}

FORMS = (
    Form(
        "demand",
        keywords({1: "demands?|demand t|sales|sells?|demandas?|vendas|vender(?:mos)?"}),
        ("amount",),
        ("scope", "direction", *_WHEN),
        _demand,
    ),
    Form("demand", keywords({1: "no (?:demand|sales)|sem (?:demanda|vendas)"}), ("scope",), _WHEN, _no_demand),
    Form(
        "order",
        keywords({1: f"{_ORDER}|rush|wants?|needs?|encomenda|pedir|quiser|quer"}),
        ("article", "amount", "period"),
        (),
        _order,
        "rush|new|extra|urgent|add|another|comes? in|novo|urgente|entrar?|chegar?",
    ),
    Form(
        "cancel",
        keywords({1: "cancel|cancell?ed|cancels|cancel(?:ar?|asse|ou|ados?)"}),
        ("article",),
        ("amount", *_WHEN),
        _cancellation,
        f"{_ORDER}|demand|demanda|all|todos",
    ),
    Form(
        "down",
        keywords({"down": _STOPS}),
        ("machine",),
        (*_WHEN, "recurring"),
        _booking,
        "maintenance|manutencao|para manutencao|under",
    ),
    Form(
        "up",
        keywords({"down": "up|back(?: up)?|not down|volt(?:ar?|ou|asse)|de volta|sem parada|funcionando"}),
        ("machine",),
        _WHEN,
        _release,
    ),
    Form("pin", keywords({"pin": _PINS}), ("machine", "article"), _WHEN, _booking, "to|with|com"),
    Form("unpin", keywords({"pin": "unpin|desafixar|desfixar|soltar"}), (), ("machine", "article", *_WHEN), _release),
    Form("closed", _CLOSED, (), ("machine", *_WHEN), _booking),
    Form("closed", _CLOSED, ("machine", "recurring"), _WHEN, _booking),
    Form("weekdays", _CLOSED, ("closed",), (), _closed_weekdays),
    Form(
        "open",
        keywords({"no_changeover": f"(?:allow|permitir|liberar) {_CHANGEOVERS}(?: de fabricacao)?"}),
        (),
        ("machine", *_WHEN),
        _release,
    ),
    Form("furnace", _words(fields.SETTINGS, "furnace_t_per_day"), ("amount",), ("direction", *_WHEN), _furnace),
    Form("setting", _words(fields.SETTINGS, *_PLAIN_SETTINGS), ("amount",), ("direction",), _number),
    Form("article", _words(fields.ARTICLES), ("amount",), ("scope", "direction"), _number),
    Form("rate", _words(fields.RATES), ("amount",), ("machine", "scope", "direction"), _number),
    Form(
        "rate",
        keywords({1: "faster|mais rapid[ao]s?", -1: "slower|mais (?:lent[ao]s?|devagar)"}),
        ("amount",),
        ("machine", "scope"),
        _pace,
        "runs?|roda(?:r|sse)?",
    ),
    Form("changeover", _words(fields.CHANGEOVERS), ("amount",), ("direction",), _number),
    Form(
        "changeover", keywords({1: "changeover costs?|custos? d[ea]s? trocas?"}), ("amount",), ("direction",), _derived
    ),
    Form("horizon", keywords({1: "horizon|horizonte"}), ("period",), (), _horizon_end, "to|ends|termina"),
    Form(
        "weekdays",
        keywords({1: "changeover (?:weekdays|days)|changeovers|dias de troca|trocas(?: de fabricacao)?"}),
        ("weekdays",),
        (),
        lambda clause: changes.WeekdaysChange(clause.parts["weekdays"]),
        "only|to|apenas|so|somente",
    ),
    Form("start", keywords({1: "start(?: date)?|(?:data de )?inicio"}), ("period",), (), _start, "to"),
    Form("label", keywords({"name": "name|nome", "currency": "currency|moeda"}), ("text",), (), _label),
)
