"""Finding names with typos, in part or run together, and never taking one name for another."""

from dataclasses import replace

import pytest

from bot.commands.talk.listener import Listener
from planning.plant import Article, Demand, Machine
from tests.plants import day
from tests.running import steady_plant

NAMES = ("LN355-03", "LN355-05", "POTE 250", "POTE 500", "Cachaça 970", "ESPUMANTE 750", "100234", "Flask (green)")
PLANT = replace(
    steady_plant(),
    articles=tuple(Article(name, family=name[:2] * (name[:2] == "LN")) for name in NAMES),
    machines=(Machine("IS1", NAMES[0]), Machine("IS2", NAMES[0]), Machine("A", NAMES[0])),
    demand=(Demand(day(3), "POTE 250", 5, order="PV-4711", customer="Cervejaria Boa Vista Ltda"),),
)
LISTENER = Listener(PLANT, day(2), "en")


def mentioned(text):
    return [(each.kind, *(each.names or [each.text])) for each in LISTENER.hear(text).mentions]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ln355-03", "LN355-03"),
        ("LN 355 03", "LN355-03"),
        ("ln35503", "LN355-03"),
        ("LN355-3", "LN355-03"),
        ("LM355-03", "LN355-03"),
        ("355-05", "LN355-05"),
        ("pote500", "POTE 500"),
        ("pote de 500ml", "POTE 500"),
        ("poet 250", "POTE 250"),
        ("cachaca", "Cachaça 970"),
        ("espumnte", "ESPUMANTE 750"),
        ("espum", "ESPUMANTE 750"),
        ("100234", "100234"),
        ("Flask (green)", "Flask (green)"),
    ],
)
def test_an_article_is_found_however_it_is_typed(typed, meant):
    assert mentioned(f"when does {typed} run?") == [("article", meant)]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("LN355", [("article", "LN355-03", "LN355-05")]),
        ("demand for LN", [("family", "LN")]),
        ("IS 2 and line 1", [("machine", "IS2"), ("machine", "IS1")]),
        ("is a run on machine A", [("machine", "A")]),
        ("the stock is 2 t", [("amount", "2 t")]),
        ("pode ter troca", []),
        ("order 300 POTE 500", [("amount", "300"), ("article", "POTE 500")]),
        ("500 mil potes de pote 250", [("amount", "500 mil potes"), ("article", "POTE 250")]),
        ("espumante 750 t", [("article", "ESPUMANTE 750")]),
        ("cachaça 200 t", [("article", "Cachaça 970"), ("amount", "200 t")]),
        ("100234 t", [("amount", "100234 t")]),
        ("pedido pv-4711 da cervejaria", [("order", "PV-4711"), ("customer", "Cervejaria Boa Vista Ltda")]),
        ("vai ter dia 5", [("when", "dia 5")]),
    ],
)
def test_names_are_told_from_other_words(text, found):
    assert mentioned(text) == found


@pytest.mark.parametrize("typed", ["LN355-04", "IS9", "POTE 750"])
def test_other_digits_are_another_name(typed):
    ((kind, *near),) = mentioned(f"stock of {typed}?")
    assert kind == "unknown" and near


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("terça que vem", 8, 8),
        ("in the next 3 days", 2, 4),
        ("trocas da semana", 0, 6),
        ("at the end of next week", 13, 13),
        ("what ran on Monday", 0, 0),
        ("what runs on Monday", 7, 7),
        ("o que roda em 05/03", 4, 4),
        ("dia 8 e 9", 7, 8),
    ],
)
def test_dates(text, first, last):
    heard = LISTENER.hear(text)
    assert [heard.dates(each) for each in heard.of("when")] == [(day(first), day(last))]


@pytest.mark.parametrize("name", ["DOUBLE 330", "Pro Line 500", "MID 750", "Bom Dia 200", "JAR 3M"])
def test_a_name_that_looks_like_a_short_form_or_a_greeting_stays_a_name(name):
    plant = replace(PLANT, articles=(*PLANT.articles, Article(name)))
    heard = Listener(plant, day(2), "en").hear(f"{name} runs tmrw?")
    assert [(each.kind, each.text) for each in heard.mentions] == [("article", name), ("when", "tomorrow")]
