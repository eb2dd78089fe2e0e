"""The forms that a clause can take, and the change that each one builds.

A clause is a keyword and the parts that its form allows, in any order. The keywords of settings and columns come from
`planning.fields`, so a new field needs no new form. `order_grammar` and `stop_grammar` have the forms about orders and
stops, and `site_grammar` those about furnaces, colours, idling and moulds away.
"""

from __future__ import annotations

import re
from dataclasses import replace

from planning import changes
from planning.changes import Amount, Change
from planning.fields import ARTICLES, CHANGEOVERS, DEMAND, RATES, SETTINGS, Field, chat_fields
from planning.lookahead import USUAL_LOOKAHEAD_DAYS
from planning.plant import ANY
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.furnace_effects import colours_of
from planning.scenario.parts import Finder, keyword_finder, text_finder
from planning.vocabulary.units import read_currency

_SETTINGS, _ARTICLE_COLUMNS = chat_fields(SETTINGS), chat_fields(ARTICLES)
_RATE_COLUMNS, _CHANGEOVER_COLUMNS = chat_fields(RATES), chat_fields(CHANGEOVERS)
_DEMAND, _FURNACE = DEMAND.field("demand_t"), SETTINGS.field("furnace_t_per_day")
_MIN_RUN, _MAX_RUN = "min_run_days", ARTICLES.field("max_run_days")
_WEEKEND = (5, 6)


def _demand(clause: Clause) -> Change:
    return changes.DemandChange(clause.scope, clause.amount(_DEMAND), *clause.coming_dates())


def booking(clause: Clause) -> Change:
    return changes.Booking(clause.keyword, clause.machine, *clause.dates(), clause.scope.article)


def release(clause: Clause) -> changes.Release:
    first, last = clause.dates()
    period = clause.parts.get("period")
    ends = clause.parts.keys() & {"duration", "dates"} or (period and period.last)
    article, colour = clause.scope.article, clause.parts.get("colour", "")
    return changes.Release(clause.keyword, clause.machine, first, last if ends else None, article, colour=colour)


def _setting(clause: Clause) -> Change:
    return changes.SettingChange(clause.keyword, clause.amount(_SETTINGS[clause.keyword]))


def _article_column(clause: Clause) -> Change:
    """Without an article, a column that is also a setting means the setting."""
    name = clause.keyword
    if "scope" not in clause.parts and name in _SETTINGS:
        if "campanha minima" in clause.words and len(colours_of(clause.plant)) > 1:
            raise InputError(Problem("change_which_campaign", value=clause.parts["amount"].text))
        return _setting(clause)
    amount = clause.amount(_ARTICLE_COLUMNS[name])
    if "scope" not in clause.parts and amount.how != "percent":
        raise InputError(Problem("change_whose", {"field": name}))
    return changes.ArticleChange(name, clause.scope, amount)


def _least_campaign(clause: Clause) -> Change:
    """In a plant of one colour, a campaign can only be a run."""
    has_colours = len(colours_of(clause.plant)) > 1
    if has_colours and re.search(r"campanhas? (?!de cor\b)", clause.words):
        raise InputError(Problem("change_which_campaign", value=clause.parts["amount"].text))
    return _setting(replace(clause, parts=clause.parts | {"keyword": "min_campaign_days" if has_colours else _MIN_RUN}))


def _no_max_run(clause: Clause) -> Change:
    return changes.ArticleReset("max_run_days", clause.scope)


def _rate(clause: Clause) -> Change:
    """`production IS1 60t` could be a new rate or a day's output. `60 t/day`, `to 60` and `+5%` are rates."""
    amount, written, scope = clause.amount(_RATE_COLUMNS[clause.keyword]), clause.parts["amount"], clause.scope
    is_plain = amount.how == "to" and not written.says_to and "per" not in written.found.unit
    is_of_one = scope.article or (scope == changes.Scope() and clause.machine != ANY)
    may_be_output = bool(is_plain and is_of_one and re.search(rf"\b(?:producao|{_PRODUCTION})\b", clause.words))
    return changes.RateChange(clause.keyword, clause.machine, scope, amount, may_be_output=may_be_output)


def _changeover_column(clause: Clause) -> Change:
    return changes.ChangeoverChange(clause.keyword, clause.amount(_CHANGEOVER_COLUMNS[clause.keyword]))


def _faster_or_slower(clause: Clause) -> Change:
    amount = replace(clause, parts=clause.parts | {"direction": clause.keyword}).amount(_RATE_COLUMNS["rate"])
    return changes.RateChange("rate", clause.machine, clause.scope, amount)


def _no_demand(clause: Clause) -> Change:
    return changes.DemandChange(clause.scope, Amount("to", 0), *clause.coming_dates())


def _closed_weekdays(clause: Clause) -> Change:
    still_open = tuple(day for day in clause.plant.settings.changeover_weekdays if day not in clause.parts["closed"])
    if not still_open:
        return changes.SettingChange("changeovers_per_day", Amount("to", 0))
    return changes.WeekdaysChange(still_open)


def _open_weekdays(clause: Clause) -> Change:
    days = clause.parts.get("closed", _WEEKEND)
    return changes.WeekdaysChange(tuple(sorted({*clause.plant.settings.changeover_weekdays, *days})))


def _open_days(clause: Clause) -> Change:
    """`no fim de semana` means every weekend, where weekends are closed."""
    is_closed = not set(_WEEKEND) <= set(clause.plant.settings.changeover_weekdays)
    says_weekend = re.search(r"\b(?:no fi(?:m|nal) de semana|the weekend)\b", clause.words)
    return _open_weekdays(clause) if is_closed and says_weekend and clause.machine == ANY else release(clause)


def _refuse_derived_cost(_: Clause) -> Change:
    """A changeover's cost follows from other figures, so the reply says which of them to change."""
    raise InputError(Problem("change_derived_cost"))


def _horizon_end(clause: Clause) -> Change:
    period, horizon = clause.parts["period"], clause.horizon
    first, last = horizon.open_ended().resolve(period)
    if period.last is None or first not in (horizon.first, last):
        raise InputError(Problem("change_one_day", value=period.text))
    return changes.SettingChange("days", Amount("to", (last - horizon.first).days + 1))


def _switch_lookahead(clause: Clause) -> Change:
    return changes.SettingChange("lookahead_days", Amount("to", clause.keyword))


def _start(clause: Clause) -> Change:
    first, last = clause.horizon.resolve(period := clause.parts["period"], anywhere=True)
    if period.last and first != last:
        raise InputError(Problem("change_one_day", value=period.text))
    return changes.StartChange(first)


def _label(clause: Clause) -> Change:
    text = clause.parts["text"]
    if _SETTINGS[clause.keyword].kind != "currency":
        return changes.LabelChange(clause.keyword, text[:80])
    if " " in text or not (code := read_currency(text)):
        raise InputError(Problem("change_bad_currency", value=text[:40]))
    return changes.LabelChange(clause.keyword, code)


def keywords_of(field: Field) -> str:
    return f"{field.chat}|{field.name.replace('_', ' ')}"


def field_finder(*fields: Field) -> Finder:
    return keyword_finder({field.change_name or field.name: keywords_of(field) for field in fields})


_CHANGEOVERS = "(?:changeovers?|changes|trocas?)"
WHEN = ("period", "duration")
_PRODUCTION = "production|output"
MAKES = "runs?|makes?|made|produces?|produced|rod(?:am?|ar|e|armos|asse)|produz(?:ir|a|irmos|isse)?|fa(?:z|zer|ca)"
_NOT = "(?:(?:do|does|must|should|can|will) not|(?:do|does|must|should|ca|wo)n'?t|cannot|never|not)"
_NAO = "(?:nao|nunca)(?: (?:pode|podemos|puder|pudermos|deve|vai|vamos|quero|da pra|da para))?"
NOT_MAKING = f"{_NOT}(?: be)? (?:{MAKES})|{_NAO} (?:{MAKES})"
_PINS = "pin|pinned|keeps?|makes?|runs?|fixar?|fixad[ao]|manter|produz(?:ir|isse)?|roda(?:r|sse)?"
_A_CHANGEOVER = f"(?:job )?{_CHANGEOVERS}(?: de (?:fabricacao|moldes?))?"
_CLOSED = keyword_finder(
    {
        "no_changeover": f"(?:no|sem|nenhuma|nada de|forbid|ban|avoid|proibir|evitar) {_A_CHANGEOVER}"
        f"|{_NOT} (?:(?:have|do|make|allow|be) )?(?:(?:a|any) )?(?:{_A_CHANGEOVER}|change over)"
        f"|{_NAO}(?: (?:ter|tem|haver|ha|havera|fazer|faz|faca|tiver|houver))?(?: nenhuma)? (?:{_A_CHANGEOVER}|trocar)"
    }
)
_OPEN = keyword_finder(
    {
        "no_changeover": f"(?:allow(?:ed)?|permit|permit(?:ir|irmos|a|e)|liber(?:ar?|armos|e))(?: as?)? {_A_CHANGEOVER}"
        f"|{_A_CHANGEOVER} (?:(?:are|were) )?(?:allowed|permitidas?|liberadas?)"
        f"|(?:can|could) (?:change over|(?:do|have) {_A_CHANGEOVER})"
        f"|(?:pode|podemos|puder(?:mos)?|pudesse(?:mos)?) (?:trocar|(?:ter|fazer) {_A_CHANGEOVER})"
    }
)
_HOLIDAY = (
    "(?:(?:because|as|since) )?(?:it's |it is )?(?:a )?(?:public |bank )?holiday"
    "|(?:(?:porque|pois|que) )?(?:e )?feriado"
)
_LOOKAHEAD = f"(?:{_SETTINGS['lookahead_days'].chat})"
_LOOKAHEAD_SWITCHES = {
    0: f"{_LOOKAHEAD} (?:off|desligad[ao]s?)|(?:no|turn off|sem|desligar) {_LOOKAHEAD}",
    USUAL_LOOKAHEAD_DAYS: f"{_LOOKAHEAD} (?:on|ligad[ao]s?)|(?:turn on|ligar) {_LOOKAHEAD}",
}
_LASTING = "(?: (?:of|(?:must )?(?:last|be)|lasting|de|com|duram?))?"
_AT_LEAST = f"{_LASTING} (?:at least|no (?:less|shorter) than|pelo menos|ao menos|no minimo)"
_AT_MOST = f"{_LASTING} (?:at most|no (?:more|longer) than|no maximo)"
_RUN_LIMITS = {_MIN_RUN: f"(?:runs?|corridas?){_AT_LEAST}", _MAX_RUN.name: f"(?:runs?|corridas?){_AT_MOST}"}
_LEAST_CAMPAIGN = f"(?:(?:colou?r )?campaigns?|campanhas?(?: de cor)?){_AT_LEAST}"
_NO_MAX_RUN = f"(?:no|without|lift|remove|sem|tirar|retirar|remover)(?: the| a)? (?:{_MAX_RUN.chat})"
_TEXT_SETTINGS = [field for field in _SETTINGS.values() if field.kind in ("text", "currency")]
_PLAIN_SETTINGS = [
    field
    for name, field in _SETTINGS.items()
    if field.is_number and field is not _FURNACE and name not in _ARTICLE_COLUMNS
]

find_text = text_finder("|".join(map(keywords_of, _TEXT_SETTINGS)))

PLANT_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm("demand", field_finder(_DEMAND), ("amount",), ("scope", "direction", *WHEN), _demand),
    ClauseForm(
        "demand", keyword_finder({1: "no (?:demand|sales)|sem (?:demanda|vendas)"}), ("scope",), WHEN, _no_demand
    ),
    ClauseForm("pin", keyword_finder({"pin": _PINS}), ("machine", "article"), WHEN, booking, "to|with|com"),
    ClauseForm(
        "unpin",
        keyword_finder({"pin": "unpin|desafixar|desfixar|soltar"}),
        (),
        ("machine", "article", *WHEN),
        release,
    ),
    ClauseForm("closed", _CLOSED, (), ("machine", *WHEN), booking, _HOLIDAY),
    ClauseForm("closed", _CLOSED, ("machine", "recurring"), WHEN, booking),
    ClauseForm("weekdays", _CLOSED, ("closed",), (), _closed_weekdays),
    ClauseForm("open", _OPEN, (), ("machine", *WHEN), _open_days),
    ClauseForm("weekdays", _OPEN, ("closed",), (), _open_weekdays, "too|also|as well|tambem"),
    ClauseForm("setting", field_finder(*_PLAIN_SETTINGS), ("amount",), ("direction",), _setting),
    ClauseForm("setting", keyword_finder(_LOOKAHEAD_SWITCHES), (), (), _switch_lookahead),
    ClauseForm(
        "article", field_finder(*_ARTICLE_COLUMNS.values()), ("amount",), ("scope", "direction"), _article_column
    ),
    ClauseForm("run", keyword_finder(_RUN_LIMITS), ("amount",), ("scope",), _article_column),
    ClauseForm("run", keyword_finder({1: _NO_MAX_RUN}), (), ("scope",), _no_max_run),
    ClauseForm("run", field_finder(_MAX_RUN), ("lifted",), ("scope",), _no_max_run),
    ClauseForm("campaign", keyword_finder({1: _LEAST_CAMPAIGN}), ("amount",), (), _least_campaign),
    ClauseForm("rate", field_finder(*_RATE_COLUMNS.values()), ("amount",), ("machine", "scope", "direction"), _rate),
    ClauseForm("rate", keyword_finder({"rate": _PRODUCTION}), ("amount",), ("machine", "scope", "direction"), _rate),
    ClauseForm(
        "rate",
        keyword_finder({1: "faster|mais rapid[ao]s?", -1: "slower|mais (?:lent[ao]s?|devagar)"}),
        ("amount",),
        ("machine", "scope"),
        _faster_or_slower,
        "runs?|roda(?:r|sse)?",
    ),
    ClauseForm(
        "changeover", field_finder(*_CHANGEOVER_COLUMNS.values()), ("amount",), ("direction",), _changeover_column
    ),
    ClauseForm(
        "changeover",
        keyword_finder({1: "changeover costs?|custos? d[ea]s? trocas?"}),
        ("amount",),
        ("direction",),
        _refuse_derived_cost,
    ),
    ClauseForm("horizon", keyword_finder({1: "horizon|horizonte"}), ("period",), (), _horizon_end, "to|ends|termina"),
    ClauseForm(
        "weekdays",
        field_finder(_SETTINGS["changeover_weekdays"]),
        ("weekdays",),
        (),
        lambda clause: changes.WeekdaysChange(clause.parts["weekdays"]),
        "only|to|apenas|so|somente",
    ),
    ClauseForm("start", field_finder(_SETTINGS["start_date"]), ("period",), (), _start, "to"),
    ClauseForm("label", field_finder(*_TEXT_SETTINGS), ("text",), (), _label),
)
