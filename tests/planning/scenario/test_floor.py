"""Stops as people report them, named orders, forecasts and pallets."""

import random
from dataclasses import replace

import pytest

from bot import codec
from bot.render.renderer import get_renderer
from planning.demand import due
from planning.plant import Article, CalendarRule, Commitment, Demand
from planning.problems import InputError
from planning.scenario import Amount, Change, DemandChange, Scope, apply, parse, stops_of, write
from tests.plants import day
from tests.running import PLAN, steady_plant

TUESDAY = day(8)
ORDERS = (
    Demand(day(9), "JAR", 10, order="004711", customer="Acme"),
    Demand(day(90), "WINE", 20, "firm", "004711", "Acme"),
    Demand(day(9), "BEER", 150, order="100"),
)
PLANT = replace(
    steady_plant(start_date=TUESDAY, days=21),
    articles=(
        Article("JAR", 100, weight_g=200, pieces_per_pallet=2500),
        Article("BEER", weight_g=250),
        Article("WINE"),
    ),
    demand=ORDERS,
    commitment=Commitment(PLAN, 0),
)


def read(text, plant=PLANT):
    return parse(text, plant, today=TUESDAY, later=True)


def with_stops(*stops):
    return replace(PLANT, calendar=tuple(CalendarRule(day(first), day(last), "M1", "down") for first, last in stops))


UNDERSTOOD = {
    "M1 parou ontem às 14h e volta sexta": '"M1" down 2027-03-09..2027-03-11; "M1" down 10 h/day 2027-03-08',
    "M1 down today at 2pm, back Thursday at 6:30": (
        '"M1" down 2027-03-10; "M1" down 10 h/day 2027-03-09; "M1" down 6.5 h/day 2027-03-11'
    ),
    "M1 parada desde ontem às 14h até quarta": '"M1" down 2027-03-09..2027-03-10; "M1" down 10 h/day 2027-03-08',
    "M1 parou ontem das 14h às 18h": '"M1" down 4 h/day 2027-03-08',
    "M1 parou ontem às 2 da tarde e voltou às 18h": '"M1" down 4 h/day 2027-03-08',
    "M1 parou ontem às 22h e volta às 10h": '"M1" down 2 h/day 2027-03-08; "M1" down 10 h/day 2027-03-09',
    "M1 down tomorrow at 22:00 for 6 hours": '"M1" down 2 h/day 2027-03-10; "M1" down 4 h/day 2027-03-11',
    "M1 parou ontem e volta quinta às 10h": '"M1" down 2027-03-08..2027-03-10; "M1" down 10 h/day 2027-03-11',
    "M1 parada até quinta às 10h": '"M1" down 2027-03-09..2027-03-10; "M1" down 10 h/day 2027-03-11',
    "M1 volta quinta ao meio-dia": '"M1" down 2027-03-09..2027-03-10; "M1" down 12 h/day 2027-03-11',
    "M1 down 6 hours": '"M1" down 6 h/day 2027-03-09',
    "M1 parada por 6h amanhã": '"M1" down 6 h/day 2027-03-10',
    "M1 was down 1h30 on Friday": '"M1" down 1.5 h/day 2027-03-05',
    "M1 parou meia hora anteontem": '"M1" down 0.5 h/day 2027-03-07',
    "M1 down 30 hours": '"M1" down 2027-03-09; "M1" down 6 h/day 2027-03-10',
    "M1 down for 48h from Friday": '"M1" down 2027-03-12..2027-03-13',
    "M1 down 2 hours a day this week": '"M1" down 2 h/day 2027-03-09..2027-03-14',
    "M1 down 2h on Sundays until 14 Mar": '"M1" down 2 h/day 2027-03-14',
    "M1 down 0 hours tomorrow": '"M1" down 0 h/day 2027-03-10',
    "M1 efficiency 80% this week": 'efficiency "M1" 80% 2027-03-09..2027-03-14',
    "M1 rodando com eficiência de 75,5% por 3 dias": 'efficiency "M1" 75.5% 2027-03-09..2027-03-11',
    "M1 efficiency 80% yesterday": 'efficiency "M1" 80% 2027-03-08',
    "M1 efficiency 80%": 'efficiency "M1" 80%',
    "eficiência M1 normal": 'usual efficiency "M1" from 2027-03-09',
    "M1 quebrou ontem, volta sexta": '"M1" down 2027-03-08..2027-03-11',
    "M1 down since Sunday until tomorrow": '"M1" down 2027-03-07..2027-03-10',
    "M1 quebrou, volta em 3 dias": '"M1" down 2027-03-09..2027-03-11',
    "M1 down last Tuesday": '"M1" down 2027-03-02',
    "order JAR 20 pallets by Friday": 'order "JAR" 10t by 2027-03-12',
    "pieces per pallet BEER 2000; stock BEER 4 paletes": 'pieces per pallet "BEER" 2000; stock "BEER" 2t',
    "BEER 2000 bottles per pallet": 'pieces per pallet "BEER" 2000',
    "blocked JAR 10 pallets": 'blocked "JAR" 5t',
    "order 88 JAR 5t by Friday customer Casa do Vale": 'order #"88" "JAR" 5t by 2027-03-12 customer "Casa do Vale"',
    "pedido nº PV-7 de 5t de JAR para Acme até sexta": 'order #"PV-7" "JAR" 5t by 2027-03-12 customer "Acme"',
    "customer Acme wants 5t of JAR by Friday": 'order "JAR" 5t by 2027-03-12 customer "Acme"',
    "order 4711 BEER 5t by Friday": 'order #"004711" "BEER" 5t by 2027-03-12 customer "Acme"',
    "order 1 500 t of JAR by Friday": 'order "JAR" 1500t by 2027-03-12',
    "cancelar o pedido 4711": 'cancel order #"004711" 2027-03-09..2027-05-30',
    "cancel order 4711 JAR 4t": 'cancel order #"004711" "JAR" 4t 2027-03-09..2027-05-30',
    "cancel order 50 BEER": 'cancel order "BEER" 50t 2027-03-09..2027-03-29',
}


@pytest.mark.parametrize(("typed", "meaning"), UNDERSTOOD.items())
def test_reports_are_understood_and_survive_writing_storing_and_wording(typed, meaning):
    changes = read(typed)
    assert write(changes) == meaning
    assert read(meaning) == changes
    assert tuple(codec.load(Change, codec.dump(each)) for each in changes) == changes
    for language in ("en", "pt-BR"):
        assert get_renderer(language, "BRL").text("whatif.understood", changes).count("• ") == len(changes)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("M1 parada amanhã às 14h", "When is M1 back?"),
        ("M1 down tomorrow 14:30", "When is M1 back?"),
        ("M1 down 6 hours next week", "in all, or on each"),
        ("M1 down 30 hours a day", "A day has 24 hours"),
        ("M1 efficiency 95% this week", "only ever lowers output"),
        ("M1 efficiency -5% this week", "the efficiency itself"),
        ("M1 JAR efficiency 80% this week", "whatever it makes"),
        ("M1 usual efficiency", "no other efficiency"),
        ("M1 is back", "not recorded as down"),
        ("order BEER 20 pallets by Friday", "`set pieces per pallet BEER 2400`"),
        ("order WINE 20 pallets by Friday", "the weight of WINE"),
        ("order 88 JAR 300 by Friday", "is the order's number?"),
        ("order 4711 JAR 5t by Friday", "already has this article"),
        ("cancel order 004712", "Did you mean 004711?"),
        ("cancel order 4711 5t", "is for JAR and WINE"),
        ("cancel order 100 BEER", "more than one way"),
    ],
)
def test_what_is_unclear_or_useless_is_refused_with_its_cause(typed, answer):
    with pytest.raises(InputError) as error:
        apply(PLANT, read(typed))
    assert answer in get_renderer().text("general.problems", error.value.problems)
    assert get_renderer("pt-BR").text("general.problems", error.value.problems)


@pytest.mark.parametrize(
    ("before", "typed", "after"),
    [
        ([(8, 30)], "M1 parada até sexta", [(8, 11)]),
        ([(6, 9), (20, 21)], "M1 down until Friday", [(6, 11), (20, 21)]),
        ([(6, 15), (20, 21)], "M1 down until Friday", [(6, 11), (20, 21)]),
        ([(6, 15), (20, 21)], "M1 volta sábado", [(6, 11), (20, 21)]),
        ([(6, 9), (20, 21)], "M1 is back on Saturday", [(6, 11), (20, 21)]),
        ([(6, 7), (20, 21)], "M1 back up from Saturday", [(6, 11), (20, 21)]),
        ([(6, 15), (20, 21)], "M1 voltou", [(6, 7), (20, 21)]),
        ([(6, 15)], "M1 voltou segunda", [(6, 6)]),
        ([(6, 15)], "M1 volta em 3 dias", [(6, 10)]),
        ([(8, 8), (9, 15)], "all machines back on Thursday", [(8, 9)]),
        ([(8, 8), (10, 10)], "M1 back on Thursday", [(8, 10)]),
        ([(14, 20)], "M1 back on 18 Mar", [(14, 16)]),
        ([(10, 15)], "M1 down until Friday", [(8, 15)]),
        ([(6, 15)], "M1 down 10..11 Mar", [(6, 15)]),
        ([(6, 15)], "M1 up on Saturday", [(6, 11), (13, 15)]),
        ([(6, 11)], "M1 down 6 hours on Friday", [(6, 10)]),
        ([], "M1 down from 15 Mar; M1 back on 18 Mar", [(14, 16)]),
    ],
)
def test_later_words_move_the_end_of_the_stop_that_exists(before, typed, after):
    plant = with_stops(*before)
    assert stops_of(apply(plant, read(typed, plant)), "M1") == [(day(first), day(last)) for first, last in after]


def test_a_return_that_could_end_either_of_two_stops_is_asked_about():
    with pytest.raises(InputError, match="change_which_stop"):
        read("M1 back on 22 Mar", with_stops((8, 9), (19, 25)))


def test_hours_replace_hours_and_are_lifted_with_the_stops():
    plant = apply(PLANT, read("all machines down 6 hours; M1 down 8 hours; M1 efficiency 80% today"))
    assert sorted((rule.machine, rule.hours) for rule in plant.calendar if rule.hours) == [("M1", 8), ("M2", 6)]
    assert apply(plant, read("all machines up; usual efficiency")).calendar == ()


def test_a_cancelled_order_goes_with_all_its_lines_and_off_the_backlog():
    late = Demand(day(5), "BEER", 30, "firm", "004711")
    articles = (PLANT.articles[0], Article("BEER", backlog_t=45), PLANT.articles[2])
    plant = replace(PLANT, articles=articles, overdue=(late,), firm_backlog=(late,))
    gone = apply(plant, read("cancel order 4711", plant))
    assert (gone.demand, gone.overdue, gone.firm_backlog, gone.articles[1].backlog_t) == (ORDERS[2:], (), (), 15)
    cut = apply(plant, read("cancel order 4711 BEER 10t", plant))
    assert (cut.demand, cut.overdue[0].demand_t, cut.articles[1].backlog_t) == (ORDERS, 20, 35)


def by_day(plant):
    return [sum(row.demand_t for row in due(plant.demand) if row.date == day(t)) for t in range(40)]


@pytest.mark.parametrize("seed", range(25))
def test_a_change_of_demand_moves_orders_and_forecasts_on_its_own_days_only(seed):
    draw = random.Random(seed)
    kinds = ("order", "order", "firm")
    orders = [Demand(day(draw.randrange(40)), "JAR", 30, draw.choice(kinds), f"A{n}", "Acme") for n in range(8)]
    forecasts = [
        Demand(day(first), "JAR", draw.choice((0, 20, 400)), "forecast", customer=customer, until=day(first + 19))
        for first in (0, 20)
        for customer in ("Acme", "")
    ]
    plant, (first, last) = replace(PLANT, demand=(*orders, *forecasts)), sorted(draw.sample(range(40), 2))
    percent = draw.choice((-100, -40, 25))
    changed = apply(plant, [DemandChange(Scope("JAR"), Amount("percent", percent), day(first), day(last))])
    old, new = by_day(plant), by_day(changed)
    assert new[:first] + new[last + 1 :] == pytest.approx(old[:first] + old[last + 1 :], abs=1e-6)
    assert sum(new[first : last + 1]) == pytest.approx(sum(old[first : last + 1]) * (1 + percent / 100), abs=1e-6)
    assert [(row.order, row.customer) for row in changed.demand if row.order] == [(f"A{n}", "Acme") for n in range(8)]


def test_cancelling_leaves_forecasts_alone():
    plant = replace(PLANT, demand=(*ORDERS, Demand(day(8), "JAR", 500, "forecast", until=day(20))))
    assert apply(plant, read("cancel orders JAR")).demand == plant.demand[1:]


def test_times_of_day_replace_the_whole_days_of_a_stop_that_was_recorded():
    plant = with_stops((8, 14))
    changed = apply(plant, read("M1 down today at 14:00, back Friday at 6:00", plant))
    assert stops_of(changed, "M1") == [(day(9), day(10))]
    assert {(rule.first, rule.hours) for rule in changed.calendar if rule.hours} == {(day(8), 10), (day(11), 6)}
