"""The numbers that a planner can change: what each is called, its unit and its range."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from planning.plant import MOST_DAYS
from planning.problems import InputError, Problem

Unit = Literal["tonnes", "money", "days", "count", "share", "hours"]

LARGEST = 1e12


@dataclass(frozen=True)
class Field:
    """`words` are alternatives between bars, without accents. The first is the one that the bot writes."""

    words: str
    unit: Unit
    least: float = 0
    most: float = LARGEST


_SHARED = {
    "holding_cost": Field(
        "holding cost|holding(?: costs)?|cost (?:of )?holding|stock cost|custo de estoque|custo de estocagem", "money"
    ),
    "backlog_cost": Field("backlog cost|backlog costs|cost (?:of )?backlog|late cost|custo de atraso", "money"),
    "lost_sale_cost": Field(
        "lost sale cost|lost sales?(?: costs?)?|cost (?:of )?lost sales?|custo de vendas? perdidas?|vendas? perdidas?",
        "money",
    ),
    "min_run_days": Field(
        "min run|min(?:imum)? runs?(?: days| length)?|(?:corrida|campanha) minima|lote minimo", "days", 1, MOST_DAYS
    ),
}

SETTINGS = _SHARED | {
    "furnace_t_per_day": Field(
        "furnace|furnace (?:capacity|pull|t per day)|forno|(?:capacidade|extracao) do forno|extracao maxima",
        "tonnes",
        0.001,
    ),
    "storage_t": Field(
        "storage|(?:storage|warehouse)(?: capacity| t)?|(?:capacidade d[eo] )?(?:armazem|armazenagem|deposito)"
        "|estoque maximo|capacidade de (?:estoque|armazenamento)",
        "tonnes",
    ),
    "melt_cost": Field("melt cost|melt(?:ing)?(?: costs?)?|cost (?:of )?melt(?:ing)?|custo de fusao", "money"),
    "safety_stock_cost": Field("safety stock cost|custo d[eo] estoque de seguranca", "money"),
    "replan_cost": Field("replan cost|replanning cost|custo de replanejamento", "money"),
    "pull_step_t": Field("pull step|pull step t|(?:degrau|passo) de extracao", "tonnes", 0.001),
    "pull_step_loss": Field("pull step loss|perda por (?:degrau|passo)", "share", 0, 1),
    "changeovers_per_day": Field(
        "changeovers per day|changeover limit|changeovers?(?: a day)?"
        "|trocas(?: de fabricacao)?(?: por dia)?|limite de trocas",
        "count",
        0,
        1000,
    ),
    "frozen_days": Field("frozen days|frozen|freeze|dias congelados|congelar", "days", 0, MOST_DAYS),
    "days": Field("horizon|days|horizonte|dias", "days", 1, MOST_DAYS),
}

ARTICLES = _SHARED | {
    "stock_t": Field("stock|stock t|opening stock|inventory|estoque(?: inicial)?", "tonnes"),
    "backlog_t": Field("backlog|backlog t|opening backlog|atraso(?: inicial)?", "tonnes"),
    "safety_stock_t": Field("safety stock|safety stock t|estoque de seguranca", "tonnes"),
    "mould_sets": Field("mould sets|mou?ld sets?|mou?lds|(?:jogos? de )?moldes", "count", 1, 1000),
}

RATES = {
    "rate": Field("rate|rates|speed|taxa|velocidade|producao", "tonnes"),
    "pull": Field("pull|pull rate|pull t per day|extraction|extracao", "tonnes"),
    "good": Field("good rate|good|good t per day|producao boa", "tonnes"),
    "efficiency": Field("efficiency|yield|eficiencia|rendimento", "share", 0, 1),
}

CHANGEOVERS = {
    "setup_h": Field("setup|set up|setup (?:times?|h)|t1|tempo de (?:setup|montagem)", "hours", 0, 24),
    "warmup_h": Field("warmup|warm up|warm ?up (?:times?|h)|t2|(?:tempo de )?aquecimento", "hours", 0, 48),
    "hours": Field(
        "changeover time|changeover times|changeovers take|tempos? de troca|trocas demora(?:m|rem|ssem)", "hours", 0, 48
    ),
    "extra_cost": Field("extra cost|extra changeover cost|changeover extra cost|custo extra", "money"),
}

FIELDS = SETTINGS | ARTICLES | RATES | CHANGEOVERS


def within_range(field: str, value: float, name: str = "") -> float:
    """The value as the field stores it. Raises `InputError`, which names the article or machine, if it cannot."""
    known = FIELDS[field]
    details = {"field": field, "name": name, "amount": value, "least": known.least, "most": known.most}
    if value < known.least:
        raise InputError(Problem("change_too_low", details))
    if value > known.most:
        raise InputError(Problem("change_too_high", details))
    if known.unit not in ("days", "count"):
        return value
    if value != round(value):
        raise InputError(Problem("change_not_whole", details))
    return round(value)
