"""A month in the life of a synthetic plant in New York, whose clocks go forward on 14 March (day 13).

The test keeps its own diary of what each machine had, and holds the bot's figures against the evaluator's for it.
"""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from planning.evaluate import evaluate
from planning.plan import Plan
from planning.plant import CalendarRule, Demand
from tests.plants import day
from tests.running import hurry, net, steady_plant, working

pytestmark = pytest.mark.slow

ZONE = ZoneInfo("America/New_York")
NEW_DEMAND, COUNT, RESTART, OUTAGE, BREAKDOWN_FROM = 5, 9, 11, 17, 19


class Life:
    def __init__(self, chat):
        self.chat = chat
        self.truth = steady_plant(days=7, replan_cost=200)
        self.diary = []  # for each day gone by, what each machine had
        self.correction = 0.0  # what the count found missing of JAR
        self.post_times, self.thaws, self.broke_down = [], [], None

    def set_clock(self, offset, hour):
        self.chat.now = datetime.combine(day(offset), time(hour), ZONE).astimezone(UTC)

    def of_record(self, offset):
        plan = self.chat.store.plan(self.chat.store.publications(1)[0].plan).plan
        return tuple(plan.article_on(machine, day(offset)) for machine in ("M1", "M2"))

    def expected_stock(self):
        if not self.diary:
            return net(self.truth)
        plan = Plan(day(0), ("M1", "M2"), tuple(zip(*self.diary, strict=True)))
        evaluation = evaluate(self.truth.with_settings(days=len(self.diary)), plan)
        assert evaluation.feasible
        closing = dict(zip(self.truth.arrays.articles, evaluation.net_stock[:, -1], strict=True))
        return closing | {"JAR": closing["JAR"] - self.correction}

    def upload(self, name, header, rows):
        return self.chat.say(files={name: "\n".join([header, *(",".join(map(str, row)) for row in rows)])})

    def send_new_demand(self, offset):
        """Upload demand from today on only, as an ERP export would have it."""
        sold = (("JAR", 70), ("BEER", 55), ("WINE", 60))
        future = tuple(Demand(day(t), *each) for t in range(offset, 40) for each in sold)
        self.truth = replace(self.truth, demand=(*(o for o in self.truth.demand if o.date < day(offset)), *future))
        self.upload("demand.csv", "date,article,demand_t", [(o.date, o.article, o.demand_t) for o in future])

    def count_stock(self):
        self.correction = 35.0
        rows = [(name, f"{max(t, 0):.6f}", f"{max(-t, 0):.6f}") for name, t in self.expected_stock().items()]
        assert "counted at the opening of 10 Mar 2027" in self.upload("articles.csv", "article,stock_t,backlog_t", rows)

    def break_down(self, offset):
        """Stop a machine at the worst moment, on a day when it was to change over."""
        for machine, was, planned in zip(("M1", "M2"), self.diary[-1], self.of_record(offset), strict=True):
            if was != planned:
                self.broke_down = offset
                self.truth = replace(
                    self.truth, calendar=(CalendarRule(day(offset), day(offset + 1), machine, "down"),)
                )
                self.upload("calendar.csv", "from,to,machine,rule", [(day(offset), day(offset + 1), machine, "down")])

    def morning(self, offset):
        self.set_clock(offset, 14 if offset == OUTAGE else 0)
        posts = []
        while self.chat.now.astimezone(ZONE).date() == day(offset):
            if offset == OUTAGE or (offset == RESTART and posts):
                self.chat.restart()
            if (reply := self.chat.tick()).posts:
                posts += [reply] * len(reply.posts)
                self.post_times.append(f"{self.chat.now.astimezone(ZONE):%H:%M}")
                self.answer(offset, reply)
            self.chat.now += timedelta(hours=6 if posts else 0.5)
        assert len(posts) == 1, offset
        assert f"{day(offset).day} Mar" in posts[0].text.splitlines()[0]

    def answer(self, offset, post):
        frozen = [self.of_record(offset + ahead) for ahead in (0, 1)]
        if "Publish" in post.buttons:
            assert "is published" in (published := self.chat.press(post, "Publish"))
            if frozen != [self.of_record(offset + ahead) for ahead in (0, 1)]:
                assert "no way to keep the frozen days" in post
                assert "Frozen days have changed" in published
                self.thaws.append(offset)


def test_a_plant_lives_through_thirty_days(chat, monkeypatch):
    hurry(monkeypatch)
    life = Life(chat)
    life.set_clock(-1, 15)
    chat.load(life.truth)
    chat.say("daily 06:30 America/New_York")
    chat.press(chat.say("solve"), "Publish")

    for offset in range(30):
        life.set_clock(offset, 0)
        if offset == NEW_DEMAND:
            life.send_new_demand(offset)
        if offset == COUNT:
            life.count_stock()
        if offset >= BREAKDOWN_FROM and life.broke_down is None:
            life.break_down(offset)
        plant = working(chat)
        assert plant.dates[0] == day(offset)
        assert net(plant) == pytest.approx(life.expected_stock(), abs=1e-5), offset
        assert not life.diary or tuple(machine.article for machine in plant.machines) == life.diary[-1]
        life.morning(offset)
        life.diary.append(life.of_record(offset))

    assert life.post_times == ["14:00" if offset == OUTAGE else "06:30" for offset in range(30)]
    assert life.thaws == [life.broke_down]
    assert len(chat.store.publications()) > 5
