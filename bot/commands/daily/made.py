"""What was really made: the `made` command, and the note on an uploaded `produced` table."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from bot.commands.command import Command
from bot.commands.daily.which_unit import ask_unit_of_output
from bot.commands.lookup import plant_today
from bot.commands.turn import CommandError, Turn
from bot.history import PlantState
from bot.message import Message
from planning import scenario
from planning.files import Draft
from planning.plant import Plant, Produced
from planning.running.carry import AssumedDay, reports_of
from planning.running.output import (
    EVIDENCE_DAYS,
    ObservedRate,
    ReportedDay,
    assumed_days,
    observed_rates,
    reported_days,
    stock_moves,
)
from planning.running.past import DAY

RECENT_DAYS = 7


@dataclass(frozen=True)
class OutputEffect:
    """What new reports of output do to a running plant.

    Attributes:
        days: The reported machine-days that a published plan bears on.
        unplanned: How many others were reported, from before the plant's first day.
        replaced: The earlier rows for those machine-days.
        stock: For each article whose stock this morning moves, its stock less its backlog, and the move.
        plant: The plant this morning.
        counted: The articles that have been counted since a reported day, each with the day of the count.
        mounted: The machines that are now taken to have another article this morning, each with that article.
        rates: Each rate that keeps being missed, with the words that would set the observed one.
    """

    days: Sequence[ReportedDay]
    unplanned: int
    replaced: Sequence[Produced]
    stock: Mapping[str, tuple[float, float]]
    plant: Plant
    counted: Mapping[str, date]
    mounted: Mapping[str, str]
    rates: Sequence[tuple[ObservedRate, str]]


def made_note(turn: Turn, before: Draft, after: Draft) -> Message:
    """Hold the output that this turn has just stored against the published plan. Without any, the message is empty.

    Raises:
        CommandError: Some of it is dated after today.
    """
    old, new = reports_of(before.produced), reports_of(after.produced)
    fresh = {key for key, made in new.items() if made != old.get(key)}
    if not fresh:
        return Message(())
    _refuse_future(turn, fresh)
    if after.missing or not _has_begun(state := plant_today(turn)):
        return turn.renderer.message("made.kept", len(fresh))
    return turn.renderer.message("made.effect", _effect(state, before.produced, fresh), turn.today, state.past.first)


def record_output(turn: Turn, words: str) -> None:
    """Store what the words say was made, in place of any earlier report of those machine-days."""
    state = plant_today(turn)
    reports = scenario.parse_output(words, state.stored, state.past.first, turn.today, turn.renderer.language)
    if not _has_begun(state):
        raise CommandError("made.not_running", first=state.past.first, is_published=bool(state.plant.commitment))
    if any(each.day is None for each in reports):
        _ask_which_day(turn, state, reports)
        return
    ran = _articles_run(turn, state, reports)
    if ask_unit_of_output(turn, reports, ran):
        return
    stored, rows = state.stored, scenario.produced_by(reports, state.stored, ran)
    keys = reports_of(rows).keys()
    replaced = [each for each in stored.produced if (each.date, each.machine) in keys]
    if set(replaced) == set(rows):
        turn.say("made.already", rows=rows)
        return
    produced = (*(each for each in stored.produced if (each.date, each.machine) not in keys), *rows)
    version = turn.store.add_version(Draft.of(replace(stored, produced=produced)), "made", " ".join(words.split()))
    named = {(each.date, each.machine, each.article) for each in rows}
    dropped = [each for each in replaced if each.good_t and (each.date, each.machine, each.article) not in named]
    turn.say(
        "made.recorded",
        effect=_effect(plant_today(turn), stored.produced, keys),
        both=scenario.write_output([*dropped, *rows]) if dropped else "",
        version=version,
        first=state.past.first,
        today=turn.today,
        zone=turn.zone,
    )


def _ask_which_day(turn: Turn, state: PlantState, reports: Sequence[scenario.OutputReport]) -> None:
    days = [day for day in (turn.today - DAY, turn.today) if day >= state.past.first]
    turn.say("made.which_day", choices=[(day, scenario.dated(reports, day)) for day in days], today=turn.today)


def _has_begun(state: PlantState) -> bool:
    """Whether a published plan bears on today or on earlier days."""
    return state.past.has_begun(state.today + DAY)


def _refuse_future(turn: Turn, keys: Collection[tuple[date, str]]) -> None:
    if later := sorted(key for key in keys if key[0] > turn.today):
        raise CommandError("made.future", day=later[0][0], machine=later[0][1], more=len(later) - 1)


def _articles_run(
    turn: Turn, state: PlantState, reports: Sequence[scenario.OutputReport]
) -> dict[tuple[date, str], list[str]]:
    """What each machine had on the reports' days, by an earlier report of that day or else by the plan."""
    days = sorted((each.day, each.machine) for each in reports if each.day)
    _refuse_future(turn, days)
    if days[0][0] < state.past.first:
        raise CommandError("made.too_early", day=days[0][0], first=state.past.first)
    assumed = assumed_days(state.stored, state.past, days[0][0], turn.today)
    ran = {key: [each.article] for key, each in assumed.items()}
    return ran | {key: list(made) for key, made in reports_of(state.stored.produced).items()}


def _effect(state: PlantState, earlier: tuple[Produced, ...], keys: Collection[tuple[date, str]]) -> OutputEffect:
    """Work out what the reports of the machine-days `keys` change, where `earlier` is the table without them."""
    since = min(state.today - EVIDENCE_DAYS * DAY, *(day for day, _ in keys))
    assumed = assumed_days(state.stored, state.past, max(since, state.past.first), state.today)
    days = reported_days(state.stored, {key: each for key, each in assumed.items() if key in keys})
    now, without = state.plant, replace(state, stored=replace(state.stored, produced=earlier)).plant
    counts = state.past.counts
    return OutputEffect(
        days=days,
        unplanned=len(keys) - len(days),
        replaced=[each for each in earlier if (each.date, each.machine) in keys],
        stock=stock_moves(without, now),
        plant=now,
        counted={
            name: counts[name].on
            for day in days
            for name in (day.planned.article, *day.made)
            if name in counts and counts[name].on > day.planned.date
        },
        mounted={
            new.name: new.article
            for new, was in zip(now.machines, without.machines, strict=True)
            if new.article != was.article
        },
        rates=_proposed_rates(state, assumed, {machine for _, machine in keys}),
    )


def _proposed_rates(
    state: PlantState, assumed: Mapping[tuple[date, str], AssumedDay], machines: Collection[str]
) -> list[tuple[ObservedRate, str]]:
    proposed = []
    for seen in observed_rates(state.stored, assumed, machines, state.today):
        scope, amount = scenario.Scope(seen.rate.article), scenario.Amount("to", seen.good_t_per_day)
        proposed.append((seen, scenario.write([scenario.RateChange("good", seen.rate.machine, scope, amount)])))
    return proposed


def _made(turn: Turn, words: str) -> None:
    if words:
        record_output(turn, words)
        return
    state, days, rates = plant_today(turn), [], []
    if _has_begun(state):
        assumed = assumed_days(state.stored, state.past, turn.today - EVIDENCE_DAYS * DAY, turn.today)
        recent = {key: each for key, each in assumed.items() if (turn.today - each.date).days <= RECENT_DAYS}
        days = reported_days(state.stored, recent)
        rates = _proposed_rates(state, assumed, [each.name for each in state.stored.machines])
    turn.say("made.recent", days=days, rates=rates, most_days=RECENT_DAYS)


COMMANDS = (Command("made", ("produzido", "produced", "feito", "apontar"), _made, "made.help_made", "setting"),)
