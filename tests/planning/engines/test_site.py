"""The search and the bound on sites, against the evaluator and against pricing every plan."""

import math
from dataclasses import replace
from itertools import groupby, islice, product

import numpy as np
import pytest

from benchmarks.synthetic import synthetic_plant
from planning.clock import Clock
from planning.engines import solve
from planning.engines.allocation.branching import site_bounds
from planning.engines.allocation.outlines import any_calendar, can_split, split
from planning.engines.beam.rebuilding import Rebuilder
from planning.engines.campaigns.calendars import under_calendar
from planning.engines.campaigns.drafting import Drafter
from planning.engines.furnace_part import FurnacePart
from planning.engines.furnace_turns import FurnaceTurns, SharedSite
from planning.engines.incumbent import Incumbent, coded_grid, plan_from
from planning.engines.kernel_data import build_kernel_data
from planning.engines.search.penalties import COST, FIRST_RULE
from planning.engines.search.site_anneal import SiteAnnealing
from planning.engines.site_data import build_colours, build_site
from planning.evaluate import evaluate
from planning.plan import running_on
from planning.plant import Article, ChangeoverRule, Demand, Machine, Plant, Rate, Settings
from tests.planning.rules.examples import one_furnace
from tests.plants import MONDAY, day, enumerated_optimum, plan_of, random_site, small_site
from tests.seeds import each_seed


def parts(plant):
    data = build_kernel_data(plant)
    return data, build_site(plant, data), build_colours(plant)


def longer_site(seed, times):
    plant = random_site(seed)
    days = plant.settings.days
    later = (
        replace(order, date=day((order.date - MONDAY).days + days * k)) for k in range(times) for order in plant.demand
    )
    return replace(plant, demand=tuple(later)).with_settings(
        days=times * days, storage_t=times * plant.settings.storage_t
    )


def finished(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


def test_a_coded_grid_gives_its_plan_back():
    plant, plan = small_site(days=3), plan_of(M1="BEER* WINE WINE*", M2="WINE WINE* WINE", M3="JAR POT POT")
    assert plan_from(plant, coded_grid(plant, plan)) == plan


@pytest.mark.parametrize("seed", range(60))
def test_pricing_day_by_day_equals_the_evaluator(seed):
    plant = longer_site(seed, times=(1, 3, 20)[seed % 3])
    search = SiteAnnealing(*parts(plant), Incumbent(plant, Clock(math.inf)), (seed, 0), lambda: 0)
    grid = coded_grid(plant, running_on(plant))
    for temperature in (1000, 1, 0.1):
        list(search.advance(grid, temperature * search.scale, 3000))
        judged = evaluate(plant, plan_from(plant, grid))
        assert search.score[COST] == pytest.approx(judged.total, rel=1e-8, abs=1e-5)
        assert search.score[FIRST_RULE:].any() != judged.feasible


@each_seed(12, quick=3)
def test_the_bound_is_at_most_the_enumerated_optimum_and_the_search_reaches_it(seed):
    plant = random_site(seed)
    best, found = enumerated_optimum(plant), solve(plant, engine="search", iterations=150_000, seconds=120)
    if best is None:
        assert (found.plan, solve(plant, iterations=1000, seconds=120).status) == (None, "infeasible")
        return
    data, site, colours = parts(plant)
    # A tiny plant's prices are near its lost sales, so it needs longer steps to come anywhere close.
    bounds = site_bounds(data._replace(cost_scale=500 * data.usual_output), site, colours, lambda: math.inf)
    assert max(islice(bounds, 800)) <= best.total + 1e-6
    assert found.total == pytest.approx(best.total)


def test_a_tiny_site_is_proven_optimal():
    assert solve(small_site(), iterations=1000, seconds=120).status == "optimal"


def test_the_tree_proves_nothing_with_the_rules_that_it_leaves_out():
    """Without its firm order, the plant's best plan is cheaper. The tree finds that one, and must not close the gap."""
    plant = Plant(
        Settings(MONDAY, 3, 100, 1000, 100, 0, 0, 0, firm_late_cost=500),
        (Article("A"), Article("B")),
        (Machine("M", "A"),),
        (Rate("M", "A", 10, 10), Rate("M", "B", 10, 10)),
        (ChangeoverRule("*", "*", "*", 0, 0, 700),),
        (Demand(day(1), "B", 10, "firm"),),
    )
    result = solve(plant, engine="search", iterations=20_000, seconds=120)
    assert (result.total, result.status) == (700, "feasible")


@pytest.mark.parametrize("seed", range(40))
def test_a_line_of_the_beam_that_keeps_the_rules_costs_what_the_evaluator_says(seed):
    plant = replace(longer_site(seed, times=3), commitment=None)  # the beam does not price an idle day's article
    data, site, colours = parts(plant)
    calendar = finished(Drafter(data, site, colours, (seed, 0)).draft())
    beam = Rebuilder(under_calendar(data, site, colours, calendar), Incumbent(plant, Clock(math.inf)), (0, 0), site)
    list(beam.find_prices(5))
    found = finished(beam.build(1))
    judged = evaluate(plant, plan_from(plant, found.grid))
    is_exact = not (plant.arrays.has_long_changeovers or plant.arrays.unpacked.any())
    is_exact &= np.array_equal(judged.production.campaigns.colour, calendar)
    assert found.cost == pytest.approx(judged.total, rel=1e-6) or not (judged.feasible and is_exact)


def test_a_furnace_alone_is_priced_and_checked_as_in_the_whole_site():
    checked = 0
    for seed in range(120):
        plant = longer_site(seed, times=4)
        if len(plant.furnaces) < 2:
            continue
        whole, (data, site, colours) = Incumbent(plant, Clock(math.inf)), parts(plant)
        search = SiteAnnealing(data, site, colours, whole, (seed, 0), lambda: 0)
        list(search.advance(coded_grid(plant, running_on(plant)), 10 * search.scale, 2000))
        if (base := whole.best) is None:
            continue
        room = site.changeovers - base.production.ordinary_changeovers[site.furnace_of != seed % 2].sum(axis=0)
        part = FurnacePart(data, site, colours, whole, base, seed % 2, room)
        search = SiteAnnealing(part.data, part.site, part.colours, part, (seed, 0), lambda: 0)
        grid, rest = part.start.copy(), base.total - search.price(part.start)
        for temperature in (1000, 1, 0.1):
            list(search.advance(grid, temperature * search.scale, 1000))
            judged = evaluate(plant, plan_from(plant, part.widened(grid, part.base_grid)))
            assert search.score[COST] + rest == pytest.approx(judged.total, rel=1e-8, abs=1e-5)
            assert search.score[FIRST_RULE:].any() != judged.feasible
        checked += 1
    assert checked > 10


def test_two_furnaces_that_are_planned_at_once_keep_the_daily_limit_together():
    plant = small_site(days=30, changeovers_per_day=1)
    shared = SharedSite(*parts(plant), Incumbent(plant, Clock(math.inf)))
    base = evaluate(plant, running_on(plant))
    rooms = [FurnaceTurns(shared, (0, f), lambda: 0, lambda: 0).claim(base, f) for f in (0, 1)]
    assert sum(rooms).max() == 1
    assert all(room.any() for room in rooms)


def test_outlines_split_into_each_calendar_once():
    plant = small_site(days=8, min_campaign_days=1)
    colours = build_colours(
        replace(plant, machines=plant.machines[:2], rates=plant.rates[:5], furnaces=plant.furnaces[:1])
    )
    waiting, found = [any_calendar(colours)], []
    while waiting:
        if can_split(outlines := waiting.pop()):
            waiting += split(colours, outlines)
        else:
            found.append(tuple(each.earliest for each in outlines[0].changes))
    starts = (tuple(np.flatnonzero(marks)) for marks in product((0, 1), repeat=8))
    legal = [days for days in starts if all(gap >= (3, 2)[k % 2] for k, gap in enumerate(np.diff(days)))]
    assert sorted(found) == sorted(legal)


def test_drafts_that_repeat_give_way_to_other_outlines():
    demand = Demand(day(4), "BEER", 600), Demand(day(7), "JAR", 500, "firm"), Demand(day(20), "BEER", 300)
    plant = one_furnace({"M1": "BEER JAR"}, demand, days=21, lost_sale_cost=2000, firm_late_cost=300)
    drafter = Drafter(*parts(plant), (0, 0))

    def outlines(doubt):
        return {tuple(colour for colour, _ in groupby(finished(drafter.draft(doubt=doubt))[0])) for _ in range(60)}

    assert outlines(0) == {(1, 0)}
    assert len(outlines(1.5)) > 1


@pytest.mark.slow
def test_the_solver_chooses_campaigns_that_serve_every_colour():
    plant = synthetic_plant("site", 70, 1)
    result = solve(plant, iterations=2_000_000, seconds=300)
    judged = evaluate(plant, result.plan)
    assert judged.colour_changes
    assert judged.costs["lost_sales"] < 0.1 * judged.total
    assert result.gap < 0.5
