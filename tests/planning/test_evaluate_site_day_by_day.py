"""The evaluator against a second reading of docs/site.md, which goes day by day and shares no code with it."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

import pytest

from planning.evaluate import evaluate
from planning.rules.registry import CONSTRAINTS, COSTS
from tests.plants import plan_of, random_site

IMPOSSIBLE = {"one_colour", "forbidden_colour", "changing_colour", "long_changeover", "idle_changeover", "down"}
"""After one of these, the rules do not say what the plant would do."""


@dataclass
class Line:
    article: str
    run_days: int
    idle_days: int
    to_lose: float
    worked_days: int
    was_free: bool = False


@dataclass
class Tank:
    colour: str
    days_to_go: int
    campaign_days: int


class Works:
    """A site, as the people who run it would keep track of it."""

    def __init__(self, plant, plan):
        self.plant, self.plan, self.settings = plant, plan, plant.settings
        self.articles = {each.name: each for each in plant.articles}
        self.rates = {(each.machine, each.article): each for each in plant.rates}
        self.lines = {
            each.name: Line(
                each.article, each.days_running or 999, each.days_idle, each.lost_h / 24, each.days_running or 0
            )
            for each in plant.machines
        }
        self.furnaces = {each.name: each for each in plant.furnaces} or {"": None}
        self.tanks = {name: self.opening_tank(name, furnace) for name, furnace in self.furnaces.items()}
        self.made, self.shop, self.costs = Counter(), [], Counter()
        for article in plant.articles:
            self.costs["holding"] += self.price(article, "holding_cost") * article.stock_t
            self.costs["backlog"] += self.price(article, "backlog_cost") * article.backlog_t

    def opening_tank(self, name, furnace):
        machines = [each for each in self.plant.machines if each.furnace == name]
        running = [m for m in machines if not m.days_idle and not self.rows("down", self.plant.dates[0], m.name, name)]
        mounted = self.articles[(running or machines)[0].article].colour
        if furnace is None:
            return Tank(mounted, 0, 999)
        age = 0 if furnace.changing_days else 999 if furnace.days_running is None else furnace.days_running
        return Tank(furnace.colour or mounted, furnace.changing_days, age)

    def price(self, article, field):
        own = getattr(article, field)
        return getattr(self.settings, field) if own is None else own

    def rows(self, rule, today, *names):
        rows = (row for row in self.plant.calendar if row.rule == rule and row.first <= today <= row.last)
        return [row for row in rows if row.machine in ("*", *names)]

    def run_day(self, today):
        """Carry out a day, and return the rules that it breaks."""
        self.faults, self.changeovers = [], 0
        for name in self.furnaces:
            self.run_furnace(today, name)
        self.faults += ["changeover_limit"] * (self.changeovers > self.settings.changeovers_per_day)
        stock = sum(self.close_article(today, article) for article in self.plant.articles)
        opening = sum(each.stock_t for each in self.plant.articles) * (today == self.plant.dates[0])
        blocked = sum(each.blocked_t for each in self.plant.articles)
        return self.faults + ["storage"] * (max(stock, opening) + blocked > self.settings.storage_t + 1e-6)

    def run_furnace(self, today, name):
        furnace, tank = self.furnaces[name], self.tanks[name]
        nominal = furnace.capacity_t_per_day if furnace else self.settings.furnace_t_per_day
        machines = [each.name for each in self.plant.machines if each.furnace == name]
        up = [machine for machine in machines if not self.rows("down", today, machine, name)]
        working = [machine for machine in up if not self.plan.idle_on(machine, today)]
        colours = {self.articles[self.plan.article_on(machine, today)].colour for machine in working}
        self.faults += ["one_colour"] * (len(colours) > 1)
        begins = len(colours) == 1 and colours != {tank.colour}
        if begins:
            self.change_colour(name, tank, colours.pop())
        if any(row.colour != tank.colour for row in self.rows("colour", today, name, *machines)):
            self.faults.append("colour")

        pull = 0
        for machine in machines:
            state = "working" if machine in working else "idle" if machine in up else "down"
            line, article = self.lines[machine], self.plan.article_on(machine, today)
            if article != line.article:
                self.check_changeover(today, machine, name, state, in_colour_change=tank.days_to_go and not begins)
                if not begins:
                    self.pay_changeover(machine, article, nominal)
                repair = timedelta(days=self.price(self.articles[line.article], "mould_repair_days"))
                self.shop.append((line.article, today + repair))
                line.article, line.run_days, line.worked_days = article, 0, 0
            line.run_days += 1
            self.check_promises(today, machine, name, state)
            self.count_idle_day(line, state)
            self.count_working_day(today, machine, name, state)
            if state == "working":
                lost = min(1, line.to_lose)
                line.to_lose -= lost
                pull += self.rates[machine, article].pull_t_per_day
                self.made[article] += 0 if tank.days_to_go else (1 - lost) * self.day_output(today, machine, name)

        capacity = min((row.tonnes for row in self.rows("furnace", today, name, *machines)), default=nominal)
        self.faults += ["furnace"] * (pull > capacity + 1e-6)
        if furnace and up:
            self.costs["drain"] += self.settings.melt_cost * max(0, min(furnace.min_pull_t_per_day, capacity) - pull)
        if tank.days_to_go:
            self.costs["colour_change"] += self.settings.melt_cost * pull
            tank.days_to_go -= 1
        else:
            tank.campaign_days += 1

    def day_output(self, today, machine, furnace):
        rate = self.rates[machine, self.lines[machine].article]
        limits = (row.share * rate.pull_t_per_day for row in self.rows("efficiency", today, machine, furnace))
        hours = 24 - sum(row.hours for row in self.rows("hours_down", today, machine, furnace))
        return min([rate.good_t_per_day, *limits]) * max(hours, 0) / 24

    def change_colour(self, name, tank, colour):
        rows = [row for row in self.plant.colour_changes if row.furnace in ("*", name) and row.to_colour == colour]
        rows = [row for row in rows if row.from_colour == tank.colour] or [r for r in rows if r.from_colour == "*"]
        if tank.days_to_go:
            self.faults.append("changing_colour")
        elif tank.campaign_days < self.settings.min_campaign_days:
            self.faults.append("min_campaign")
        if not rows:
            self.faults.append("forbidden_colour")
            return
        self.costs["colour_change"] += rows[0].extra_cost
        tank.colour, tank.days_to_go, tank.campaign_days = colour, rows[0].days, 0

    def check_changeover(self, today, machine, furnace, state, in_colour_change):
        line = self.lines[machine]
        closed = self.rows("no_changeover", today, machine, furnace)
        broken = {
            "down": state == "down",
            "no_changeover": state != "down" and (closed or today.weekday() not in self.settings.changeover_weekdays),
            "idle_changeover": state == "idle",
            "changing_colour": in_colour_change,
            "long_changeover": line.to_lose > 1e-9,
            "min_run": line.run_days < self.price(self.articles[line.article], "min_run_days"),
        }
        self.faults += [rule for rule, is_broken in broken.items() if is_broken]

    def pay_changeover(self, machine, article, nominal):
        line, melt_cost = self.lines[machine], self.settings.melt_cost
        key = machine, line.article, article
        (row,) = (row for row in self.plant.changeovers if (row.machine, row.from_article, row.to_article) == key)
        was, now = self.rates[machine, line.article], self.rates[machine, article]
        line.to_lose = (row.setup_h + row.warmup_h / 2) / 24
        self.changeovers += 1
        self.costs["changeover"] += melt_cost * line.to_lose * max(was.good_t_per_day, now.good_t_per_day)
        self.costs["changeover"] += row.extra_cost
        steps = int(abs(Decimal(str(was.pull_t_per_day)) - Decimal(str(now.pull_t_per_day))) // 10)
        self.costs["pull_variation"] += melt_cost * 0.02 * nominal * steps

    def check_promises(self, today, machine, furnace, state):
        article, promised = self.lines[machine].article, self.plant.commitment
        if any(row.article != article or state == "idle" for row in self.rows("pin", today, machine, furnace)):
            self.faults.append("pin")
        if state != "down" and any(row.article == article for row in self.rows("bar", today, machine, furnace)):
            self.faults.append("bar")
        if not promised or not promised.plan.article_on(machine, today):
            return
        same_state = state == "down" or promised.plan.idle_on(machine, today) == (state == "idle")
        if promised.plan.article_on(machine, today) != article or not same_state:
            if today in self.plant.dates[: promised.frozen_days]:
                self.faults.append("frozen")
            else:
                self.costs["replan"] += self.settings.replan_cost

    def count_working_day(self, today, machine, furnace, state):
        line, promised = self.lines[machine], self.plant.commitment
        closed = self.rows("no_changeover", today, machine, furnace) or state == "down"
        frozen = (
            promised and promised.plan.article_on(machine, today) and today in self.plant.dates[: promised.frozen_days]
        )
        line.was_free |= today.weekday() in self.settings.changeover_weekdays and not (closed or frozen)
        if state == "working":
            line.worked_days += 1
            self.faults += ["max_run"] * (
                line.was_free and line.worked_days > (self.articles[line.article].max_run_days or 999)
            )

    def count_idle_day(self, line, state):
        allowed = self.settings.idle_cost is not None
        if state == "idle":
            if allowed:
                self.costs["idle"] += self.settings.idle_cost + (0 if line.idle_days else self.settings.restart_cost)
            else:
                self.faults.append("idling")
            line.idle_days += 1
        elif state == "working":
            self.faults += ["min_idle"] * (allowed and 0 < line.idle_days < self.settings.min_idle_days)
            line.idle_days = 0

    def close_article(self, today, article):
        """Price the article's close, check its moulds, and return its stock."""
        due = [row for row in self.plant.demand if row.article == article.name and row.date <= today]
        supply = article.stock_t + self.made[article.name]
        net = supply - article.backlog_t - sum(row.demand_t for row in due)
        stock, owed = max(net, 0), max(-net, 0)
        key, price = ("lost_sales", "lost_sale_cost") if today == self.plant.dates[-1] else ("backlog", "backlog_cost")
        self.costs[key] += self.price(article, price) * owed
        self.costs["holding"] += self.price(article, "holding_cost") * stock
        self.costs["safety_stock"] += self.settings.safety_stock_cost * max(article.safety_stock_t - stock, 0)
        late = max(0, sum(row.demand_t for row in due if row.kind == "firm") - supply)
        stated = self.settings.firm_late_cost
        self.costs["firm_orders"] += late * (self.price(article, "lost_sale_cost") if stated is None else stated)

        sets = sum(line.article == article.name for line in self.lines.values())
        sets += sum(name == article.name and today < back for name, back in self.shop)
        sets += sum(row.article == article.name for row in self.rows("mould_away", today))
        self.faults += ["mould_sets"] * (article.mould_sets is not None and sets > article.mould_sets)
        return stock


def random_plan(plant, rng):
    """A plan that mostly carries on as the day before, so that many are possible."""
    rows = {}
    for machine in plant.machines:
        made = [rate.article for rate in plant.rates if rate.machine == machine.name]
        article, idle, row = machine.article, machine.days_idle > 0, []
        for _ in plant.dates:
            idle ^= rng.random() < (0.03 if plant.settings.idle_cost is None else 0.3)
            article = rng.choice(made) if rng.random() < (0.03 if idle else 0.35) else article
            row.append(article + "*" * idle)
        rows[machine.name] = " ".join(row)
    return plan_of(**rows)


def assert_readings_agree(plant, plan):
    """Returns the rules that the plan breaks or pays for."""
    judged, works, seen = evaluate(plant, plan), Works(plant, plan), set()
    for today in plant.dates:
        faults, found = works.run_day(today), [each.rule for each in judged.violations if each.date == today]
        if impossible := IMPOSSIBLE & set(faults):
            assert impossible & set(found)
            return seen | (impossible & set(found))
        assert sorted(found) == sorted(faults), today
        seen |= set(faults)
    paid = {key: amount for key, amount in works.costs.items() if amount > 1e-6}
    assert {key: amount for key, amount in judged.costs.items() if amount} == pytest.approx(paid)
    return seen | set(paid)


def test_costs_and_violations_agree_on_random_plans():
    seen = set()
    for seed in range(300):
        rng = random.Random(seed)
        plant = random_site(seed).with_settings(days=rng.choice([4, 8]))
        for _ in range(3):
            seen |= assert_readings_agree(plant, random_plan(plant, rng))
    assert seen == {rule.name for rule in CONSTRAINTS + COSTS} - {"rate"}, "add the rule to `random_site` and `Works`"
