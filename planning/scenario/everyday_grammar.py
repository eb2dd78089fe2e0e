"""The forms of clauses that change a figure without naming it: scrap, the price of energy, a run's cap, more days."""

from __future__ import annotations

from dataclasses import replace

from planning.changes import Amount, ArticleChange, Change, SettingChange
from planning.fields import ARTICLES, SETTINGS
from planning.problems import InputError, Problem
from planning.scenario.clause import Clause, ClauseForm
from planning.scenario.grammar import MAKES, NOT_MAKING
from planning.scenario.moving import AR
from planning.scenario.parts import keyword_finder

_STOCK, _MAX_RUN = ARTICLES.field("stock_t"), ARTICLES.field("max_run_days")
_MELT_COST = SETTINGS.field("melt_cost")


def _scrap(clause: Clause) -> Change:
    amount = replace(clause, parts=clause.parts | {"direction": -1}).amount(_STOCK)
    return ArticleChange(_STOCK.name, clause.scope, amount)


def _energy(clause: Clause) -> Change:
    if (amount := clause.amount(_MELT_COST)).how != "percent":
        raise InputError(Problem("change_energy_share"))
    return SettingChange(_MELT_COST.name, amount)


def _cap(clause: Clause) -> Change:
    return ArticleChange(_MAX_RUN.name, clause.scope, Amount("to", clause.parts["duration"].days))


def _plan_also(clause: Clause) -> Change:
    period, horizon = clause.parts["period"], clause.horizon
    last = horizon.open_ended().resolve(period)[1]
    if period.last is None:
        raise InputError(Problem("change_one_day", value=period.text))
    if last <= clause.plant.dates[-1] and period.first:
        raise InputError(Problem("change_already_planned", {"last": clause.plant.dates[-1]}, value=period.text))
    return SettingChange("days", Amount("to", (last - horizon.first).days + 1))


def _plan_longer(clause: Clause) -> Change:
    return SettingChange("days", Amount("by", clause.parts["duration"].days))


def _refuse_limit(_: Clause) -> Change:
    raise InputError(Problem("change_limit_per_day_only"))


_SCRAPS = (
    "scrap(?:s|ped)?|rejected|wr(?:ite|ote|itten) off|thr(?:ew|own) (?:away|out)|discard(?:ed)?|lost|damaged|culled"
    f"|(?:refug|sucate|descart|rejeit|reprov){AR}|(?:refug|sucate|descart|rejeit|reprov)ad[ao]s"
    "|refugo|perd(?:emos|eu|a|ermos)|jogamos fora|(?:deu|demos|dar) baixa"
)
_ENERGY = (
    "(?:energy|(?:natural )?gas|fuel|electricity|power)(?: (?:prices?|costs?|bill))?"
    "|(?:(?:price|cost) of) (?:energy|gas|fuel|electricity)"
    "|(?:(?:preco|custo|conta) d[aeo] )?(?:energia(?: eletrica)?|gas(?: natural)?|combustivel|eletricidade)"
)
_RUNS = "runs?|campaigns?|corridas?|campanhas?"
_IN_A_ROW = f"{_RUNS}|in a row|at a time|straight|running|seguidos|direto|de uma vez|por vez"
_AT_MOST = "at most|no (?:more|longer) than|up to|max(?:imum)?|no maximo|ate"
_EXTENDS_THE_PLAN = "(?:extend|estend(?:er?|a)|prolong(?:ar?|ue)?)(?: the| o)? (?:plan|horizon|plano|horizonte)"
_PLANS = f"plan|planej{AR}|program{AR}|{_EXTENDS_THE_PLAN}"
_TOO = "too|also|as well|tambem"
_CHANGEOVERS = r"(?:job )?(?:changeovers?|changes|trocas?)"
_A_PERIOD = (
    "(?:(?:per|a|each|this|in the|for the|por|no|na|ao|n?es[st][ae]) (?:month|week|plan|mes|semana|plano)"
    "|in (?:all|total)|no total)"
)
_LIMITS = (
    rf"\d+ {_CHANGEOVERS} (?:(?:at most|max|no maximo) )?{_A_PERIOD}"
    rf"|{_CHANGEOVERS} (?:(?:to|a|em) )?\d+ {_A_PERIOD}|{_CHANGEOVERS} {_A_PERIOD} (?:(?:to|a|em) )?\d+"
)

EVERYDAY_FINDERS = {
    "more_than": keyword_finder({True: "(?:more|longer) than|over|mais (?:de|que|do que)|alem de"}),
    "too": keyword_finder({True: _TOO}),
}

EVERYDAY_FORMS: tuple[ClauseForm[Change], ...] = (
    ClauseForm(
        "article",
        keyword_finder({1: _SCRAPS}),
        ("article", "amount"),
        (),
        _scrap,
        "today|hoje|from|stock|estoque|(?:had|have) to|tivemos que|quality|qualidade",
    ),
    ClauseForm("setting", keyword_finder({1: _ENERGY}), ("amount",), ("direction",), _energy),
    ClauseForm("run", keyword_finder({1: NOT_MAKING}), ("scope", "more_than", "duration"), (), _cap, _IN_A_ROW),
    ClauseForm(
        "run", keyword_finder({1: f"no (?:{_RUNS})|nenhuma (?:{_RUNS})"}), ("more_than", "duration"), ("scope",), _cap
    ),
    ClauseForm(
        "run",
        keyword_finder({1: f"limit|cap|limit{AR}"}),
        ("scope", "duration"),
        (),
        _cap,
        f"to|{_IN_A_ROW}|{_AT_MOST}",
    ),
    ClauseForm(
        "run",
        keyword_finder({1: "at most|no (?:more|longer) than|no maximo"}),
        ("scope", "duration"),
        (),
        _cap,
        f"{_IN_A_ROW}|{MAKES}|can|may|pode|deve",
    ),
    ClauseForm("horizon", keyword_finder({1: _PLANS}), ("period", "too"), (), _plan_also),
    ClauseForm(
        "horizon",
        keyword_finder({1: f"{_EXTENDS_THE_PLAN}|(?:plan|planej{AR})(?= (?:until|till|through|up to|ate) )"}),
        ("period",),
        (),
        _plan_also,
        "to|cover|include|para",
    ),
    ClauseForm("horizon", keyword_finder({1: _EXTENDS_THE_PLAN}), ("duration",), (), _plan_longer, "by|another|mais"),
    ClauseForm(
        "setting",
        keyword_finder({1: _LIMITS}),
        (),
        (),
        _refuse_limit,
        f"{_AT_MOST}|only|want|limit|cap|allow|do|quero|queremos|so|apenas|limit{AR}|maximo|fazer|ter",
    ),
)
