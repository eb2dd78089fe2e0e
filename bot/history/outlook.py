"""What lies ahead if the published plan is left to run. The morning post, `alerts` and App Home all show this."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

from bot.history.replay import PublishedPlan
from bot.history.state import Basis, PlantState, plant_state
from bot.store.plants import PlantStore
from planning.alerts import Alert, Thresholds, find_alerts
from planning.analysis.keeping import left_to_run, run_to_end
from planning.evaluate import Changeover, ColourChange, Evaluation, Violation, evaluate
from planning.events import IdleStretch, Restart, idle_stretches, restarts
from planning.plan import Run
from planning.plant import Plant
from planning.running.floor import followed
from planning.running.past import DAY
from planning.running.replan import rules_broken
from planning.running.service import ExpectedOrder, late_firm_orders

WEEK = 7
NOTICE_DAYS = 14
"""How far ahead colour changes, idle stretches and restarts are announced."""

Coming = tuple[date, Literal["colour_change", "goes_idle", "restarts"], ColourChange | IdleStretch | Restart]


@dataclass(frozen=True)
class Outlook:
    """The rest of the published plan, priced on today's data.

    Attributes:
        today: The day in question.
        plant: The plant as `solve` would plan it, over the whole horizon.
        version: Its data version.
        in_force: The published plan.
        basis: What the plant's figures are based on.
        evaluation: The published plan's remaining days. Once it has run out, this is a week in which every machine
            keeps its article.
        alerts: The alerts for those days.
        broken: The rules that the published plan breaks on today's data.
        next_start: The start date of newer data, if some have been uploaded whose first day has not come.
    """

    today: date
    plant: Plant
    version: int
    in_force: PublishedPlan
    basis: Basis
    evaluation: Evaluation
    alerts: tuple[Alert, ...]
    broken: tuple[Violation, ...]
    next_start: date | None = None

    @property
    def number(self) -> int:
        """The number of the published plan."""
        return self.in_force.publication.plan

    @property
    def ends(self) -> date:
        """The last day of the published plan."""
        return self.plant.commitment.plan.last if self.plant.commitment else self.in_force.plan.last

    @property
    def ending(self) -> bool:
        """Whether it is time to plan further, because at most a week (or half of a short horizon) is left."""
        return (self.ends - self.today).days + 1 <= min(WEEK, self.plant.settings.days // 2)

    @property
    def running(self) -> list[tuple[Run, bool]]:
        """Each machine's run today, and whether the machine is down."""
        runs = [run for run in self.evaluation.plan.runs() if run.first == self.today]
        return list(zip(runs, self.evaluation.plant.arrays.down[:, 0].tolist(), strict=False))

    @property
    def changeovers(self) -> list[Changeover]:
        """Today's and tomorrow's changeovers."""
        return [each for each in self.evaluation.changeovers if each.date <= self.today + DAY]

    @property
    def idle(self) -> dict[str, IdleStretch]:
        """The stretch of each machine that is idle today."""
        return {each.machine: each for each in idle_stretches(self.evaluation) if each.first == self.today}

    @property
    def left_behind(self) -> list[str]:
        """The machines that still have an article of another colour than their furnace is changing to today."""
        data, production = self.evaluation.plant.arrays, self.evaluation.production
        colour, changing = (
            each[data.furnace_of, 0] for each in (production.campaigns.colour, production.campaigns.changing)
        )
        behind = changing & (data.colour_of[production.grid[:, 0]] != colour)
        return [name for name, is_behind in zip(data.machines, behind, strict=True) if is_behind]

    @property
    def furnaces(self) -> list[tuple[str, str, date | None]]:
        """Each furnace with its colour today, and the last day of the colour change that it is in, if any."""
        data = self.evaluation.plant.arrays
        ends = {each.furnace: each.last for each in self.evaluation.colour_changes if each.first == self.today}
        colours = (data.colours[c] for c in self.evaluation.production.campaigns.colour[:, 0])
        return [(name, colour, ends.get(name)) for name, colour in zip(data.furnaces, colours, strict=True) if colour]

    @property
    def coming(self) -> list[Coming]:
        """The colour changes, idle stretches and restarts that begin soon, by date."""
        evaluation = self.evaluation
        found: list[Coming] = [
            (each.first, "colour_change", each) for each in evaluation.colour_changes if each.from_colour
        ]
        found += [(each.first, "goes_idle", each) for each in idle_stretches(evaluation) if not each.under_way]
        found += [(each.date, "restarts", each) for each in restarts(evaluation)]
        return sorted((each for each in found if (each[0] - self.today).days < NOTICE_DAYS), key=lambda each: each[0])

    @cached_property
    def late_firm(self) -> list[ExpectedOrder]:
        """The firm orders that are late or will be, with the dates that `orders` gives them."""
        commitment = self.plant.commitment
        outlasts = commitment and commitment.plan.last > self.evaluation.plan.last
        return late_firm_orders(run_to_end(self.plant, commitment.plan) if commitment and outlasts else self.evaluation)

    @property
    def other_alerts(self) -> list[Alert]:
        """The alerts but for those of late firm orders, which `late_firm` has order by order."""
        return [each for each in self.alerts if each.kind != "firm_order"]

    @property
    def overdue(self) -> dict[str, float]:
        """The opening backlog, in tonnes, of each article that will still be short tonight."""
        short = {alert.article for alert in self.alerts if alert.kind == "shortage" and alert.date == self.today}
        return {each.name: each.backlog_t for each in self.plant.articles if each.name in short and each.backlog_t}

    @property
    def running_out(self) -> list[Alert]:
        """The shortages that begin within a week."""
        soon, overdue = self.today + timedelta(days=WEEK), self.overdue
        short = (each for each in self.alerts if each.kind == "shortage" and each.article not in overdue)
        return sorted((each for each in short if each.date < soon), key=lambda each: (each.date, -each.tonnes))


def look_ahead(store: PlantStore, zone: ZoneInfo, state: PlantState, thresholds: Thresholds) -> Outlook | None:
    """Price the published plan from today on, and find its alerts. Return `None` if no such plan fits these data."""
    today, start = state.today, state.stored.settings.start_date
    in_force = state.published_on(today)
    if start > today and in_force and today <= in_force.plan.last:
        # Next month's data have been uploaded, but today still belongs to this month's.
        earlier = plant_state(store, zone, today, state.version, begun_only=True)
        if earlier.version != state.version and (outlook := _outlook(earlier, thresholds)):
            return replace(outlook, next_start=start)
    return _outlook(state, thresholds)


def _outlook(state: PlantState, thresholds: Thresholds) -> Outlook | None:
    plant = state.plant
    basis, in_force = state.basis, state.published_on(plant.dates[0])
    if basis is None or in_force is None:
        return None
    if plant.commitment:
        evaluation, broken = left_to_run(plant, plant.commitment.plan), rules_broken(plant, plant.commitment.plan)
    else:
        week = plant.with_settings(days=min(WEEK, plant.settings.days))
        evaluation, broken = evaluate(week, followed(week, None)), ()
    alerts = find_alerts(evaluation, thresholds)
    return Outlook(state.today, plant, state.version, in_force, basis, evaluation, alerts, broken)
