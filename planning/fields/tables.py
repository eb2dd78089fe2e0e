"""The declarations of the tables and their columns. `spec.Field` explains what an entry holds."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from planning.fields.furnaces import COLOUR, COLOUR_CHANGES, FURNACE, FURNACES
from planning.fields.settings import SETTINGS
from planning.fields.spec import Choice, Field, TableSpec, Translated
from planning.plant import Article, CalendarRule, ChangeoverRule, Demand, Machine, Produced, Rate
from planning.vocabulary.units import words

_LONGEST_SETUP_H, _LONGEST_WARMUP_H = 48, 96
"""Twice what a change of process takes. Most tables of minutes have a figure above these, and so are refused."""

# Columns that several tables have

_ARTICLE_ALIASES = (
    "article, artigo, article code, código artigo, cod artigo, product code, código produto, cod produto, item code, "
    "código item, cod item, article id, product id, sku, código, cod, code, product, produto, material, referência, "
    "ref, internal reference, referência interna, default code, material code, matnr, c6 produto, b2 cod, b1 cod, "
    "product template, product variant, articles, artigos, products, produtos, article name, nome artigo, embalagem, "
    "item"
)
_DATE_ALIASES = "date, data, day, dia, dt"
_FIRST_ALIASES = "from, de, start, início, from date, start date, data início, data inicial, desde, first, first day"
_LAST_ALIASES = "to, até, end, fim, until, to date, end date, data fim, data final, término, last, last day"

ARTICLE = Field(
    "article",
    "name",
    label=Translated("Article", "Artigo"),
    help=Translated("As named in the articles table.", "Como na tabela de artigos."),
    header_pt="Artigo",
    aliases=_ARTICLE_ALIASES,
)
MACHINE = Field(
    "machine",
    "name",
    label=Translated("Machine", "Máquina"),
    help=Translated("As named in the machines table.", "Como na tabela de máquinas."),
    header_pt="Máquina",
    aliases="machine, máquina, máquina is, is machine, maq, machine id, machine name, código máquina, line, linha, "
    "machines, máquinas, work center, work centre, centro trabalho, recurso, resource, equipamento, "
    "equipment, forming machine, is",
)
_MACHINE_OR_ALL = replace(MACHINE, help=Translated("A machine, or * for all.", "Uma máquina, ou * para todas."))
_ARTICLE_FAMILY_OR_ALL = Translated("An article, a family, or * for all.", "Um artigo, uma família, ou * para todos.")
UNIT = Field(
    "unit",
    "text",
    label=Translated("Unit", "Unidade"),
    help=Translated(
        "The unit of the amounts in this row, such as kg.", "A unidade das quantidades desta linha, como kg."
    ),
    header_pt="Unidade",
    aliases="unit, unidade, uom, u m, un, und, unid, unidade medida, unid medida, un medida, unid med, un med, "
    "unit measure, unit measurement, units, sales unit, unidade venda, un venda, umv, quantity unit, "
    "qty unit, base unit measure, base unit, base uom, unidade medida básica, um básica, umb, su, vrkme, "
    "bun, meins, product uom, stock uom, default unit measure, c6 um, b1 um",
    optional=True,
    stored=False,
)

# The tables

PLANT = TableSpec(
    "plant",
    title_pt="Fábrica",
    help=SETTINGS.help,
    name_words="plant settings parameters factory fábrica planta parâmetros configuração",
    fields=(
        Field(
            "setting",
            "text",
            label=Translated("Setting", "Parâmetro"),
            help=Translated("The name of a setting.", "O nome de um parâmetro."),
            header_pt="Parâmetro",
            aliases="setting, parâmetro, parameter, settings, parâmetros, parameters, configuração, key, chave, campo",
        ),
        Field(
            "value",
            "text",
            label=Translated("Value", "Valor"),
            help=Translated("Its value.", "O seu valor."),
            header_pt="Valor",
            aliases="value, valor, values, valores",
        ),
        UNIT,
    ),
    keys=("setting",),
    sufficient=(("setting", "value"),),
)

_OWN_COST = Translated(
    "This article's own cost, in place of the plant's.", "O custo próprio deste artigo, no lugar do da fábrica."
)
_ARTICLE_FIELDS = (
    replace(
        ARTICLE,
        help=Translated("The article's name or code.", "O nome ou código do artigo."),
        aliases=f"{_ARTICLE_ALIASES}, name, nome",
        attribute="name",
    ),
    Field(
        "family",
        "name",
        label=Translated("Family", "Família"),
        help=Translated("A group that changeover rows can name.", "Um grupo que as linhas de troca podem citar."),
        header_pt="Família",
        aliases="family, família, product family, família produto, group, grupo, product group, grupo produto, "
        "product line, linha produto",
        optional=True,
    ),
    Field(
        "stock_t",
        "tonnes",
        label=Translated("Opening stock", "Estoque inicial"),
        help=Translated("Tonnes in stock.", "Toneladas em estoque."),
        header_pt="Estoque (t)",
        aliases="stock, estoque, opening stock, initial stock, estoque inicial, current stock, estoque atual, "
        "inventory, opening inventory, initial inventory, on hand, stock on hand, saldo estoque, "
        "saldo inicial, saldo, estq, estq inicial, estoque disponível, available stock, "
        "beginning inventory, starting stock, qtd estoque, qtde estoque, quantidade estoque, "
        "qty on hand, quantity on hand, stock qty, stock quantity, saldo atual, unrestricted, unrestricted use, "
        "utilização livre, livre utilização, utiliz livre, labst, b2 qatu, balance qty, balance, actual qty, "
        "quantidade mãos, em mãos, qty available, closing stock, closing balance, saldo final, estoque final",
        chat="stock|stock t|opening stock|inventory|estoque(?: inicial)?",
    ),
    Field(
        "backlog_t",
        "tonnes",
        label=Translated("Opening backlog", "Atraso inicial"),
        help=Translated("Tonnes that are already late.", "Toneladas já em atraso."),
        header_pt="Atraso (t)",
        aliases="backlog, atraso, opening backlog, initial backlog, atraso inicial, atrasos, em atraso, "
        "pedidos atraso, carteira atraso, back order, back orders, demanda atrasada, pedidos atrasados, "
        "atrasado, pendente, pendências, overdue, late, qtd atraso, qtde atraso, quantidade atraso, "
        "backlog qty, backorder qty",
        chat="backlog|backlog t|opening backlog|atraso(?: inicial)?",
    ),
    Field(
        "weight_g",
        "grams",
        label=Translated("Weight (g)", "Peso (g)"),
        help=Translated(
            "Grams a bottle. Needed only for figures given in bottles.",
            "Gramas por garrafa. Só é preciso para valores dados em garrafas.",
        ),
        header_pt="Peso (g)",
        aliases="weight, peso, unit weight, bottle weight, peso unitário, peso unit, peso médio, peso garrafa, "
        "peso artigo, gramatura, glass weight, peso vidro",
        positive=True,
        optional=True,
    ),
    Field(
        "mould_sets",
        "count",
        label=Translated("Mould sets", "Jogos de moldes"),
        help=Translated(
            "How many machines can make it at once. Default: all.",
            "Quantas máquinas podem fazê-lo ao mesmo tempo. Padrão: todas.",
        ),
        header_pt="Jogos de moldes",
        aliases="mould sets, mold sets, moulds, molds, jogos moldes, jogos molde, jogo moldes, conjuntos moldes, "
        "moldes",
        chat="mould sets|mou?ld sets?|mou?lds|(?:jogos? de )?moldes",
        optional=True,
        if_empty=lambda plant: len(plant.machines),
    ),
    replace(
        SETTINGS.field("min_run_days"),
        help=Translated(
            "Its shortest run, in place of the plant's.", "A sua campanha mais curta, no lugar da da fábrica."
        ),
    ),
    Field(
        "max_run_days",
        "days",
        label=Translated("Maximum run", "Campanha máxima"),
        help=Translated("The most working days in one of its runs.", "O máximo de dias de trabalho numa campanha sua."),
        header_pt="Campanha máxima (dias)",
        aliases="max run, maximum run, max run length, maximum run length, campanha máxima, corrida máxima",
        chat="max run|max(?:imum)? runs?(?: days| length)?|(?:corrida|campanha) maxima",
        optional=True,
        positive=True,
        extra=True,
    ),
    Field(
        "safety_stock_t",
        "tonnes",
        label=Translated("Safety stock", "Estoque de segurança"),
        help=Translated("The stock to stay above.", "O estoque acima do qual ficar."),
        header_pt="Estoque de segurança (t)",
        aliases="safety stock, estoque segurança, minimum stock, min stock, estoque mínimo, estoque min",
        chat="safety stock|safety stock t|estoque de seguranca",
        optional=True,
    ),
    Field(
        "pieces_per_pallet",
        "count",
        label=Translated("Pieces per pallet", "Peças por palete"),
        help=Translated(
            "Pieces on a full pallet. Needed, with the weight, only for figures in pallets.",
            "Peças em um palete cheio. Só é preciso, com o peso, para valores em paletes.",
        ),
        header_pt="Peças por palete",
        aliases="pieces per pallet, peças per palete, bottles per pallet, units per pallet, pcs per pallet, "
        "qty per pallet, quantity per pallet, garrafas per palete, unidades per palete, un per palete, "
        "qtd per palete, quantidade per palete, peças per pallet, garrafas per pallet, pallet size, paletização",
        chat="pieces per pallet|(?:bottles|jars|units) per pallet|per pallet|pallet size"
        "|(?:pecas|garrafas|unidades) por palete|por palete",
        positive=True,
        optional=True,
        extra=True,
    ),
    Field(
        "blocked_t",
        "tonnes",
        label=Translated("Blocked stock", "Estoque bloqueado"),
        help=Translated(
            "Tonnes that fill the warehouse but cannot be sold. They are no part of the stock.",
            "Toneladas que ocupam o armazém mas não podem ser vendidas. Não fazem parte do estoque.",
        ),
        header_pt="Bloqueado (t)",
        aliases="blocked, bloqueado, blocked stock, stock blocked, blocked qty, estoque bloqueado, saldo bloqueado, "
        "qtd bloqueada, quantidade bloqueada, quality inspection, in quality inspection, in quality insp, "
        "in qual insp, stock quality inspection, quality stock, em controle qualidade, em contr qualidade, "
        "controle qualidade, em inspeção, restricted use, restricted use stock, restricted, utilização restrita, "
        "estoque restrito, quarantine, quarentena, on hold, retido, speme, insme",
        chat="blocked|blocked stock|blocked t|(?:estoque )?bloqueado",
        optional=True,
        extra=True,
    ),
    replace(SETTINGS.field("holding_cost"), help=_OWN_COST, optional=True),
    replace(SETTINGS.field("backlog_cost"), help=_OWN_COST, optional=True),
    replace(SETTINGS.field("lost_sale_cost"), help=_OWN_COST, optional=True),
    replace(COLOUR, site=True),
    replace(
        SETTINGS.field("mould_repair_days"),
        help=Translated(
            "Its own days of repair, in place of the plant's.", "Os seus dias de reparo, no lugar dos da fábrica."
        ),
    ),
    UNIT,
)
ARTICLES = TableSpec(
    "articles",
    title_pt="Artigos",
    help=Translated(
        "Every article, with its position at the start of the first day.",
        "Todos os artigos, com a posição no início do primeiro dia.",
    ),
    name_words="articles products items stock inventory artigos produtos itens estoque",
    row_type=Article,
    fields=_ARTICLE_FIELDS,
    keys=("article",),
    # An update may bring any one column beside the names.
    sufficient=(("article", "stock_t"), *(("article", each.name) for each in _ARTICLE_FIELDS[1:] if each.stored)),
    must_fill=("article",),
)

MACHINES = TableSpec(
    "machines",
    title_pt="Máquinas",
    help=Translated(
        "Every forming machine, and what it is making as the horizon starts.",
        "Todas as máquinas IS, e o que fabricam no início do horizonte.",
    ),
    name_words="machines lines mounted máquinas linhas montados",
    row_type=Machine,
    fields=(
        replace(MACHINE, help=Translated("The machine's name.", "O nome da máquina."), attribute="name"),
        Field(
            "article",
            "name",
            label=Translated("Mounted article", "Artigo montado"),
            help=Translated("The article that is mounted.", "O artigo montado."),
            header_pt="Artigo",
            aliases="mounted article, article mounted, mounted, current article, artigo montado, montado, "
            "artigo atual, current product, mounted product, produto montado, produto produção, current job, "
            "running article, produto atual, artigo produção, artigo inicial, initial article, running, "
            f"em produção, {_ARTICLE_ALIASES}",
        ),
        Field(
            "days_running",
            "days",
            label=Translated("Days running", "Dias em produção"),
            help=Translated(
                "How long it has run so far. Default: long enough to change.",
                "Há quantos dias roda. Padrão: o bastante para trocar.",
            ),
            header_pt="Dias em produção",
            aliases="days running, running days, dias produção, dias rodando, dias campanha, dias máquina, "
            "dias operação",
            optional=True,
        ),
        replace(FURNACE, optional=True, site=True),
        Field(
            "days_idle",
            "days",
            label=Translated("Days idle", "Dias ociosa"),
            help=Translated(
                "How long it has stood idle so far. Default 0: it is running.",
                "Há quantos dias está ociosa. Padrão 0: está rodando.",
            ),
            header_pt="Dias ociosa",
            aliases="days idle, idle days, dias ociosa, dias ociosos, dias ocioso, dias ociosidade",
            optional=True,
            site=True,
        ),
        Field(
            "lost_h",
            "hours",
            label=Translated("Changeover hours left", "Horas de troca restantes"),
            help=Translated(
                "The hours of output that its last changeover has still to lose. Default 0.",
                "As horas de produção que a última troca ainda vai perder. Padrão 0.",
            ),
            header_pt="Perda restante (h)",
            aliases="lost, perda restante, hours to lose, changeover hours left, horas a perder, horas troca restantes",
            optional=True,
            most=_LONGEST_SETUP_H + _LONGEST_WARMUP_H / 2,
            site=True,
        ),
    ),
    keys=("machine",),
    sufficient=(("machine", "article"),),
    must_fill=("machine", "article"),
)

RATES = TableSpec(
    "rates",
    title_pt="Taxas",
    help=Translated(
        "One row for each article that a machine can make. Instead of the two rates you may give sections, "
        "per_section_per_min and efficiency.",
        "Uma linha para cada artigo que a máquina pode fazer. No lugar das duas taxas, pode informar Seções, Por "
        "seção por minuto e Rendimento.",
    ),
    name_words="rates speeds taxas velocidades extração",
    row_type=Rate,
    fields=(
        MACHINE,
        ARTICLE,
        Field(
            "pull_t_per_day",
            "flow",
            label=Translated("Machine pull", "Extração da máquina"),
            help=Translated("Glass drawn from the furnace in a day.", "Vidro extraído do forno em um dia."),
            header_pt="Extração (t/dia)",
            aliases="pull, extração, pull rate, taxa extração, extraction, extraction rate, tiragem, gross, "
            "produção bruta",
            chat="pull|pull rate|pull t per day|extraction|extracao",
            change_name="pull",
        ),
        Field(
            "good_t_per_day",
            "flow",
            label=Translated("Good output", "Produção boa"),
            help=Translated(
                "Good ware packed in a day. At most the pull.",
                "Produção boa embalada em um dia. No máximo igual à extração.",
            ),
            header_pt="Produção (t/dia)",
            aliases="good, produção boa, good rate, good output, good production, produção líquida, produção, "
            "taxa produção, production, production rate, output, packed, boa, boas, bom, vidro bom, net, "
            "líquida, good ware, taxa boa, produção útil",
            chat="good rate|good|good t per day|producao boa",
            change_name="good",
        ),
        Field(
            "sections",
            "count",
            label=Translated("Sections", "Seções"),
            help=Translated(
                "The machine's sections. With per_section_per_min and the article's weight, it replaces the pull.",
                "As seções da máquina. Com a velocidade por seção e o peso do artigo, substitui a extração.",
            ),
            header_pt="Seções",
            aliases="sections, seções, secções, number sections, número seções, n seções",
            positive=True,
            optional=True,
            stored=False,
        ),
        Field(
            "per_section_per_min",
            "speed",
            label=Translated("Section speed", "Velocidade por seção"),
            help=Translated("Bottles that one section makes in a minute.", "Garrafas que uma seção faz por minuto."),
            header_pt="Por seção por minuto",
            aliases="per section, por seção, section speed",
            positive=True,
            optional=True,
            stored=False,
        ),
        Field(
            "efficiency",
            "share",
            label=Translated("Efficiency", "Eficiência"),
            help=Translated(
                "The good share of the pull. It replaces the good rate.",
                "A fração boa da extração. Substitui a produção boa.",
            ),
            header_pt="Rendimento",
            aliases="efficiency, rendimento, eficiência, yield, rendimento padrão",
            chat="efficiency|yield|eficiencia|rendimento",
            optional=True,
            stored=False,
            most=1,
        ),
        UNIT,
    ),
    keys=("machine", "article"),
    sufficient=(
        ("machine", "article", "pull_t_per_day", "good_t_per_day"),
        ("machine", "article", "pull_t_per_day", "efficiency"),
        ("machine", "article", "sections", "per_section_per_min", "efficiency"),
        ("machine", "article", "sections", "per_section_per_min", "good_t_per_day"),
    ),
    must_fill=("machine", "article"),
)

CHANGEOVERS = TableSpec(
    "changeovers",
    title_pt="Trocas",
    help=Translated(
        "Times for every possible job change. The most specific row wins.",
        "Tempos de todas as trocas de fabricação possíveis. Vale a linha mais específica.",
    ),
    name_words="changeovers setups trocas t1 t2 warmup aquecimento preparação",
    row_type=ChangeoverRule,
    fields=(
        _MACHINE_OR_ALL,
        Field(
            "from_article",
            "name",
            label=Translated("From", "De"),
            help=_ARTICLE_FAMILY_OR_ALL,
            header_pt="De",
            aliases="from article, from, de, de artigo, do artigo, artigo origem, origem, artigo anterior, "
            "artigo saída, sai, from product, produto origem, from family, família origem, article from, "
            "artigo de, artigo que sai, outgoing article, de produto, artigo atual, current article, "
            "old article, previous article",
        ),
        Field(
            "to_article",
            "name",
            label=Translated("To", "Para"),
            help=_ARTICLE_FAMILY_OR_ALL,
            header_pt="Para",
            aliases="to article, to, para, para artigo, artigo destino, destino, artigo seguinte, próximo artigo, "
            "artigo para, artigo entrada, entra, to product, produto destino, to family, família destino, "
            "article to, artigo que entra, incoming article, para produto, novo artigo, artigo novo, "
            "new article, next article",
        ),
        Field(
            "setup_h",
            "hours",
            label=Translated("Setup time (T1)", "Tempo de setup (T1)"),
            help=Translated(
                "T1: hours of mechanical setup, with no output.", "T1: horas de troca mecânica, sem produção."
            ),
            header_pt="T1 (h)",
            aliases="setup, t1, set up, setup time, mechanical setup, tempo setup, setup mecânico, troca mecânica, "
            "preparação, tempo preparação, tempo t1, tempo troca, troca, changeover time",
            chat="setup|set up|setup (?:times?|h)|t1|tempo de (?:setup|montagem)",
            most=_LONGEST_SETUP_H,
        ),
        Field(
            "warmup_h",
            "hours",
            label=Translated("Warm-up time (T2)", "Tempo de aquecimento (T2)"),
            help=Translated(
                "T2: hours of warm-up, at half output.", "T2: horas de aquecimento, com metade da produção."
            ),
            header_pt="T2 (h)",
            aliases="warmup, t2, warm up, warmup time, warm up time, ramp up, aquecimento, tempo aquecimento, "
            "tempo t2, estabilização, aquec, ramp up time, tempo estabilização",
            chat="warmup|warm up|warm ?up (?:times?|h)|t2|(?:tempo de )?aquecimento",
            most=_LONGEST_WARMUP_H,
        ),
        Field(
            "extra_cost",
            "money",
            label=Translated("Extra cost per changeover", "Custo extra por troca"),
            help=Translated(
                "Any cost of the job change besides lost glass.", "Qualquer custo da troca além do vidro perdido."
            ),
            header_pt="Custo extra",
            aliases="extra cost, custo extra, custo adicional, additional cost",
            chat="extra cost|extra changeover cost|changeover extra cost|custo extra",
            optional=True,
        ),
        UNIT,
    ),
    keys=("machine", "from_article", "to_article"),
    sufficient=(("from_article", "to_article", "setup_h", "warmup_h"),),
    must_fill=("machine", "from_article", "to_article", "setup_h", "warmup_h"),
)

DEMAND = TableSpec(
    "demand",
    title_pt="Demanda",
    help=Translated(
        "What is due, and when. Rows for one day and article add up. A matrix of articles by dates, weeks or months "
        "works too.",
        "O que é devido, e quando. Linhas do mesmo dia e artigo se somam. Uma matriz de artigos por datas, semanas ou "
        "meses também serve.",
    ),
    name_words="demand orders forecast sales demanda pedidos previsão carteira vendas",
    row_type=Demand,
    fields=(
        Field(
            "date",
            "period",
            label=Translated("Due date", "Data de entrega"),
            help=Translated("The day it is due.", "O dia em que é devido."),
            header_pt="Data",
            aliases="due date, delivery date, data entrega, dt entrega, demand date, data demanda, data necessidade, "
            "data vencimento, ship date, entrega, requested delivery date, req dlv date, deliv date, data remessa, "
            "data desejada remessa, previsão entrega, commitment date, required date, promised date, "
            f"schedule line date, edatu, vdatu, c6 entreg, {_DATE_ALIASES}, due, prazo, week starting, week start, "
            "week commencing, week ending, início semana, week, semana, month, mês, period, período",
        ),
        ARTICLE,
        Field(
            "demand_t",
            "demand",
            label=Translated("Demand", "Demanda"),
            help=Translated("Tonnes due.", "Toneladas devidas."),
            header_pt="Demanda (t)",
            aliases="demand, demanda, quantity, quantidade, qty, qtd, qtde, quant, order quantity, order qty, "
            "qtd pedida, quantidade pedida, quantidade ordem, qtd vendida, kwmeng, c6 qtdven, product uom qty, "
            "open quantity, open qty, qty to deliver, pending qty, outstanding qty, remaining qty, qtd pendente, "
            "qtd aberto, qtd a entregar, saldo a entregar, saldo pedido, volume, forecast, previsão, orders, pedidos, "
            "weekly demand, monthly demand, tonnes, tons, toneladas, t, kg, bottles, garrafas, unidades, units, "
            "peças, pallets, paletes, sales forecast, demand forecast, previsão vendas, previsão demanda, amount, "
            "sales, vendas, weight, peso, peso líquido",
            chat="demand|demands|sales|sells?|demandas?|vendas|vender(?:mos)?",
            change_name="demand",
        ),
        Field(
            "kind",
            "choice",
            label=Translated("Kind", "Tipo"),
            help=Translated(
                "order (the default); firm, with first claim on the article; or forecast, which orders use up.",
                "pedido (o padrão); firme, com prioridade sobre o artigo; ou previsão, que os pedidos consomem.",
            ),
            header_pt="Tipo",
            aliases="kind, order kind, demand kind, demand type, tipo demanda, order type, tipo pedido, type, tipo",
            optional=True,
            choices=(
                Choice("order", "pedido", "orders, pedidos, sales order, pedido de venda, normal, ordinary, comum"),
                Choice("firm", "firme", "firmes, firm order, pedido firme, confirmed, confirmado, committed, firmado"),
                Choice("forecast", "previsão", "forecasts, previsões, previsto, prevista, estimate, estimativa"),
            ),
            site=True,
        ),
        Field(
            "order",
            "text",
            label=Translated("Order", "Pedido"),
            help=Translated("The order's number or name.", "O número ou nome do pedido."),
            header_pt="Pedido",
            aliases="order, pedido, sales order, sales document, sales doc, order reference, order ref, pedido venda, "
            "documento vendas, doc vendas, doc venda, ordem venda, referência pedido, ordem, so, ov, vbeln, c6 num",
            optional=True,
            extra=True,
        ),
        Field(
            "customer",
            "text",
            label=Translated("Customer", "Cliente"),
            help=Translated("Who ordered it.", "Quem fez o pedido."),
            header_pt="Cliente",
            aliases="customer name, nome cliente, sold to party name, nome emissor ordem, razão social, customer, "
            "cliente, client, sold to party, sold to, emissor ordem, customer code, cod cliente, kunnr, c6 cli",
            optional=True,
            extra=True,
        ),
        Field(
            "until",
            "date",
            label=Translated("Forecast until", "Previsão até"),
            help=Translated(
                "A forecast's last day, if its date is only the first.",
                "O último dia de uma previsão, se a data é só o primeiro.",
            ),
            header_pt="Até",
            aliases="until, até, forecast until, previsão até",
            optional=True,
            site=True,
            extra=True,
        ),
        Field(
            "year",
            "count",
            label=Translated("Year", "Ano"),
            help=Translated(
                "The year of a week or month that is given by its number.",
                "O ano de uma semana ou de um mês dado pelo número.",
            ),
            header_pt="Ano",
            aliases="year, ano",
            optional=True,
            stored=False,
        ),
        UNIT,
    ),
    keys=("date", "article"),
    sufficient=(("date", "article", "demand_t"),),
    must_fill=("date", "article", "demand_t"),
)

CALENDAR = TableSpec(
    "calendar",
    title_pt="Calendário",
    help=Translated(
        "Optional: stops, slow days, days without changeovers, pinned or barred articles, moulds away, and a "
        "furnace's capacity or colour.",
        "Opcional: paradas, dias lentos, dias sem troca, artigos fixados ou barrados, moldes fora, e a capacidade ou "
        "a cor de um forno.",
    ),
    name_words="calendar stops downtime calendário paradas",
    row_type=CalendarRule,
    fields=(
        Field(
            "from",
            "date",
            label=Translated("First day", "Primeiro dia"),
            help=Translated("The first day.", "O primeiro dia."),
            header_pt="De",
            aliases=f"{_FIRST_ALIASES}, {_DATE_ALIASES}",
            attribute="first",
        ),
        Field(
            "to",
            "date",
            label=Translated("Last day", "Último dia"),
            help=Translated("The last day.", "O último dia."),
            header_pt="Até",
            aliases=_LAST_ALIASES,
            attribute="last",
        ),
        replace(
            MACHINE,
            help=Translated(
                "A machine, a furnace for all its machines, or * for all.",
                "Uma máquina, um forno para todas as suas máquinas, ou * para todas.",
            ),
        ),
        Field(
            "rule",
            "rule",
            label=Translated("Rule", "Regra"),
            help=Translated(
                "down, hours_down, efficiency, no_changeover, pin, bar, furnace, colour or mould_away.",
                "parada, horas paradas, eficiência, sem troca, fixar, barrar, forno, cor ou molde fora.",
            ),
            header_pt="Regra",
            aliases="rule, regra, type, tipo, event, evento",
        ),
        Field(
            "value",
            "text",
            label=Translated("Value", "Valor"),
            help=Translated(
                "For pin, bar and mould_away, the article. For furnace, the tonnes a day. For colour, the colour. "
                "For hours_down, the hours of each day. For efficiency, the good share of the pull.",
                "Para fixar, barrar e molde fora, o artigo. Para forno, as toneladas por dia. Para cor, a cor. "
                "Para horas paradas, as horas de cada dia. Para eficiência, a fração boa da extração.",
            ),
            header_pt="Valor",
            aliases="value, valor, article, artigo",
            optional=True,
        ),
        replace(
            FURNACE,
            help=Translated("A furnace, for a row with no machine.", "Um forno, para uma linha sem máquina."),
            optional=True,
            stored=False,
            site=True,
        ),
    ),
    keys=("from", "rule"),
    sufficient=(("from", "rule"),),
    must_fill=("from", "rule"),
)

PRODUCED = TableSpec(
    "produced",
    title_pt="Produzido",
    help=Translated(
        "Optional: what was really made on past days. A machine's rows for a day replace what the plan assumed.",
        "Opcional: o que foi de fato produzido em dias passados. As linhas de uma máquina em um dia substituem o que o "
        "plano supunha.",
    ),
    name_words="produced made actuals produzido produzida realizado realizada apontamentos",
    row_type=Produced,
    fields=(
        Field(
            "date",
            "date",
            label=Translated("Date", "Data"),
            help=Translated("The day on which it was made.", "O dia em que foi produzido."),
            header_pt="Data",
            aliases=f"production date, data produção, data apontamento, posting date, {_DATE_ALIASES}",
        ),
        MACHINE,
        ARTICLE,
        Field(
            "good_t",
            "tonnes",
            label=Translated("Good output", "Produção boa"),
            help=Translated("The good tonnes that were packed.", "As toneladas boas embaladas."),
            header_pt="Produzido (t)",
            aliases="good, produção boa, good output, good qty, good quantity, qtd boa, quantidade boa, boas, packed, "
            "embalado, produced, produzido, qty produced, quantity produced, qtd produzida, quantidade produzida, "
            "made, actual, realizado, produção realizada, produção, production, output, yield, quantity, quantidade, "
            "qty, qtd, qtde, amount, tonnes, tons, toneladas, t, kg, bottles, garrafas, peças, pallets, paletes",
        ),
        UNIT,
    ),
    keys=("date", "machine", "article"),
    sufficient=(("date", "machine", "article", "good_t"),),
    must_fill=("date", "machine", "article"),
    extra=True,
)

PLAN = TableSpec(
    "plan",
    title_pt="Plano",
    help=Translated(
        "A schedule of your own, to be priced and compared.", "Uma programação sua, para ser calculada e comparada."
    ),
    name_words="plan schedule plano programação cronograma programa",
    fields=(
        Field(
            "date",
            "date",
            label=Translated("Date", "Data"),
            help=Translated("The day on which the machine has the article.", "O dia em que a máquina tem o artigo."),
            header_pt="Data",
            aliases=_DATE_ALIASES,
        ),
        MACHINE,
        ARTICLE,
        Field(
            "state",
            "choice",
            label=Translated("State", "Estado"),
            help=Translated(
                "idle, on a day when the machine stands idle with that article on it.",
                "ociosa, no dia em que a máquina fica ociosa com esse artigo montado.",
            ),
            header_pt="Estado",
            aliases="state, estado, status, situação",
            optional=True,
            choices=(
                Choice("working", "produzindo", "running, producing, rodando, em produção, trabalhando"),
                Choice("idle", "ociosa", "idling, ocioso, ociosidade"),
            ),
            site=True,
        ),
        Field(
            "first",
            "date",
            label=Translated("First day", "Primeiro dia"),
            help=Translated(
                "A run's first day. With its last day, it replaces the date.",
                "O primeiro dia de uma campanha. Com o último, substitui a data.",
            ),
            header_pt="De",
            aliases=_FIRST_ALIASES,
            optional=True,
            stored=False,
        ),
        Field(
            "last",
            "date",
            label=Translated("Last day", "Último dia"),
            help=Translated("A run's last day.", "O último dia de uma campanha."),
            header_pt="Até",
            aliases=_LAST_ALIASES,
            optional=True,
            stored=False,
        ),
    ),
    keys=("date", "machine"),
    sufficient=(("date", "machine", "article"), ("first", "last", "machine", "article")),
    must_fill=("date", "first", "last", "machine", "article"),
)

_REQUIRED = (PLANT, ARTICLES, MACHINES, RATES, CHANGEOVERS, DEMAND)
TABLES = {table.name: table for table in (*_REQUIRED, CALENDAR, FURNACES, COLOUR_CHANGES, PRODUCED, PLAN)}
REQUIRED_TABLES = tuple(table.name for table in _REQUIRED)
OPTIONAL_TABLES = ("calendar", "furnaces", "colour_changes")

CHAT_ONLY = {
    "rates": (
        Field(
            "rate",
            "flow",
            label=Translated("Good output", "Produção boa"),
            help=Translated(
                "The good rate, with the pull following at the same efficiency.",
                "A produção boa, com a extração acompanhando na mesma eficiência.",
            ),
            chat="rate|rates|speed|taxa|velocidade|producao",
        ),
    ),
    "changeovers": (
        Field(
            "hours",
            "hours",
            label=Translated("Changeover times (T1 and T2)", "Tempos de troca (T1 e T2)"),
            help=Translated("Both times at once, by a percentage.", "Os dois tempos de uma vez, por um percentual."),
            chat="changeover time|changeover times|changeovers take|tempos? de troca|trocas demora(?:m|rem|ssem)",
        ),
    ),
}
"""By table, the figures that chat can change although they are no column, because each moves two columns at once."""


class CalendarRuleSpec(NamedTuple):
    """What files call one of the calendar's rules, and the field as which its `value` column is read, if it has one."""

    name_pt: str
    aliases: str
    value: Field | None = None


CALENDAR_RULES = {
    "down": CalendarRuleSpec("parada", "parado, stop, stopped, manutenção, maintenance, máquina parada, machine down"),
    "no_changeover": CalendarRuleSpec("sem troca", "sem trocas, no changeovers, sem troca de fabricação"),
    "pin": CalendarRuleSpec("fixar", "fixo, fixado, pinned, fixed", ARTICLE),
    "bar": CalendarRuleSpec("barrar", "barrado, barred, ban, banned, forbidden, proibir, proibido, vetar", ARTICLE),
    "furnace": CalendarRuleSpec("forno", "capacidade do forno, furnace capacity", SETTINGS.field("furnace_t_per_day")),
    "colour": CalendarRuleSpec("cor", "color, colour campaign, color campaign, campanha de cor, cor do forno", COLOUR),
    "mould_away": CalendarRuleSpec(
        "molde fora", "moulds away, mold away, molds away, moldes fora, molde em reparo, moldes em reparo", ARTICLE
    ),
    "hours_down": CalendarRuleSpec(
        "horas paradas",
        "down hours, hours stopped, horas de parada, horas parada, parada em horas, parada parcial",
        Field(
            "hours",
            "hours",
            label=Translated("Hours down", "Horas paradas"),
            help=Translated("The hours of each day without output.", "As horas de cada dia sem produção."),
            positive=True,
            most=24,
        ),
    ),
    "efficiency": CalendarRuleSpec("eficiência", "yield, rendimento", RATES.field("efficiency")),
}


def calendar_rule_named(text: str) -> str | None:
    """Return the calendar rule that the text names in either language, or `None` if it names none."""
    for rule, spec in CALENDAR_RULES.items():
        if words(text) in map(words, (rule, spec.name_pt, *spec.aliases.split(", "))):
            return rule
    return None


def chat_fields(table: TableSpec) -> dict[str, Field]:
    """Return the fields of a table that chat can change, by the names under which changes store them."""
    fields = (*CHAT_ONLY.get(table.name, ()), *table.fields)
    return {field.change_name or field.name: field for field in fields if field.chat}


def field_named(name: str, table: str = "") -> Field:
    """Return the field that a change or a changed cell refers to by this name, looking in `table` first.

    Otherwise a setting wins over an article's column of the same name, as they share their label, unit and range. Key
    columns are left out, since they never change.
    """
    for each in (TABLES.get(table, SETTINGS), SETTINGS, *TABLES.values()):
        for field in (*each.fields, *CHAT_ONLY.get(each.name, ())):
            if name in (field.name, field.change_name) and field.name not in each.keys:
                return field
    raise KeyError(name)


def is_site(tables: object) -> bool:
    """Say whether a plant, or a draft of one, has anything in a table, a column or a setting of a site's rules."""
    settings = getattr(tables, "settings", None)
    rows = {table: getattr(tables, table.name) or () for table in TABLES.values() if table.row_type}
    if any(rule.rule in ("colour", "mould_away") for rule in rows[CALENDAR]):
        return True
    return any(
        table.site or (field.site and set(map(field.value_in, own)) != {field.value_in(table.row_type)})
        for table, own in (rows | {SETTINGS: [settings] if settings else []}).items()
        if own
        for field in table.stored_fields
    )
