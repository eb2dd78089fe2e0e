"""Changes to a site's furnaces, colours, idling, moulds and firm orders."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from bot import codec
from bot.render.renderer import get_renderer
from planning.files import Draft, plant_csvs, read
from planning.plant import Demand, Furnace
from planning.problems import InputError
from planning.scenario import Change, apply, parse, write
from tests.plants import day, renamed, small_plant, small_site, with_article

SITE = with_article(small_site(), "JAR", mould_sets=2)
SPRING = replace(SITE.with_settings(start_date=date(2027, 4, 26), days=70), demand=())
WHOLE = "2027-04-26..2027-07-04"


def changed(text, plant=SITE):
    return apply(plant, parse(text, plant))


UNDERSTOOD = {
    ("F2 down in June", "forno F2 parado em junho"): '"F2" down 2027-06-01..2027-06-30',
    ("furnace F2 down 3 days", "F2 parado por 3 dias"): '"F2" down 2027-04-26..2027-04-28',
    ("furnace F1 back up from 3 May", "F1 volta a partir de 3 de maio"): '"F1" up from 2027-05-03',
    ("F2 amber from 3 May", "F2 âmbar a partir de 3 de maio"): '"F2" colour "amber" 2027-05-03..2027-07-04',
    ("pin furnace F1 to Flint in May", "fixar F1 na cor branco em maio"): '"F1" colour "flint" 2027-05-01..2027-05-31',
    ("F2 any colour in June", "liberar a cor do F2 em junho"): '"F2" free colour 2027-06-01..2027-06-30',
    ("unpin F2 amber", "desafixar F2 âmbar"): '"F2" free colour "amber" from 2027-04-26',
    ("no colour changes", "sem trocas de cor"): f'"F1" colour "amber" {WHOLE}; "F2" colour "flint" {WHOLE}',
    ("min campaign 21", "campanha mínima de cor 3 semanas"): "min campaign 21",
    ("allow idling", "permitir máquinas ociosas"): "allow idling at 500",
    ("allow idling at $800 per machine-day", "permitir ociosidade a R$ 800 por dia"): "allow idling at 800",
    ("idle cost +10%", "custo de ociosidade +10%"): "idle cost +10%",
    ("no idling; min idle days 4", "sem ociosidade; ociosidade mínima 4 dias"): "no idling; min idle 4",
    ("furnace F2 110", "capacidade do F2 110 t/dia"): 'melting capacity "F2" 110',
    ("F1 capacity -10% 3..5 May", "forno F1 -10% de 3 a 5 de maio"): 'furnace "F1" -10% 2027-05-03..2027-05-05',
    ("all furnaces +5", "todos os fornos +5"): 'melting capacity "F1" +5; melting capacity "F2" +5',
    ("least pull of furnace F1 100", "extração mínima do F1 100"): 'min pull "F1" 100',
    ("JAR moulds in the shop 3 May", "moldes de JAR em reparo 3 de maio"): 'moulds away "JAR" 2027-05-03',
    ("JAR moulds back from 3 May", "moldes de volta JAR a partir de 3 mai"): 'moulds back "JAR" from 2027-05-03',
    ("repair days 2", "reparo de moldes 2"): "mould repair 2",
    ("mould repair JAR 4 days", "dias de reparo JAR 4"): 'mould repair "JAR" 4',
    ("firm order POT 30t by 3 May", "pedido firme de 30t de POT até 3 de maio"): 'firm order "POT" 30t by 2027-05-03',
    ("cancel firm order POT", "cancelar pedidos firmes de POT"): f'cancel firm order "POT" {WHOLE}',
    ("firm late cost default", "custo de atraso de pedido firme padrão"): "default firm late cost",
    ("allow F2 flint → amber in 3 days", "permitir troca de cor do F2 de flint para âmbar em 3 dias"): (
        'allow colour change "F2" "flint" to "amber" 3 days'
    ),
    ("colour changes take 4 days", "trocas de cor levam 4 dias"): "colour change time all furnaces any to any 4",
    ("F1 colour change cost to flint +50%", "custo da troca de cor do F1 para flint +50%"): (
        'colour change extra cost "F1" any to "flint" +50%'
    ),
    ("F2 flint to amber on 3 May", "troca de cor do F2 de flint para âmbar em 3 mai"): '"F2" colour "amber" 2027-05-03',
    ("demand amber +10%", "demanda da cor âmbar +10%"): f'demand colour "amber" +10% {WHOLE}',
    ("machines may idle at 70", "custo de ociosidade 70 por dia de máquina"): "allow idling at 70",
    ("efficiency F1 85%", "eficiência do forno F1 85%"): 'efficiency "F1" 85%',
}  # fmt: skip


@pytest.mark.parametrize(("typed", "meaning"), UNDERSTOOD.items(), ids=[english for english, _ in UNDERSTOOD])
def test_a_change_is_understood_in_both_languages_and_survives_writing_storing_and_wording(typed, meaning):
    changes = parse(typed[0], SPRING)
    assert write(changes) == meaning
    assert parse(typed[1], SPRING, language="pt-BR") == parse(meaning, SPRING) == changes
    assert tuple(codec.load(Change, codec.dump(each)) for each in changes) == changes
    for language in ("en", "pt-BR"):
        lines = get_renderer(language, "BRL").text("edits.listed", changes, SPRING).splitlines()
        assert [len(line) > 12 for line in lines] == [True] * len(changes)


def test_the_manual_s_examples_mean_the_same_in_both_languages():
    manual = (Path(__file__).parents[3] / "docs" / "what-if.md").read_text("utf-8").split("### On a site")[1]
    pairs = re.findall(r"^\| `(.+?)` \| `(.+?)` \|", manual.replace("LN355-03", "JAR"), re.MULTILINE)
    plant = with_article(SPRING, "POT", colour="green")
    assert len(pairs) > 12
    for english, portuguese in pairs:
        assert parse(english, plant) == parse(portuguese, plant, language="pt-BR")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("furnace 200", "Which furnace? Say it again with F1 or F2"),
        ("furnace down tomorrow", "Which furnace?"),
        ("min pull 100", "Which furnace?"),
        ("flint from 3 Mar", "Which furnace?"),
        ("allow colour change flint to amber 2 days", "Which furnace?"),
        ("campanha mínima 21", "an article's run or a colour's campaign"),
        ("F3 down today", "no machine or furnace “F3”"),
        ("F3 capacity 100", "no furnace “F3”"),
        ("F2 flimt", "Did you mean flint?"),
        ("F2 purple", "colours are amber and flint"),
        ("F1 min pull 100 2..3 Mar", "leave the dates out"),
        ("F1 capacity 140", "The least pull, 150 t/day, is above the furnace's capacity, 140 t/day"),
        ("F1 any colour", "fixes no such colour"),
        ("F1 flint; unpin F1", "To lift a colour"),
        ("pin F1 BEER", "M2 cannot make BEER"),
        ("moulds away POT 2 Mar", "how many mould sets POT has"),
        ("moulds back JAR", "no such moulds away"),
        ("no idling; idle cost +10%", "no value yet"),
        ("M1 idle 2..3 Mar", "chooses the idle days"),
        ("allow F1 amber to flint 1.5 days", "whole days"),
        ("allow F1 amber to flint 72 days", "the most it can be is 30 days"),
        ("allow F1 amber to amber 2 days", "two different colours"),
        ("colour change time -1 day", "the least it can be is 1 day"),
        ("cancel firm order BEER", "the firm orders for 1 Mar – 6 Mar are 0"),
    ],
)
def test_what_is_unclear_or_impossible_is_refused_with_its_cause(text, answer):
    with pytest.raises(InputError) as error:
        changed(text)
    assert answer in get_renderer().text("general.problems", error.value.problems)
    assert get_renderer("pt-BR").text("general.problems", error.value.problems)


def test_one_machine_comes_back_from_a_stop_of_its_furnace():
    down = changed("F1 down 1..3 Mar; M2 up 2 Mar").arrays.down[:, :4]
    assert down.tolist() == [[1, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 0]]
    assert changed("M1 down; M3 down; F1 up").arrays.down[:, 0].tolist() == [0, 0, 1]


def test_a_dated_capacity_changes_only_its_furnace():
    capacity = changed("all furnaces 100 2..3 Mar; F2 capacity +10% 3..4 Mar; F1 capacity 260").arrays.capacity
    assert capacity[:, :5].tolist() == [[260, 100, 100, 260, 260], [120, 100, 110, 132, 120]]


def test_a_colour_replaces_those_that_it_overlaps_on_its_own_furnace():
    allows = changed("all furnaces amber; M1 flint 3..4 Mar; F1 any colour from 4 Mar").arrays.colour_allows
    assert allows[0].tolist() == [[1, 0], [1, 0], [0, 1], [1, 1], [1, 1], [1, 1]]
    assert allows[1].tolist() == [[1, 0]] * 6


def test_a_furnace_cannot_be_given_a_colour_that_it_cannot_make():
    with pytest.raises(InputError) as error:
        changed("F2 amber", replace(SITE, rates=SITE.rates[:-1]))
    assert "It is made on F1" in get_renderer().text("general.problems", error.value.problems)


def test_moulds_away_add_up_and_come_back_together():
    plant = changed("moulds away JAR 2..4 Mar; moulds away JAR 2..4 Mar; moulds back JAR 3 Mar")
    assert plant.arrays.moulds_away[2].tolist() == [0, 2, 0, 2, 0, 0]


def test_a_colour_change_keeps_its_cost_and_the_other_furnace_its_days():
    data = changed("allow F2 amber to flint 4 days").arrays
    assert (data.change_days[:, 0, 1].tolist(), data.change_cost[:, 0, 1].tolist()) == ([2, 4], [3000, 3000])
    data = changed("allow all furnaces to flint 3 days", replace(SITE, colour_changes=())).arrays
    assert data.change_days.tolist() == [[[0, 3], [0, 0]]] * 2
    assert changed("colour change time +50%").arrays.change_days[0].tolist() == [[0, 3], [2, 0]]


def test_idling_is_allowed_at_no_cost_unless_it_has_one_and_can_be_forbidden():
    assert changed("allow idling") == SITE
    assert changed("no idling").settings.idle_cost is None
    assert changed("no idling; firm late cost 7").settings.firm_late_cost == 7
    assert changed("allow idling", small_plant()).settings.idle_cost == 0


@pytest.mark.parametrize(
    ("text", "ordinary", "firm"),
    [
        ("demand POT +20%", 200, 100),
        ("demand flint +20%", 200, 100),
        ("demand amber +20%", 150, 100),
        ("demand POT -20%", 100, 100),
        ("demand POT -80%", 0, 50),
        ("cancel order POT 170t", 0, 80),
        ("cancel firm order POT 30t", 150, 70),
    ],
)
def test_firm_orders_are_never_added_in_passing_and_are_the_last_to_go(text, ordinary, firm):
    data = changed(text, changed("firm order POT 100t by 6 Mar")).arrays
    assert (data.demand[3].sum(), data.firm_demand[3].sum()) == pytest.approx((ordinary + firm, firm))


def test_a_plant_with_one_furnace_need_not_name_it():
    plant = changed("min pull 150; furnace 240; furnace down 2 Mar", renamed(small_plant(), "M2", "F1"))
    assert (plant.furnaces, plant.arrays.down[:, 1].all()) == ((Furnace("F2", 240, 150),), True)
    assert read(plant_csvs(plant)).draft == Draft.of(plant).ordered()
    rolled = replace(small_plant(), furnaces=(Furnace("", 260, days_running=3),))
    assert changed("furnace 240; min pull 150", rolled).all_furnaces == (Furnace("", 240, 150, days_running=3),)


def test_a_stored_change_is_refused_once_its_furnace_has_gone():
    with pytest.raises(InputError, match="change_unknown_name"):
        apply(small_plant(), parse("F2 capacity 100", SITE))


def test_a_firm_order_is_added_as_one():
    assert changed("order JAR 5t by 2 Mar, firm").demand[-1] == Demand(day(1), "JAR", 5, "firm")
