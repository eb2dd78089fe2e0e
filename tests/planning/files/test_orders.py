"""Named orders and forecasts in files: reading, keeping, adding, dropping and export."""

from dataclasses import replace
from datetime import date

import pytest

from planning.demand import due, tonnes_of
from planning.files import Conventions, Draft, QuestionError, canonical, changes, plant_csvs, read
from planning.files.differences import Drop, large_drops
from planning.lookahead import extended
from planning.plant import CalendarRule, Demand, Produced
from tests.planning.files.uploads import codes, refusal, sent
from tests.plants import day
from tests.running import steady_plant

PLAIN = Draft.of(steady_plant()).ordered()
MARCH = Demand(day(0), "JAR", 310, "forecast", until=date(2027, 3, 31))
ORDER = Demand(day(4), "JAR", 62, "firm", "00123", "=Alfa; S.A.")
BOTH = replace(PLAIN, demand=(MARCH, ORDER))
KINDS = "date,article,demand_t,kind\n"


def upload(text, base=BOTH, name="demand.csv", **more):
    return read(sent({name: text}), base, **more)


def test_orders_use_up_the_forecast_of_their_period():
    plant = upload(KINDS + "2027-03,JAR,310,forecast\n2027-03-05,JAR,62,\n2027-04-01,JAR,9,").plant
    assert plant.arrays.demand[plant.arrays.article_index["JAR"]].tolist() == [8] * 4 + [70] + [8] * 5


def test_orders_and_forecasts_replace_only_their_own_kind():
    orders, forecasts = upload("date,article,demand_t\n2027-03-02,JAR,5"), upload(KINDS + "2027-03,JAR,9,previsão")
    assert orders.draft.demand == (MARCH, Demand(day(1), "JAR", 5))
    assert forecasts.draft.demand == (replace(MARCH, demand_t=9), ORDER)
    assert ("forecasts_kept" in codes(orders.notes), "orders_kept" in codes(forecasts.notes)) == (True, True)


def test_a_table_called_a_forecast_is_one_and_beside_plain_demand_that_is_asked():
    text = "Artigo;mar/27\nJAR;310"
    assert upload(text, name="previsão.csv").draft == BOTH
    with pytest.raises(QuestionError) as asked:
        upload(text, PLAIN, "previsão.csv")
    beside = Conventions(answers=((asked.value.questions[0].key, "beside"),))
    assert set(upload(text, PLAIN, "previsão.csv", conventions=beside).draft.demand) == {MARCH, *PLAIN.demand}


def test_forecasts_that_overlap_are_refused_and_those_of_one_period_add_up_with_a_note():
    assert codes(refusal(upload, KINDS + "2027-03,JAR,9,forecast\n2027-W10,JAR,2,forecast")) == ["forecasts_overlap"]
    assert "forecasts_added" in codes(upload(KINDS + "2027-03,JAR,9,forecast\n2027-03,JAR,2,forecast").notes)
    by_customer = replace(MARCH, customer="A"), replace(MARCH, customer="B"), ORDER
    assert tonnes_of(due(by_customer)) == pytest.approx(620)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_names_forecasts_output_and_part_stops_come_back_from_an_export(language):
    stop = CalendarRule(day(1), day(1), "M1", "hours_down", hours=2.5)
    draft = replace(
        BOTH,
        articles=tuple(replace(each, blocked_t=3, pieces_per_pallet=1200) for each in BOTH.articles),
        demand=(*BOTH.demand, replace(ORDER, order="7"), Demand(day(40), "WINE", 5, "forecast")),
        calendar=(stop, stop, CalendarRule(day(2), day(3), "M2", "efficiency", share=0.8)),
        produced=(Produced(day(0), "M1", "JAR", 81.5),),
    ).ordered()
    assert read(plant_csvs(draft, language)).draft == draft
    assert canonical(draft.plant())["demand"][1]["order"] == "00123"
    assert canonical(PLAIN.plant())["demand"][0].keys() == {"date", "article", "demand_t"}


def test_a_change_in_demand_counts_an_order_within_a_forecast_once():
    (change,) = changes(BOTH, replace(BOTH, demand=(MARCH, ORDER, replace(ORDER, order="2"))))
    assert (len(change.added), change.tonnes) == (1, None)


def added(base, *rows):
    return replace(base, demand=rows).merged(base, ["demand"]).ordered().demand


def test_an_added_order_replaces_its_own_line_and_one_without_a_number_adds_up():
    assert added(BOTH, moved := replace(ORDER, date=day(9))) == (MARCH, moved)
    assert tonnes_of(added(PLAIN, Demand(day(3), "JAR", 7))) == tonnes_of(PLAIN.demand) + 7
    restated = [Demand(day(t), "JAR", 81) for t in range(3)]
    assert tonnes_of(added(PLAIN, *restated)) == tonnes_of(PLAIN.demand) + 3


def test_added_rates_keep_the_others():
    rate = replace(PLAIN.rates[0], good_t_per_day=1)
    assert replace(PLAIN, rates=(rate,)).merged(PLAIN, ["rates"]).ordered().rates == (rate, *PLAIN.rates[1:])


def drops(offset, **tables):
    return large_drops(PLAIN, replace(PLAIN, **tables), day(offset))


def test_a_large_drop_is_of_rows_to_come_that_have_not_merely_moved():
    assert drops(10, demand=(Demand(day(30), "JAR", 9),)) == [Drop("demand", 30, 30, 1700)]
    assert drops(10, demand=PLAIN.demand[30:]) == []
    assert drops(0, demand=tuple(replace(row, order=str(n)) for n, row in enumerate(PLAIN.demand))) == []
    assert drops(0, demand=tuple(Demand(day(0), row.article, 20 * row.demand_t) for row in PLAIN.demand[:3])) == []
    assert drops(0, demand=PLAIN.demand[12:]) == [Drop("demand", 12, 60, 680)]
    assert drops(0, rates=PLAIN.rates[:1]) == [Drop("rates", 3, 4)]


def test_nothing_is_estimated_where_a_forecast_holds_and_its_rate_goes_on_after_it():
    plant = replace(steady_plant(days=20, lookahead_days=39), demand=(*PLAIN.demand, replace(MARCH, demand_t=3100)))
    jar, beer, _ = extended(plant).arrays.demand
    assert jar[:31].sum() == pytest.approx(3100)
    assert (jar[31:].sum(), beer[20:].sum()) == (pytest.approx(2800, rel=0.03), pytest.approx(39 * 30))
