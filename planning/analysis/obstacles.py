"""The rules that keep a plan from serving an article better, or from making less of it.

Probes edit the plan regardless of the rules, and the evaluator says which rules the helpful ones break. Each of those
is relaxed by its own `repair`, and the plant is planned again. A rule is named only if that gives a plan which does
better than any that was found within the rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain, islice, zip_longest
from typing import Unpack

import numpy as np

from planning import engines, scenario
from planning.analysis.compare import NOTICEABLE_T, Comparison, compare
from planning.analysis.explain import Facts, Question, facts_about, forcing_answer
from planning.analysis.probes import with_less, with_more
from planning.arrays import TOLERANCE_T
from planning.clock import Clock
from planning.diagnose.repairs import BeyondRepairError, Repair, repair_for
from planning.evaluate import Evaluation, Violation, evaluate
from planning.lookahead import covered, without_lookahead
from planning.plan import Plan
from planning.plant import Plant
from planning.rules.min_campaigns import MinCampaigns
from planning.rules.min_runs import MinRuns
from planning.rules.pins import Pins
from planning.rules.registry import RELAXABLE
from planning.rules.stops import Stops
from planning.running.replan import LEAST_SECONDS, Options
from planning.stretches import stretches

MOST_PROBES, MOST_STOPS, MOST_RULES_TRIED, MOST_NAMED = 400, 3, 4, 3
PROBING_SHARE, WITHIN_RULES_SHARE = 1 / 3, 1 / 4  # of the time that is left


@dataclass(frozen=True, eq=False)
class Probe:
    """An edited plan, what it leaves of the trouble, and its violations by rule, with any stop that it does without."""

    evaluation: Evaluation
    miss: float
    late: float  # the tonne-days that the article is owed
    broken: dict[str, list[Violation]]

    @property
    def rank(self) -> tuple[float, ...]:
        """The best probe breaks the fewest rules, then helps most, breaks them by the least, and leaves least late."""
        every = list(chain(*self.broken.values()))
        excess = max((abs(each.amount - each.limit) for each in every), default=0)
        return len(self.broken), round(self.miss, 1), excess, round(self.late, 1), len(every), self.evaluation.total


@dataclass(frozen=True, eq=False)
class Relief:
    """What relaxing a rule gives: the article's `facts` in the repair's plan, and that plan beside the old one."""

    repair: Repair
    facts: Facts
    comparison: Comparison

    def holds_until(self, broken: Violation) -> date | None:
        """The first day on which a minimum run or campaign would allow the change that broke it."""
        waits = broken.rule in (MinRuns.name, MinCampaigns.name)
        return broken.date + timedelta(days=broken.limit - broken.amount) if waits else None

    def down_since(self, broken: Violation) -> date:
        """The first day of the stop that the violation lies in, which may be before the horizon."""
        stops = scenario.stops_of(self.comparison.before.plant, broken.machine)
        return next((first for first, last in stops if first <= broken.date <= last), broken.date)

    def standing_with(self, broken: Violation) -> list[str]:
        """The machines that have the violation's article on them that day, although they are down or idle."""
        after = self.comparison.after
        working = after.production.working[:, after.plant.dates.index(broken.date)]
        standing = (machine for machine, works in zip(after.plan.machines, working, strict=True) if not works)
        return [machine for machine in standing if after.plan.article_on(machine, broken.date) == broken.article]


def relief_of(old: Evaluation, article: str, repair: Repair) -> Relief:
    """Price one of the results of `find_obstacles` beside the plan that it was found for."""
    new = evaluate(scenario.apply_trusted(old.given, repair.changes), repair.plan)
    return Relief(repair, facts_about(new, article), compare(old, new))


def may_have_obstacles(facts: Facts) -> bool:
    """Whether the article is short although a machine can make it, or is made where it might not be."""
    if facts.shortage:
        return bool(facts.makers)
    return facts.question is not None or any(reason == Pins.name for _, reason in facts.runs)


def find_obstacles(
    plant: Plant, plan: Plan, article: str, other_way: Plan | None, *, seconds: float, **options: Unpack[Options]
) -> tuple[Repair, ...]:
    """The relaxations that each let a plan do better by the article, with the most helpful first.

    `other_way` is what `try_otherwise` found. If no one rule is enough, the result may be one repair of several.
    """
    plant, clock = without_lookahead(covered(plant, plan)), Clock(seconds)
    own = evaluate(plant, plan)
    facts, base = facts_about(own, article), evaluate(plant, other_way) if other_way else own
    if not base.feasible or not may_have_obstacles(facts) or (other_way and not facts.shortage):
        return ()
    aims: list[Question] = ["serve_on_time"] if facts.shortage else ["shorten"]
    if facts.question == "serve":
        aims.insert(0, "serve")
    searches = (ObstacleSearch(plant, facts, aim, clock, options).run(base) for aim in aims)
    return next(filter(None, searches), ())


def find_costly_rule(plant: Plant, plan: Plan, article: str, *, seconds: float) -> tuple[Repair, ...]:
    """The relaxation, if any is found, with which serving a short article better would make the plan cheaper.

    The plan is only edited, and not made again, so that the saving is the rule's and owes nothing to a longer search.
    """
    plant = without_lookahead(covered(plant, plan))
    own = evaluate(plant, plan)
    facts = facts_about(own, article)
    if not (own.feasible and facts.shortage and facts.question):
        return ()
    return ObstacleSearch(plant, facts, facts.question, Clock(seconds), {}).paying(own)


@dataclass(frozen=True)
class ObstacleSearch:
    """Looks for the rules in the way of one `aim`."""

    plant: Plant
    facts: Facts
    aim: Question
    clock: Clock
    options: Options

    @property
    def i(self) -> int:
        return self.plant.arrays.article_index[self.facts.article]

    def miss(self, evaluation: Evaluation) -> float:
        """What the aim is to lower: the tonnes lost, the tonne-days owed or the tonnes made."""
        if self.aim == "shorten":
            return float(evaluation.output[evaluation.production.grid == self.i].sum())
        owed = evaluation.production.backlog[self.i]
        return float(owed[-1] if self.aim == "serve" else owed.sum())

    def run(self, base: Evaluation) -> tuple[Repair, ...]:
        """Search from `base`, which keeps the rules."""
        if self.miss(base) < NOTICEABLE_T:
            return ()
        if self.aim != self.facts.question:  # nothing has tried that within the rules yet
            base = min(base, self._solved(self.plant, base.plan, WITHIN_RULES_SHARE, self.aim) or base, key=self.miss)
        probes = sorted(self._probes(base), key=lambda probe: probe.rank)
        bar = min([self.miss(base), *(probe.miss for probe in probes if not probe.broken)]) - NOTICEABLE_T
        probes = [probe for probe in probes if probe.miss < bar and probe.broken.keys() <= RELAXABLE.keys()]
        rules = list(dict.fromkeys(rule for probe in probes for rule in probe.broken))[:MOST_RULES_TRIED]
        found = []
        for tried, rule in enumerate(rules):
            probe = next(each for each in probes if rule in each.broken)
            found += self._checked(self._relaxing(probe, rule), bar, 1 / (len(rules) + 1 - tried))
        if probes and not found and len(probes[0].broken) > 1:
            with suppress(BeyondRepairError):
                found += self._checked(self._relaxing_all(probes[0]), bar, 1)
        return tuple(repair for _, repair in sorted(found, key=lambda each: each[0]))[:MOST_NAMED]

    def paying(self, base: Evaluation) -> tuple[Repair, ...]:
        """The repair for the cheapest edit of `base` that helps, breaks one rule, and beats all that break none."""
        helpful = [probe for probe in self._probes(base) if probe.miss < self.miss(base) - NOTICEABLE_T]
        bar = min([base.total, *(probe.evaluation.total for probe in helpful if not probe.broken)])
        for probe in sorted(helpful, key=lambda probe: probe.evaluation.total):
            if probe.evaluation.total < bar and len(probe.broken) == 1 and probe.broken.keys() <= RELAXABLE.keys():
                repair = self._relaxing(probe, *probe.broken)
                relaxed = evaluate(scenario.apply_trusted(self.plant, repair.changes), repair.plan)
                if relaxed.feasible and relaxed.total < bar:
                    return (repair,)
        return ()

    def _probes(self, base: Evaluation) -> Iterator[Probe]:
        """Edits of the plan, on the plant as it is and without each stop in turn, for as long as there is time."""
        edits, until = with_less if self.aim == "shorten" else with_more, self.clock.left * (1 - PROBING_SHARE)

        def on(stop: Sequence[Violation]) -> Iterator[Probe]:
            plant = scenario.apply_trusted(self.plant, RELAXABLE[Stops.name].repair(self.plant, stop))
            start = evaluate(plant, base.plan)
            for plan in chain([base.plan] if stop else [], edits(start, self.i)):
                evaluation, broken = evaluate(plant, plan), dict[str, list[Violation]]()
                for each in (*stop, *evaluation.violations):
                    broken.setdefault(each.rule, []).append(each)
                yield Probe(evaluation, self.miss(evaluation), evaluation.production.backlog[self.i].sum(), broken)

        stops = islice(self._stops(base), MOST_STOPS)
        for probe in islice(filter(None, chain.from_iterable(zip_longest(*map(on, [(), *stops])))), MOST_PROBES):
            yield probe
            if self.clock.left < until:
                return

    def _stops(self, base: Evaluation) -> Iterator[list[Violation]]:
        """The days of each stop of a machine that could make the article before its shortage ends, the nearest first.

        A stop takes output away without any plan breaking it, so the evaluator has no violation to give for it.
        """
        data, dates = self.plant.arrays, self.plant.dates
        short = np.flatnonzero(base.net_stock[self.i] < -TOLERANCE_T)
        makers = np.flatnonzero(data.good[:, self.i] > 0) if short.size else ()
        stops = [(first, end, m) for m in makers for first, end in stretches(data.down[m]) if first <= short[-1]]
        for first, end, m in sorted(stops, key=lambda stop: (stop[0] > short[0], -stop[0])):
            yield [Violation(Stops.name, day, data.machines[m], self.facts.article) for day in dates[first:end]]

    def _relaxing(self, probe: Probe, rule: str) -> Repair:
        """The repair of that one rule. The probe's plan may still break others."""
        changes = tuple(RELAXABLE[rule].repair(self.plant, probe.broken[rule]))
        return Repair(changes, scenario.write(changes), probe.evaluation.plan, (probe.broken[rule][0],))

    def _relaxing_all(self, probe: Probe) -> Repair:
        if Stops.name not in probe.broken:
            return repair_for(self.plant, probe.evaluation.plan)
        stop = self._relaxing(probe, Stops.name)
        rest = repair_for(scenario.apply_trusted(self.plant, stop.changes), stop.plan)
        changes = stop.changes + rest.changes
        return Repair(changes, scenario.write(changes), stop.plan, stop.broken + rest.broken)

    def _checked(self, repair: Repair, bar: float, share: float) -> list[tuple[float, Repair]]:
        """The repair with the best plan found for it, if that gets under `bar` and could not without the repair."""
        relaxed = scenario.apply_trusted(self.plant, repair.changes)
        # An article that is not short keeps its prices, or none of it would be made.
        found = [self._solved(relaxed, repair.plan, share, "serve_on_time" if self.facts.shortage else None)]
        if self.facts.shortage or self.facts.question:  # a pinned run is worth a word only if it pays to drop it
            found.append(evaluate(relaxed, repair.plan))
        for each in found:
            if each and each.feasible and self.miss(each) < bar:
                strict = evaluate(self.plant, each.plan)
                needed = not strict.feasible or self.miss(strict) >= bar
                return [(self.miss(each), replace(repair, plan=each.plan))] if needed else []
        return []

    def _solved(self, plant: Plant, start: Plan, share: float, forced: Question | None) -> Evaluation | None:
        """Plan for that share of the time left, with what is `forced` before all costs."""
        priced = forcing_answer(plant, self.facts, forced) if forced else plant
        seconds = max(self.clock.left * share, LEAST_SECONDS)
        found = engines.solve(priced, seconds=seconds, **self.options | {"start": start}).plan
        return evaluate(plant, found) if found else None
