"""The tables and their columns, with what each is called in English and Portuguese files."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from planning.days import WEEKDAYS
from planning.files.units import words

Kind = Literal[
    "name", "text", "date", "period", "weekdays", "rule",
    "tonnes", "demand", "flow", "grams", "hours", "speed", "price", "money", "share", "days", "count",
]  # fmt: skip
NUMERIC = frozenset(
    ("tonnes", "demand", "flow", "grams", "hours", "speed", "price", "money", "share", "days", "count"),
)
REQUIRED_TABLES = ("plant", "articles", "machines", "rates", "changeovers", "demand")


@dataclass(frozen=True, eq=False)
class Field:
    """A column or a setting. `aliases` leave units out; where two columns fit, the earlier alias wins."""

    name: str
    kind: Kind
    portuguese: str
    aliases: str
    positive: bool = False

    def label(self, language: str) -> str:
        return self.name if language == "en" else self.portuguese


@dataclass(frozen=True, eq=False)
class Table:
    """`needs` lists the sets of columns that suffice. `keys` are the columns that say what a row is about."""

    name: str
    portuguese: str
    titles: str
    fields: tuple[Field, ...]
    needs: tuple[tuple[str, ...], ...]
    keys: tuple[str, ...]

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


_ARTICLE_WORDS = (
    "article, artigo, article code, código artigo, cod artigo, product code, código produto, cod produto, item code, "
    "código item, cod item, article id, product id, sku, código, cod, code, product, produto, material, referência, "
    "ref, articles, artigos, products, produtos, article name, nome artigo, embalagem, item"
)
ARTICLE = Field("article", "name", "Artigo", _ARTICLE_WORDS)
MACHINE = Field(
    "machine", "name", "Máquina",
    "machine, máquina, máquina is, is machine, maq, machine id, machine name, código máquina, line, linha, "
    "machines, máquinas, work center, work centre, centro trabalho, recurso, resource, equipamento, equipment, "
    "forming machine, is",
)  # fmt: skip
UNIT = Field(
    "unit", "text", "Unidade",
    "unit, unidade, uom, u m, un, und, unid, unidade medida, unid medida, un medida, unid med, un med, "
    "unit measure, unit measurement, units, sales unit, unidade venda, un venda, umv, quantity unit, qty unit, "
    "base unit measure, base unit, base uom, unidade medida básica, um básica, umb",
)  # fmt: skip
_HOLDING = Field(
    "holding_cost", "price", "Custo de estoque",
    "holding cost, custo estoque, custo estocagem, custo armazenagem, custo armazenamento, "
    "custo manutenção estoque, inventory cost, storage cost, stock cost, carrying cost",
)  # fmt: skip
_BACKLOG = Field("backlog_cost", "price", "Custo de atraso", "backlog cost, custo atraso, backorder cost, late cost")
_LOST_SALE = Field(
    "lost_sale_cost", "price", "Custo de venda perdida",
    "lost sale cost, lost sales cost, cost lost sales, custo venda perdida, custo vendas perdidas, custo perda venda, "
    "custo perda vendas, custo não atendimento, lost sale penalty, lost sales penalty, venda perdida",
)  # fmt: skip
_MIN_RUN = Field(
    "min_run_days", "days", "Campanha mínima (dias)",
    "min run, minimum run, min run length, minimum run length, campanha mínima, corrida mínima, duração mínima, "
    "dias mínimos, dias mínimos campanha, dias mínimos produção",
)  # fmt: skip

END_DATE = Field("end_date", "date", "Data final", "end date, end, last day, data final, data fim, fim, último dia")
"""Another way to give `days`. It is read, and never stored."""

# fmt: off
SETTINGS = Table("plant", "Fábrica", "", (
    Field("name", "text", "Nome", "name, plant name, nome, nome fábrica, nome planta"),
    Field("currency", "text", "Moeda", "currency, moeda"),
    Field("start_date", "date", "Data de início",
          "start date, start, first day, data início, data inicial, início, início horizonte, primeiro dia"),
    Field("days", "days", "Dias",
          "days, horizon, planning horizon, number days, dias, horizonte, horizonte planejamento, número dias", True),
    END_DATE,
    Field("furnace_t_per_day", "flow", "Capacidade do forno (t/dia)",
          "furnace, furnace capacity, capacidade forno, forno, capacidade fusão, capacidade extração, "
          "extração máxima, max pull, maximum pull, melting capacity", True),
    Field("storage_t", "tonnes", "Capacidade de armazenagem (t)",
          "storage, storage capacity, warehouse, warehouse capacity, capacidade armazenagem, armazenagem, armazém, "
          "capacidade armazenamento, armazenamento, capacidade estoque, capacidade estocagem, capacidade armazém, "
          "estoque máximo, max stock, maximum stock, storage limit, limite estoque"),
    Field("melt_cost", "price", "Custo de fusão", "melt cost, melting cost, custo fusão, custo vidro fundido"),
    _HOLDING, _BACKLOG, _LOST_SALE,
    Field("pull_step_t", "flow", "Degrau de extração (t)",
          "pull step, degrau extração, degrau, passo extração, passo, faixa extração, faixa variação extração", True),
    Field("pull_step_loss", "share", "Perda por degrau",
          "pull step loss, loss per step, step loss, perda por degrau, perda por degrau extração, perda degrau, "
          "loss per pull step, perda por passo, perda por passo extração, perda passo, perda por faixa"),
    Field("changeovers_per_day", "count", "Trocas por dia",
          "changeovers per day, max changeovers per day, job changes per day, trocas por dia, trocas dia, "
          "trocas fabricação por dia, máximo trocas por dia, limite trocas por dia, trocas diárias"),
    Field("changeover_weekdays", "weekdays", "Dias de troca",
          "changeover weekdays, changeover days, dias troca, dias semana troca, dias semana para troca, dias trocas"),
    _MIN_RUN,
    Field("safety_stock_cost", "price", "Custo de estoque de segurança", "safety stock cost, custo estoque segurança"),
    Field("frozen_days", "days", "Dias congelados", "frozen days, frozen, dias congelados, horizonte congelado"),
    Field("replan_cost", "money", "Custo de replanejamento", "replan cost, replanning cost, custo replanejamento"),
), needs=((
    "start_date", "days", "furnace_t_per_day", "storage_t", "melt_cost", "holding_cost", "backlog_cost",
    "lost_sale_cost",
),), keys=())

PLANT = Table("plant", "Fábrica", "plant settings parameters factory fábrica planta parâmetros configuração", (
    Field("setting", "text", "Parâmetro",
          "setting, parâmetro, parameter, settings, parâmetros, parameters, configuração, key, chave, campo"),
    Field("value", "text", "Valor", "value, valor, values, valores"),
    UNIT,
), needs=(("setting", "value"),), keys=("setting",))

ARTICLES = Table("articles", "Artigos", "articles products items stock inventory artigos produtos itens estoque", (
    Field("article", "name", "Artigo", f"{_ARTICLE_WORDS}, name, nome"),
    Field("family", "name", "Família", "family, família, product family, família produto, group, grupo, "
          "product group, grupo produto, product line, linha produto"),
    Field("stock_t", "tonnes", "Estoque (t)",
          "stock, estoque, opening stock, initial stock, estoque inicial, current stock, estoque atual, inventory, "
          "opening inventory, initial inventory, on hand, stock on hand, saldo estoque, saldo inicial, saldo, "
          "estq, estq inicial, estoque disponível, available stock, beginning inventory, starting stock, "
          "qtd estoque, qtde estoque, quantidade estoque, qty on hand, quantity on hand, stock qty, stock quantity"),
    Field("backlog_t", "tonnes", "Atraso (t)",
          "backlog, atraso, opening backlog, initial backlog, atraso inicial, atrasos, em atraso, pedidos atraso, "
          "carteira atraso, back order, back orders, demanda atrasada, pedidos atrasados, atrasado, pendente, "
          "pendências, overdue, late, qtd atraso, qtde atraso, quantidade atraso, backlog qty, backorder qty"),
    Field("weight_g", "grams", "Peso (g)",
          "weight, peso, unit weight, bottle weight, peso unitário, peso unit, peso médio, peso garrafa, "
          "peso artigo, gramatura, glass weight, peso vidro", True),
    Field("mould_sets", "count", "Jogos de moldes",
          "mould sets, mold sets, moulds, molds, jogos moldes, jogos molde, jogo moldes, conjuntos moldes, moldes"),
    _MIN_RUN,
    Field("safety_stock_t", "tonnes", "Estoque de segurança (t)",
          "safety stock, estoque segurança, minimum stock, min stock, estoque mínimo, estoque min"),
    _HOLDING, _BACKLOG, _LOST_SALE, UNIT,
), needs=tuple(("article", other) for other in (
    "stock_t", "backlog_t", "family", "weight_g", "mould_sets", "min_run_days", "safety_stock_t", "holding_cost",
    "backlog_cost", "lost_sale_cost",
)), keys=("article",))

MACHINES = Table("machines", "Máquinas", "machines lines mounted máquinas linhas montados", (
    MACHINE,
    Field("article", "name", "Artigo",
          "mounted article, article mounted, mounted, current article, artigo montado, montado, artigo atual, "
          "current product, mounted product, produto montado, produto produção, current job, running article, "
          f"produto atual, artigo produção, artigo inicial, initial article, running, em produção, {_ARTICLE_WORDS}"),
    Field("days_running", "days", "Dias em produção",
          "days running, running days, dias produção, dias rodando, dias campanha, dias máquina, dias operação"),
), needs=(("machine", "article"),), keys=("machine",))

RATES = Table("rates", "Taxas", "rates speeds taxas velocidades extração", (
    MACHINE, ARTICLE,
    Field("pull_t_per_day", "flow", "Extração (t/dia)",
          "pull, extração, pull rate, taxa extração, extraction, extraction rate, tiragem, gross, produção bruta"),
    Field("good_t_per_day", "flow", "Produção (t/dia)",
          "good, produção boa, good rate, good output, good production, produção líquida, produção, taxa produção, "
          "production, production rate, output, packed, boa, boas, bom, vidro bom, net, líquida, "
          "good ware, taxa boa, produção útil"),
    Field("sections", "count", "Seções", "sections, seções, secções, number sections, número seções, n seções", True),
    Field("per_section_per_min", "speed", "Por seção por minuto", "per section, por seção, section speed", True),
    Field("efficiency", "share", "Rendimento", "efficiency, rendimento, eficiência, yield, rendimento padrão"),
    UNIT,
), needs=(
    ("machine", "article", "pull_t_per_day", "good_t_per_day"),
    ("machine", "article", "pull_t_per_day", "efficiency"),
    ("machine", "article", "sections", "per_section_per_min", "efficiency"),
    ("machine", "article", "sections", "per_section_per_min", "good_t_per_day"),
), keys=("machine", "article"))

CHANGEOVERS = Table("changeovers", "Trocas", "changeovers setups trocas t1 t2 warmup aquecimento preparação", (
    MACHINE,
    Field("from_article", "name", "De",
          "from article, from, de, de artigo, do artigo, artigo origem, origem, artigo anterior, artigo saída, sai, "
          "from product, produto origem, from family, família origem, article from, artigo de, "
          "artigo que sai, outgoing article, de produto, artigo atual, current article, old article, previous article"),
    Field("to_article", "name", "Para",
          "to article, to, para, para artigo, artigo destino, destino, artigo seguinte, próximo artigo, artigo para, "
          "artigo entrada, entra, to product, produto destino, to family, família destino, article to, "
          "artigo que entra, incoming article, para produto, novo artigo, artigo novo, new article, next article"),
    Field("setup_h", "hours", "T1 (h)",
          "setup, t1, set up, setup time, mechanical setup, tempo setup, setup mecânico, troca mecânica, preparação, "
          "tempo preparação, tempo t1, tempo troca, troca, changeover time"),
    Field("warmup_h", "hours", "T2 (h)",
          "warmup, t2, warm up, warmup time, warm up time, ramp up, aquecimento, tempo aquecimento, tempo t2, "
          "estabilização, aquec, ramp up time, tempo estabilização"),
    Field("extra_cost", "money", "Custo extra", "extra cost, custo extra, custo adicional, additional cost"),
    UNIT,
), needs=(("from_article", "to_article", "setup_h", "warmup_h"),), keys=("machine", "from_article", "to_article"))

_DATE_WORDS = "date, data, day, dia, dt"
_FIRST_WORDS = "from, de, start, início, from date, start date, data início, data inicial, desde, first, first day"
_LAST_WORDS = "to, até, end, fim, until, to date, end date, data fim, data final, término, last, last day"
DEMAND = Table("demand", "Demanda", "demand orders forecast sales demanda pedidos previsão carteira vendas", (
    Field("date", "period", "Data",
          f"due date, delivery date, data entrega, dt entrega, demand date, data demanda, data necessidade, "
          "data vencimento, "
          f"ship date, entrega, {_DATE_WORDS}, due, prazo, week starting, "
          "week start, week commencing, week ending, início semana, week, semana, month, mês, period, período"),
    ARTICLE,
    Field("demand_t", "demand", "Demanda (t)",
          "demand, demanda, quantity, quantidade, qty, qtd, qtde, quant, volume, forecast, previsão, orders, pedidos, "
          "amount, weekly demand, monthly demand, tonnes, tons, toneladas, t, kg, bottles, garrafas, unidades, "
          "units, peças, order quantity, order qty, open quantity, open qty, qtd pedida, quantidade pedida, "
          "sales forecast, demand forecast, previsão vendas, previsão demanda, sales, vendas, "
          "weight, peso, peso líquido"),
    Field("year", "count", "Ano", "year, ano"),
    UNIT,
), needs=(("date", "article", "demand_t"),), keys=("date", "article"))

CALENDAR = Table("calendar", "Calendário", "calendar stops downtime calendário paradas", (
    Field("from", "date", "De", f"{_FIRST_WORDS}, {_DATE_WORDS}"),
    Field("to", "date", "Até", _LAST_WORDS),
    MACHINE,
    Field("rule", "rule", "Regra", "rule, regra, type, tipo, event, evento"),
    Field("value", "text", "Valor", "value, valor, article, artigo"),
), needs=(("from", "rule"),), keys=("from", "rule"))

PLAN = Table("plan", "Plano", "plan schedule plano programação cronograma programa", (
    Field("date", "date", "Data", _DATE_WORDS), MACHINE, ARTICLE,
    Field("first", "date", "De", _FIRST_WORDS), Field("last", "date", "Até", _LAST_WORDS),
), needs=(("date", "machine", "article"), ("first", "last", "machine", "article")), keys=("date", "machine"))
# fmt: on

STORED_SETTINGS = tuple(field for field in SETTINGS.fields if field is not END_DATE)
TABLES = {table.name: table for table in (PLANT, ARTICLES, MACHINES, RATES, CHANGEOVERS, DEMAND, CALENDAR, PLAN)}

RULES = {
    "down": "parada, parado, stop, stopped, manutenção, maintenance, máquina parada, machine down",
    "no_changeover": "sem troca, sem trocas, no changeovers, sem troca de fabricação",
    "pin": "fixar, fixo, fixado, pinned, fixed",
    "furnace": "forno, capacidade do forno, furnace capacity",
}
"""The calendar's rules and their other names; the first is the Portuguese that exports use."""


def rule_named(text: str) -> str | None:
    typed = words(text)
    return next((rule for rule, names in RULES.items() if typed in map(words, (rule, *names.split(", ")))), None)


def spellings(table: Table, names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """What files call these fields, by language: for a problem that must name a column that is not there."""
    fields = [table.field(name) for name in names]
    return {language: tuple(field.label(language) for field in fields) for language in WEEKDAYS}
