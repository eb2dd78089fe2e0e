import io
from dataclasses import replace

import pytest
from matplotlib.axes import Axes
from PIL import Image

from bot.render.charts import comparison_chart, schedule_chart, stock_chart
from bot.render.charts.runs import fit_label
from bot.render.renderer import get_renderer
from planning.alerts import find_alerts
from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import CalendarRule
from tests.plants import day, plan_of, renamed, small_plant, with_article
from tests.running import SITE_PLAN, steady_site

PLAN = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")
RENDERER = get_renderer("en", "BRL")
VERMILION, BLUE, AMBER, PURPLE = (0xD5, 0x5E, 0x00), (0x00, 0x72, 0xB2), (0xD9, 0xA3, 0x5F), (0xAA, 0x33, 0x77)
GREY = 0x6B, 0x6B, 0x6B


def pixels(png, colour):
    return {each: count for count, each in Image.open(io.BytesIO(png)).convert("RGB").getcolors(10**6)}.get(colour, 0)


def chart(plant, plan=PLAN):
    evaluation = evaluate(plant, plan.fitted(plant))
    return schedule_chart(evaluation, find_alerts(evaluation), RENDERER, "Plan")


def test_only_a_plan_that_shakes_the_furnace_has_warning_marks():
    assert pixels(chart(small_plant()), VERMILION) > 100
    assert pixels(chart(small_plant(pull_step_t=50)), VERMILION) == 0


def test_pins_are_drawn():
    pinned = replace(small_plant(), calendar=(CalendarRule(day(0), day(1), "M2", "pin", "BEER"),))
    assert pixels(chart(pinned), BLUE) > pixels(chart(small_plant()), BLUE) + 3000


@pytest.mark.parametrize("days", [1, 14, 92, 366])
def test_any_horizon_gives_a_picture_of_bounded_size(days):
    assert 1000 < max(Image.open(io.BytesIO(chart(small_plant(days=days)))).size) <= 3200


@pytest.mark.parametrize("name", [r"$\frac{$ x $", "_瓶 <b>&amp;"])
def test_names_are_never_read_as_maths(name):
    plant = renamed(small_plant(), "JAR", name)
    evaluation = evaluate(plant, PLAN.fitted(plant))
    assert stock_chart(evaluation, name, RENDERER, name).startswith(b"\x89PNG")


def test_plans_a_year_apart_are_compared_without_the_year_between():
    later = small_plant(start_date=day(365))
    pair = evaluate(small_plant(), PLAN), evaluate(later, PLAN.fitted(later))
    assert Image.open(io.BytesIO(comparison_chart(*pair, RENDERER, ("A", "B")))).width < 1500


def test_a_label_turns_upright_then_wraps_and_is_cut_only_as_a_last_resort():
    assert fit_label("LN355-03", 200, 60)[::2] == ("LN355-03", 0)
    assert fit_label("LN355-03", 20, 60)[::2] == ("LN355-03", 90)
    assert fit_label("Long neck 355 ml âmbar", 20, 62)[0].split() == ["Long", "neck", "355", "ml", "âmbar"]
    assert fit_label("GARRAFA-LONG-NECK-355-AMBAR", 20, 60)[0] == "GARRA…AMBAR"


@pytest.fixture
def labels(monkeypatch):
    """The texts that are written inside panels."""
    written, text = [], Axes.text
    monkeypatch.setattr(
        Axes, "text", lambda axes, x, y, words, **style: written.append(words) or text(axes, x, y, words)
    )
    return written


def test_a_site_has_bands_in_its_colours_and_its_idle_days_are_named(labels):
    png = chart(steady_site(), SITE_PLAN)
    assert pixels(png, AMBER) > 3000
    assert [labels.count(each) for each in ("amber", "flint", "idle")] == [1, 2, 1]


def test_a_year_labels_the_runs_of_its_first_weeks_only(labels):
    chart(small_plant(days=364), plan_of(M1="JAR JAR BEER BEER " * 91, M2="BEER BEER WINE WINE " * 91))
    assert len(labels) == 2 * 21


def test_long_plans_are_compared_run_by_run_where_they_begin_to_differ(labels):
    plant = small_plant(days=200)
    plans = (plan_of(M1="JAR " * 200, M2="BEER " * 150 + f"{name} " + "BEER " * 49) for name in ("BEER", "WINE"))
    png = comparison_chart(*(evaluate(plant, plan) for plan in plans), RENDERER, ("A", "B"))
    assert labels.count("WINE") == 1 and pixels(png, PURPLE) > 100


def test_idle_days_are_marked_as_differences():
    pair = (evaluate(steady_site(), plan) for plan in (SITE_PLAN, replace(SITE_PLAN, idle=())))
    assert pixels(comparison_chart(*pair, RENDERER, ("A", "B")), PURPLE) > 600


def test_a_run_is_labelled_on_both_sides_of_the_tentative_line(labels):
    evaluation = evaluate(small_plant(lookahead_days=10), plan_of(M1="JAR " * 14, M2="BEER " * 14))
    schedule_chart(evaluation, (), RENDERER, "Plan")
    assert labels == ["JAR", "JAR", "BEER", "BEER"]


@pytest.mark.parametrize("name", ["WWW-MMM-330-AMBAR", "Garrafa âmbar retornável 600 ml", "MW"])
def test_no_label_is_drawn_outside_its_run(name, monkeypatch):
    drawn, text = [], Axes.text
    monkeypatch.setattr(Axes, "text", lambda *args, **style: drawn.append(text(*args, **style)))
    plant = renamed(small_plant(days=40), "WINE", name)
    row = ("BEER", name, "BEER", name, name, "BEER", *[name] * 5, *["BEER"] * 29)
    chart(plant, Plan(day(0), ("M1", "M2"), (("JAR",) * 40, row)))
    own = [each for each in drawn if each.get_text() not in ("JAR", "BEER")]
    for label, (first, end) in zip(own, [(1, 2), (3, 5), (6, 11)], strict=True):
        box = label.get_window_extent().transformed(label.axes.transData.inverted())
        assert first <= box.xmin and box.xmax <= end and abs(box.height) <= 0.8


def test_part_day_stops_and_blocked_stock_are_drawn():
    calm = small_plant(pull_step_t=50)
    for rule, value in (("hours_down", {"hours": 6}), ("efficiency", {"share": 0.5})):
        assert (
            pixels(chart(replace(calm, calendar=(CalendarRule(day(1), day(1), "M1", rule, **value),))), VERMILION) > 100
        )
    assert pixels(chart(with_article(calm, "JAR", blocked_t=500)), GREY) > pixels(chart(calm), GREY) + 500


def test_no_label_lies_over_a_stop(labels):
    stopped = replace(small_plant(), calendar=(CalendarRule(day(0), day(3), "M1", "down"),))
    chart(stopped, plan_of(M1="JAR " * 4, M2="BEER " * 4))
    assert labels == ["BEER"]
