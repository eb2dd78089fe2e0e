"""The declarations of a site's two tables: its furnaces, and the colour changes that they can make."""

from __future__ import annotations

from dataclasses import replace

from planning.fields.spec import Field, TableSpec, Translated
from planning.plant import ColourChangeRule, Furnace

_LONGEST_COLOUR_CHANGE_DAYS = 30

FURNACE = Field(
    "furnace",
    "name",
    label=Translated("Furnace", "Forno"),
    help=Translated(
        "As named in the furnaces table. Needed if there are several.",
        "Como na tabela de fornos. É preciso se houver vários.",
    ),
    header_pt="Forno",
    aliases="furnace, forno, furnace name, nome forno, furnace code, código forno, furnaces, fornos",
)
COLOUR = Field(
    "colour",
    "name",
    label=Translated("Colour", "Cor"),
    help=Translated(
        "The colour of its glass. Give it for every article, or for none.",
        "A cor do seu vidro. Informe para todos os artigos, ou para nenhum.",
    ),
    header_pt="Cor",
    aliases="glass colour, glass color, cor vidro, colour, color, cor",
    optional=True,
)

FURNACES = TableSpec(
    "furnaces",
    title_pt="Fornos",
    help=Translated(
        "Optional: every furnace, as it stands when the horizon starts. Without this table there is one.",
        "Opcional: todos os fornos, como estão no início do horizonte. Sem esta tabela, há um só.",
    ),
    row_type=Furnace,
    fields=(
        replace(
            FURNACE,
            help=Translated("The furnace's name.", "O nome do forno."),
            aliases=f"{FURNACE.aliases}, name, nome",
            attribute="name",
        ),
        Field(
            "capacity_t_per_day",
            "flow",
            label=Translated("Furnace capacity", "Capacidade do forno"),
            help=Translated(
                "The most that its machines together may pull in a day.",
                "O máximo que as suas máquinas juntas podem extrair em um dia.",
            ),
            header_pt="Capacidade (t/dia)",
            aliases="capacity, capacidade, furnace capacity, capacidade forno, melting capacity, capacidade fusão, "
            "max pull, maximum pull, extração máxima, capacidade extração, nominal capacity, capacidade nominal",
            chat="melting capacity|capacidade de fusao|max(?:imum)? pull",
            positive=True,
        ),
        Field(
            "min_pull_t_per_day",
            "flow",
            label=Translated("Least pull", "Extração mínima"),
            help=Translated(
                "The least that it must melt in a day. What no machine takes is drained. Default 0.",
                "O mínimo que ele precisa fundir em um dia. O que nenhuma máquina usa é drenado. Padrão 0.",
            ),
            header_pt="Extração mínima (t/dia)",
            aliases="min pull, minimum pull, least pull, extração mínima, extração min, tiragem mínima",
            chat="min pull|(?:minimum|least) pull|(?:extracao|tiragem) minima",
            optional=True,
        ),
        replace(
            COLOUR,
            help=Translated(
                "The colour that it has or is changing to. Default: that of its mounted articles.",
                "A cor que ele tem ou para a qual está trocando. Padrão: a dos artigos montados.",
            ),
            aliases=f"current colour, current color, cor atual, {COLOUR.aliases}",
        ),
        Field(
            "days_running",
            "days",
            label=Translated("Days in its colour", "Dias na cor"),
            help=Translated(
                "The days since its last colour change ended. Default: long enough to change.",
                "Os dias desde o fim da última troca de cor. Padrão: o bastante para trocar.",
            ),
            header_pt="Dias na cor",
            aliases="days running, days in colour, days in color, campaign days, dias cor, dias campanha",
            optional=True,
        ),
        Field(
            "changing_days",
            "days",
            label=Translated("Days of colour change left", "Dias de troca restantes"),
            help=Translated(
                "The days of a colour change that are still to come. Default 0.",
                "Os dias de uma troca de cor que ainda faltam. Padrão 0.",
            ),
            header_pt="Dias de troca restantes",
            aliases="changing days, days changing, change days left, dias troca restantes, dias restantes troca",
            optional=True,
            most=_LONGEST_COLOUR_CHANGE_DAYS,
        ),
    ),
    keys=("furnace",),
    # An update may bring only the least pulls or the colours.
    sufficient=(("furnace", "capacity_t_per_day"), ("furnace", "min_pull_t_per_day"), ("furnace", "colour")),
    must_fill=("furnace", "capacity_t_per_day"),
    site=True,
)

_COLOUR_OR_ALL = Translated("A colour, or * for all.", "Uma cor, ou * para todas.")
COLOUR_CHANGES = TableSpec(
    "colour_changes",
    title_pt="Trocas de cor",
    help=Translated(
        "Optional: the colour changes that are allowed. The most specific row wins.",
        "Opcional: as trocas de cor permitidas. Vale a linha mais específica.",
    ),
    row_type=ColourChangeRule,
    fields=(
        replace(FURNACE, help=Translated("A furnace, or * for all.", "Um forno, ou * para todos.")),
        Field(
            "from_colour",
            "name",
            label=Translated("From", "De"),
            help=_COLOUR_OR_ALL,
            header_pt="Cor de origem",
            aliases="from colour, from color, cor origem, da cor, de cor, cor anterior, cor atual, old colour, "
            "old color, colour from, color from, from, de, origem",
        ),
        Field(
            "to_colour",
            "name",
            label=Translated("To", "Para"),
            help=_COLOUR_OR_ALL,
            header_pt="Cor de destino",
            aliases="to colour, to color, cor destino, para cor, para a cor, nova cor, cor nova, new colour, "
            "new color, colour to, color to, to, para, destino",
        ),
        Field(
            "days",
            "days",
            label=Translated("Colour change time", "Duração da troca de cor"),
            help=Translated(
                "The days on which the furnace's machines pull and pack nothing.",
                "Os dias em que as máquinas do forno extraem vidro e não embalam nada.",
            ),
            header_pt="Dias",
            aliases="days, dias, duration, duração, change days, dias troca, time, tempo",
            chat="colour change time|colou?r changes?(?: times?| days| takes?)?"
            "|(?:(?:tempo|duracao|dias) d[ea]s? )?(?:trocas?|mudancas?) de cor"
            "(?: (?:leva|demora|dura)(?:m|r|rem|ssem?)?)?",
            change_name="colour_change_days",
            positive=True,
            most=_LONGEST_COLOUR_CHANGE_DAYS,
        ),
        Field(
            "extra_cost",
            "money",
            label=Translated("Extra cost per colour change", "Custo extra por troca de cor"),
            help=Translated(
                "Any cost of the colour change besides lost glass.", "Qualquer custo da troca além do vidro perdido."
            ),
            header_pt="Custo extra",
            aliases="extra cost, custo extra, custo adicional, additional cost",
            chat="colour change extra cost|colou?r changes? (?:extra )?costs?"
            "|custo (?:extra )?(?:d[ea]s?|por) (?:trocas?|mudancas?) de cor",
            change_name="colour_change_cost",
            optional=True,
        ),
    ),
    keys=("furnace", "from_colour", "to_colour"),
    sufficient=(("from_colour", "to_colour", "days"),),
    must_fill=("furnace", "from_colour", "to_colour", "days"),
    site=True,
)
