"""A question that is being answered: the plan that it is about, and the articles, machines and days that it names."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from bot.commands.ask.subject import AskedPlan, asked_plan
from bot.commands.lookup import is_outdated
from bot.commands.talk.heard import NAME_KINDS, Heard
from bot.commands.talk.listener import Listener
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState
from bot.history.periods import Era
from bot.message import Message
from bot.render.renderer import Renderer
from planning.evaluate import Evaluation, evaluate
from planning.plant import Plant
from planning.running.carry import Reports, reports_of
from planning.running.machine_days import ScheduledDay, machine_days
from planning.running.past import DAY
from planning.scenario.writing import quoted

LOOK_BACK_DAYS = 28


@dataclass(frozen=True)
class AskedDays:
    """The days that an answer covers. It `is_cut` if the question went on before or after what is known."""

    first: date
    last: date
    is_cut: bool = False

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def overlaps(self, first: date, last: date) -> bool:
        return first <= self.last and self.first <= last


class Inquiry:
    """What the functions that answer a question share. It prices the plan only for those that need it."""

    def __init__(self, turn: Turn, state: PlantState, listener: Listener, heard: Heard) -> None:
        self.turn, self.state, self.listener, self.heard, self.has = turn, state, listener, heard, heard.has
        self._covered: AskedDays | None = None

    @cached_property
    def _asked(self) -> AskedPlan | None:
        return asked_plan(self.turn, "".join(str(each.number) for each in self.heard.of("plan")[:1]), self.state)

    @property
    def has_plan(self) -> bool:
        return self._asked is not None

    @property
    def asked(self) -> AskedPlan:
        """The plan that is named, or else the published one, or else the current one."""
        if self._asked is None:
            raise CommandError("answers.no_plan")
        return self._asked

    @cached_property
    def evaluation(self) -> Evaluation:
        evaluation = evaluate(self.asked.plant, self.asked.plan)
        known = {*evaluation.plant.arrays.articles, *evaluation.plan.machines}
        if new := [name for name in self.heard.names("article", "machine") if name not in known]:
            raise CommandError("why.too_new", article=new[0], record=self.asked.record)
        return evaluation

    @property
    def plant(self) -> Plant:
        """The plant that the plan is priced on, without estimated demand, or today's if there is no plan."""
        return self.asked.plant if self.has_plan else self.state.plant

    @property
    def now(self) -> date:
        """Today or, if the plan is for other days, its first."""
        dates = self.plant.dates
        return self.turn.today if self.turn.today in dates else dates[0]

    @cached_property
    def articles(self) -> list[str]:
        """The articles that are named, themselves or else by their family or colour."""
        if named := self.heard.names("article"):
            return named
        families, colours = self.heard.names("family"), self.heard.names("colour")
        fitting = (each for each in self.plant.articles if families or colours)
        return [e.name for e in fitting if e.family in (families or [e.family]) and e.colour in (colours or [e.colour])]

    @cached_property
    def machines(self) -> list[str]:
        """The machines that are named, themselves or else by their furnace."""
        named = self.heard.names("machine") or self.heard.names("furnace")
        return list(dict.fromkeys(machine for name in named for machine in self.plant.machines_named(name)))

    @property
    def subject(self) -> list[str]:
        """What a reply calls the articles: their names, or their family or colour."""
        return self.heard.names("article") or self.heard.names("family", "colour")

    def one_article(self) -> str:
        """Return the only article that is named, in quotes."""
        self.require_clear_names()
        if self.has("reason short|late") and self.heard.of("article"):
            return quoted(self.heard.names("article")[-1])  # as in "why is A on while B runs out?"
        if len(self.articles) != 1:
            (mention, *_), heard = self.heard.of("article", "family", "colour"), self.heard
            others = dict.fromkeys(heard.of("article", "family", "colour"), "")
            choices = {name: heard.replacing(others | {mention: quoted(name)}) for name in self.articles}
            raise CommandError("talk.which", words=mention.text, choices=choices)
        return quoted(self.articles[0])

    def require_clear_names(self) -> None:
        """Raise `CommandError`, to ask which is meant, if some words fit several names."""
        for mention in self.heard.of(*NAME_KINDS):
            if len(mention.names) > 1 and not self.heard.means_all:
                choices = {name: self.heard.replacing({mention: quoted(name)}) for name in mention.names}
                raise CommandError("talk.which", words=mention.text, choices=choices)

    def is_about(self, machine: str, *articles: str) -> bool:
        """Whether the question names that machine or none, and one of those articles or none."""
        return machine in (self.machines or [machine]) and (
            not self.articles or any(map(self.articles.__contains__, articles))
        )

    def named_days(self) -> tuple[date, date] | None:
        """From the first day that is named to the last."""
        dates = [self.heard.dates(each) for each in self.heard.of("when")]
        if not dates:
            return None
        first, last = min(first for first, _ in dates), max(last for _, last in dates)
        lengths = [each.number for each in self.heard.of("days") if first == last or self.has("!most")]
        return first, first + (lengths[0] - 1) * DAY if lengths else last

    def days(self, *, gone_too: bool = False) -> AskedDays:
        """The days that are named, as far as they are known, or else the rest of the plan without its tentative days.

        Only some things are known of the days `gone_too`, which are those before the published plan's figures begin.

        Raises:
            CommandError: None of the days is known.
        """
        plan = self.evaluation.plan
        earliest = min(self.state.past.first, plan.start) if gone_too and self._is_rolled else plan.start
        usual = (self.now, self.plant.dates[-1])
        if earliest < plan.start and self.has("past"):
            usual = (max(earliest, plan.start - LOOK_BACK_DAYS * DAY), plan.start - DAY)
        first, last = self.named_days() or usual
        if last < earliest or first > plan.last:
            raise CommandError(
                "answers.out_of_plan", record=self.asked.record, first=earliest, last=plan.last, day=first
            )
        self._covered = AskedDays(max(first, earliest), min(last, plan.last), first < earliest or last > plan.last)
        return self._covered

    def machine_days(self, since: date) -> list[ScheduledDay]:
        """Each machine's days to the plan's end, from `since` or its start. Earlier ones are as they were reported."""
        start, gone = self.evaluation.plan.start, list[ScheduledDay]()
        for each in Era(self.state, since, start, self.state.stored.produced).days if since < start else ():
            made = self.reports.get((each.date, each.machine), {})
            gone += [replace(each, article=name, state="working", good_t=t) for name, t in made.items()] or [each]
        return [*gone, *machine_days(self.evaluation)]

    @cached_property
    def reports(self) -> Reports:
        return reports_of(self.state.stored.produced)

    @property
    def _is_rolled(self) -> bool:
        return bool(self.asked.outlook) and self.state.is_running

    @cached_property
    def _renderer(self) -> Renderer:
        unit = next((unit for unit in ("pallets", "bottles") if self.has(unit)), "")
        return self.turn.renderer.in_units(unit, self.plant.articles) if unit else self.turn.renderer

    def reply(self, macro: str, /, **data: Any) -> Message:
        """Word an answer, in the unit that was asked for."""
        return self._renderer.message(macro, **data)

    def source(self) -> Message:
        """Say which plan the answer came from and what limits it, if it came from one."""
        if "evaluation" not in vars(self):
            return Message(())
        asked, days = self.asked, self._covered
        outdated = not asked.outlook and is_outdated(self.turn, asked.record)
        return self.reply("answers.source", asked=asked, e=self.evaluation, days=days, outdated=outdated)
