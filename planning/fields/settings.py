"""The declarations of the plant's settings. `spec.Field` explains what an entry holds."""

from __future__ import annotations

from planning.fields.spec import Field, TableSpec, Translated
from planning.plant import MOST_DAYS, Settings

_SITE_SETTINGS = (
    Field(
        "min_campaign_days",
        "days",
        label=Translated("Minimum colour campaign", "Campanha mínima de cor"),
        help=Translated(
            "The days between the end of a colour change and the start of the next. Default 0.",
            "Os dias entre o fim de uma troca de cor e o início da seguinte. Padrão 0.",
        ),
        header_pt="Campanha mínima de cor (dias)",
        aliases="min campaign, minimum campaign, min colour campaign, minimum colour campaign, min color campaign, "
        "minimum color campaign, campanha mínima cor, campanha cor mínima, campanha mínima forno, campanha cor",
        chat="min campaign|min(?:imum)? (?:colou?r )?campaigns?(?: days| length)?|campanha minima (?:de |por )?cor"
        "|campanha de cor(?: minima)?|campanha minima do forno",
        optional=True,
        most=MOST_DAYS,
        site=True,
    ),
    Field(
        "idle_cost",
        "money",
        label=Translated("Idle cost", "Custo de ociosidade"),
        help=Translated(
            "Cost of a day that a machine stands idle. Default: machines never idle.",
            "Custo de um dia de máquina ociosa. Padrão: as máquinas nunca ficam ociosas.",
        ),
        header_pt="Custo de ociosidade",
        aliases="idle cost, idling cost, cost idling, custo ociosidade, custo máquina ociosa, custo dia ocioso",
        chat="idle cost|idl(?:e|ing) costs?|cost of idling|custo d[ea] (?:ociosidade|maquina ociosa)",
        optional=True,
        per_day=True,
        site=True,
    ),
    Field(
        "restart_cost",
        "money",
        label=Translated("Restart cost", "Custo de retomada"),
        help=Translated(
            "Cost of each stretch of idle days, on top of its days. Default 0.",
            "Custo de cada período de ociosidade, além do dos seus dias. Padrão 0.",
        ),
        header_pt="Custo de retomada",
        aliases="restart cost, cost restart, custo religamento, custo retomada, custo reinício, custo partida",
        chat="restart cost|restart(?:s|ing)? costs?|cost of (?:a )?restart"
        "|custo d[eoa] (?:religamento|retomada|reinicio|partida)",
        optional=True,
        site=True,
    ),
    Field(
        "min_idle_days",
        "days",
        label=Translated("Minimum idle stretch", "Ociosidade mínima"),
        help=Translated(
            "The fewest days for which a machine may stand idle. Default 1.",
            "O mínimo de dias seguidos que uma máquina pode ficar ociosa. Padrão 1.",
        ),
        header_pt="Ociosidade mínima (dias)",
        aliases="min idle, minimum idle, minimum idle stretch, ociosidade mínima, dias mínimos ociosidade, "
        "mínimo dias ociosos",
        chat="min idle|min(?:imum)? idl(?:e|ing)(?: days| stretch| time)?|ociosidade minima|minimo de dias ociosos",
        optional=True,
        positive=True,
        most=MOST_DAYS,
        site=True,
    ),
    Field(
        "mould_repair_days",
        "days",
        label=Translated("Mould repair", "Reparo de moldes"),
        help=Translated(
            "The days that a mould set is in the shop after a run, for articles with mould_sets. Default 0.",
            "Os dias que um jogo de moldes fica na oficina após sair da máquina, nos artigos com Jogos de moldes. "
            "Padrão 0.",
        ),
        header_pt="Reparo de moldes (dias)",
        aliases="mould repair, mold repair, mould repair time, mold repair time, repair days, reparo moldes, "
        "reparo molde, dias reparo moldes, dias reparo, manutenção moldes, tempo reparo moldes",
        chat="mould repair|(?:mou?ld )?repair (?:days|time)|mou?ld repairs?(?: takes?)?"
        "|(?:dias de |tempo de )?(?:reparo|manutencao) d[eo]s? moldes?|(?:dias|tempo) de reparo",
        optional=True,
        most=MOST_DAYS,
        site=True,
    ),
    Field(
        "firm_late_cost",
        "price",
        label=Translated("Late firm order cost", "Custo de atraso de pedido firme"),
        help=Translated(
            "Cost of a tonne of a firm order that is a day late. Default: the article's lost sale cost.",
            "Custo de uma tonelada de pedido firme atrasada por um dia. Padrão: o custo de venda perdida do artigo.",
        ),
        header_pt="Custo de atraso de pedido firme",
        aliases="firm late cost, late firm order cost, firm order late cost, custo atraso pedido firme, "
        "custo atraso pedidos firmes, custo atraso firme",
        chat="firm late cost|late firm orders? cost|firm orders? (?:late )?cost"
        "|custo de atraso (?:d[eo]s? pedidos? )?firmes?",
        optional=True,
        per_day=True,
        site=True,
    ),
)

SETTINGS = TableSpec(
    "plant",
    title_pt="Fábrica",
    help=Translated(
        "The horizon, the furnace, the warehouse and the costs.", "O horizonte, o forno, o armazém e os custos."
    ),
    row_type=Settings,
    fields=(
        Field(
            "name",
            "text",
            label=Translated("Plant name", "Nome da fábrica"),
            help=Translated("What the plant is called. Optional.", "Como a fábrica se chama. Opcional."),
            header_pt="Nome",
            aliases="name, plant name, nome, nome fábrica, nome planta",
            chat="name|nome",
            optional=True,
        ),
        Field(
            "currency",
            "currency",
            label=Translated("Currency", "Moeda"),
            help=Translated("A code such as BRL, EUR or USD.", "Um código como BRL, EUR ou USD."),
            header_pt="Moeda",
            aliases="currency, moeda",
            chat="currency|moeda",
            optional=True,
        ),
        Field(
            "start_date",
            "date",
            label=Translated("First day", "Primeiro dia"),
            help=Translated("The first day to plan.", "O primeiro dia a planejar."),
            header_pt="Data de início",
            aliases="start date, start, first day, data início, data inicial, início, início horizonte, primeiro dia",
            chat="start|start date|(?:data de )?inicio",
        ),
        Field(
            "days",
            "days",
            label=Translated("Planning horizon", "Horizonte de planejamento"),
            help=Translated("How many days to plan.", "Quantos dias planejar."),
            header_pt="Dias",
            aliases="days, horizon, planning horizon, number days, dias, horizonte, horizonte planejamento, "
            "número dias",
            chat="horizon|days|horizonte|dias",
            positive=True,
            most=MOST_DAYS,
        ),
        Field(
            "end_date",
            "date",
            label=Translated("Last day", "Último dia"),
            help=Translated("The last day to plan, in place of days.", "O último dia a planejar, no lugar de Dias."),
            header_pt="Data final",
            aliases="end date, end, last day, data final, data fim, fim, último dia",
            optional=True,
            stored=False,
        ),
        Field(
            "lookahead_days",
            "days",
            label=Translated("Look-ahead", "Visão à frente"),
            help=Translated(
                "How many days after the horizon the plan prepares for, such as 28. Default 0.",
                "Para quantos dias depois do horizonte o plano se prepara, como 28. Padrão 0.",
            ),
            header_pt="Dias à frente",
            aliases="lookahead, look ahead, lookahead days, look ahead days, dias à frente, visão à frente, "
            "olhar à frente, dias após horizonte, dias além horizonte",
            chat="lookahead|look ?ahead(?: days)?|(?:dias|visao|olhar) (?:a|para) frente|olhar adiante",
            optional=True,
            most=MOST_DAYS,
        ),
        Field(
            "furnace_t_per_day",
            "flow",
            label=Translated("Furnace capacity", "Capacidade do forno"),
            help=Translated(
                "The most that all machines together may pull in a day. Not needed with a furnaces table.",
                "O máximo que todas as máquinas juntas podem extrair em um dia. Dispensável com a tabela de fornos.",
            ),
            header_pt="Capacidade do forno (t/dia)",
            aliases="furnace, furnace capacity, capacidade forno, forno, capacidade fusão, capacidade extração, "
            "extração máxima, max pull, maximum pull, melting capacity",
            chat="furnace|furnace (?:capacity|pull|t per day)|forno|(?:capacidade|extracao) do forno|extracao maxima",
            positive=True,
        ),
        Field(
            "storage_t",
            "tonnes",
            label=Translated("Storage capacity", "Capacidade do armazém"),
            help=Translated("The most stock that the warehouse holds.", "O máximo de estoque que cabe no armazém."),
            header_pt="Capacidade de armazenagem (t)",
            aliases="storage, storage capacity, warehouse, warehouse capacity, capacidade armazenagem, armazenagem, "
            "armazém, capacidade armazenamento, armazenamento, capacidade estoque, capacidade estocagem, "
            "capacidade armazém, estoque máximo, max stock, maximum stock, storage limit, limite estoque",
            chat="storage|(?:storage|warehouse)(?: capacity| t)?"
            "|(?:capacidade d[eo] )?(?:armazem|armazenagem|deposito)|estoque maximo"
            "|capacidade de (?:estoque|armazenamento)",
        ),
        Field(
            "melt_cost",
            "price",
            label=Translated("Melting cost", "Custo de fusão"),
            help=Translated(
                "Cost of a tonne of glass that is melted and lost.", "Custo de uma tonelada de vidro fundido e perdido."
            ),
            header_pt="Custo de fusão",
            aliases="melt cost, melting cost, custo fusão, custo vidro fundido",
            chat="melt cost|melt(?:ing)?(?: costs?)?|cost (?:of )?melt(?:ing)?|custo de fusao",
        ),
        Field(
            "holding_cost",
            "price",
            label=Translated("Holding cost", "Custo de estoque"),
            help=Translated("Cost of a tonne in stock for a day.", "Custo de uma tonelada em estoque por um dia."),
            header_pt="Custo de estoque",
            aliases="holding cost, custo estoque, custo estocagem, custo armazenagem, custo armazenamento, "
            "custo manutenção estoque, inventory cost, storage cost, stock cost, carrying cost",
            chat="holding cost|holding(?: costs)?|cost (?:of )?holding|stock cost|custo de estoque|custo de estocagem",
            per_day=True,
        ),
        Field(
            "backlog_cost",
            "price",
            label=Translated("Backlog cost", "Custo de atraso"),
            help=Translated("Cost of a tonne that is a day late.", "Custo de uma tonelada atrasada por um dia."),
            header_pt="Custo de atraso",
            aliases="backlog cost, custo atraso, backorder cost, late cost",
            chat="backlog cost|backlog costs|cost (?:of )?backlog|late cost|custo de atraso",
            per_day=True,
        ),
        Field(
            "lost_sale_cost",
            "price",
            label=Translated("Lost sale cost", "Custo de venda perdida"),
            help=Translated(
                "Cost of a tonne still owed when the horizon ends.",
                "Custo de uma tonelada ainda devida no fim do horizonte.",
            ),
            header_pt="Custo de venda perdida",
            aliases="lost sale cost, lost sales cost, cost lost sales, custo venda perdida, custo vendas perdidas, "
            "custo perda venda, custo perda vendas, custo não atendimento, lost sale penalty, "
            "lost sales penalty, venda perdida",
            chat="lost sale cost|lost sales?(?: costs?)?|cost (?:of )?lost sales?|custo de vendas? perdidas?"
            "|vendas? perdidas?",
        ),
        Field(
            "pull_step_t",
            "flow",
            label=Translated("Pull step", "Degrau de extração"),
            help=Translated(
                "The change in a machine's pull that counts as one step. Default 10.",
                "A variação de extração de uma máquina que conta como um degrau. Padrão 10.",
            ),
            header_pt="Degrau de extração (t)",
            aliases="pull step, degrau extração, degrau, passo extração, passo, faixa extração, "
            "faixa variação extração",
            chat="pull step|pull step t|(?:degrau|passo) de extracao",
            positive=True,
            optional=True,
        ),
        Field(
            "pull_step_loss",
            "share",
            label=Translated("Loss per pull step", "Perda por degrau de extração"),
            help=Translated(
                "The share of the furnace's day that each step costs. Default 2 percent.",
                "A fração do dia do forno que cada degrau custa. Padrão 2 por cento.",
            ),
            header_pt="Perda por degrau",
            aliases="pull step loss, loss per step, step loss, perda por degrau, perda por degrau extração, "
            "perda degrau, loss per pull step, perda por passo, perda por passo extração, perda passo, "
            "perda por faixa",
            chat="pull step loss|perda por (?:degrau|passo)",
            optional=True,
            most=1,
            per_day=True,
        ),
        Field(
            "changeovers_per_day",
            "count",
            label=Translated("Changeovers per day", "Trocas por dia"),
            help=Translated(
                "The most job changes in a day, in the whole plant. Default 1.",
                "O máximo de trocas de fabricação por dia, em toda a fábrica. Padrão 1.",
            ),
            header_pt="Trocas por dia",
            aliases="changeovers per day, max changeovers per day, job changes per day, trocas por dia, trocas dia, "
            "trocas fabricação por dia, máximo trocas por dia, limite trocas por dia, trocas diárias",
            chat="changeovers per day|changeover limit|changeovers?(?: a day)?|trocas(?: de fabricacao)?(?: por dia)?"
            "|limite de trocas",
            optional=True,
            per_day=True,
        ),
        Field(
            "changeover_weekdays",
            "weekdays",
            label=Translated("Changeover days", "Dias de troca"),
            help=Translated(
                "The days on which job changes are allowed, such as mon-fri. Default: all.",
                "Os dias em que se pode trocar, como seg-sex. Padrão: todos.",
            ),
            header_pt="Dias de troca",
            aliases="changeover weekdays, changeover days, dias troca, dias semana troca, dias semana para troca, "
            "dias trocas",
            chat="changeover weekdays|changeover days|changeovers|dias de troca|trocas(?: de fabricacao)?",
            optional=True,
        ),
        Field(
            "min_run_days",
            "days",
            label=Translated("Minimum run", "Campanha mínima"),
            help=Translated("The shortest run. Default 1.", "A campanha mais curta. Padrão 1."),
            header_pt="Campanha mínima (dias)",
            aliases="min run, minimum run, min run length, minimum run length, campanha mínima, corrida mínima, "
            "duração mínima, dias mínimos, dias mínimos campanha, dias mínimos produção",
            chat="min run|min(?:imum)? runs?(?: days| length)?|(?:corrida|campanha) minima|lote minimo",
            optional=True,
        ),
        Field(
            "safety_stock_cost",
            "price",
            label=Translated("Safety stock cost", "Custo do estoque de segurança"),
            help=Translated(
                "Cost of a tonne below safety stock for a day. Default 0.",
                "Custo de uma tonelada abaixo do estoque de segurança por um dia. Padrão 0.",
            ),
            header_pt="Custo de estoque de segurança",
            aliases="safety stock cost, custo estoque segurança",
            chat="safety stock cost|custo d[eo] estoque de seguranca",
            optional=True,
            per_day=True,
        ),
        Field(
            "frozen_days",
            "days",
            label=Translated("Frozen days", "Dias congelados"),
            help=Translated(
                "How many days a replan leaves as published. Default 2.",
                "Quantos dias um replanejamento deixa como publicados. Padrão 2.",
            ),
            header_pt="Dias congelados",
            aliases="frozen days, frozen, dias congelados, horizonte congelado",
            chat="frozen days|frozen|freeze|dias congelados|congelar",
            optional=True,
        ),
        Field(
            "replan_cost",
            "money",
            label=Translated("Replanning cost", "Custo de replanejamento"),
            help=Translated(
                "Cost of each later machine-day that a replan changes. Default 0.",
                "Custo de cada dia de máquina posterior que um replanejamento altera. Padrão 0.",
            ),
            header_pt="Custo de replanejamento",
            aliases="replan cost, replanning cost, custo replanejamento",
            chat="replan cost|replanning cost|custo de replanejamento",
            optional=True,
            per_day=True,
        ),
        *_SITE_SETTINGS,
    ),
)
"""The settings, each as a field of its own. `PLANT` is the two-column table in which files usually list them."""
