"""Answers about the schedule: what runs where and when, changeovers, colours, stops and output."""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import date

from bot.commands.talk.inquiry import AskedDays, Inquiry
from bot.message import Message
from planning.evaluate import Changeover
from planning.events import campaigns, idle_stretches
from planning.running.floor import stops_to_come
from planning.running.spells import Spell, spells_of
from planning.scenario.writing import quoted


def _spells(q: Inquiry, days: AskedDays) -> list[Spell]:
    return spells_of(q.machine_days(days.first))


def runs(q: Inquiry) -> Message:
    """Say when and where the articles run or, if none is named, what the machines do."""
    if q.articles:
        return _runs_of_articles(q)
    days = q.days(gone_too=True)
    everything = [each for each in _spells(q, days) if q.is_about(each.machine)]
    if not q.has("when|past|plan_word|sequence"):
        days = AskedDays(q.now, q.now)
    machines = q.machines or q.evaluation.plan.machines
    rows = {name: [e for e in everything if e.machine == name and days.overlaps(e.first, e.last)] for name in machines}
    rows = {name: spells for name, spells in rows.items() if spells}
    if days.first != days.last:
        return q.reply("runs.of_period", rows=rows, days=days)
    changeovers = [each for each in q.evaluation.changeovers if each.date in days and q.is_about(each.machine)]
    is_past = days.last < q.turn.today
    later = [each for each in everything if each.first > days.last and len(machines) == 1 and not is_past]
    spells = [each for row in rows.values() for each in row]
    end = q.evaluation.plan.last
    return q.reply(
        "runs.of_day", spells=spells, day=days.first, changeovers=changeovers, later=later[:3], end=end, is_past=is_past
    )


def _runs_of_articles(q: Inquiry) -> Message:
    days = q.days(gone_too=True)
    own = [each for each in _spells(q, days) if each.doing == "working" and each.article in q.articles]
    there = [each for each in own if q.is_about(each.machine, each.article)]
    found = [each for each in there if days.overlaps(each.first, each.last)]
    others = [each for each in (there or own) if each.first > days.last or (not there and each.last >= days.first)]
    return q.reply(
        "runs.of_articles",
        names=q.subject,
        machines=q.heard.names("machine", "furnace"),
        spells=found,
        others=others[:3],
        days=days,
        is_dated=q.has("when|past"),
        today=q.turn.today,
        firm_last=q.plant.dates[-1],
    )


def extreme_run(q: Inquiry) -> Message:
    """Give the longest or the shortest run."""
    days = q.days()
    own = [each for each in _spells(q, days) if each.doing == "working" and q.is_about(each.machine, each.article)]
    if not (found := [each for each in own if days.overlaps(each.first, each.last)]):
        return runs(q)
    chosen = (min if q.has("least") else max)(found, key=lambda each: each.days)
    return q.reply("runs.extreme_run", spell=chosen, least=q.has("least"))


def not_run(q: Inquiry) -> Message:
    """List the articles that have no run on some days."""
    days = q.days(gone_too=True)
    made = {each.article for each in q.machine_days(days.first) if each.date in days and each.good_t}
    return q.reply("runs.not_run", names=[each.name for each in q.plant.articles if each.name not in made], days=days)


def _cost(changeover: Changeover) -> float:
    return changeover.setup_cost + changeover.warmup_cost + changeover.extra_cost + changeover.variation_cost


def _hours(changeover: Changeover) -> float:
    return changeover.setup_h + changeover.warmup_h


def changeovers(q: Inquiry) -> Message:
    """Give the next changeover, those of some days, or the dearest or longest."""
    days, pair = q.days(gone_too=True), [each.names[0] for each in q.heard.of("article") if len(each.names) == 1]
    every = dict.fromkeys(each.changeover for each in q.machine_days(days.first))
    own = [each for each in every if each and q.is_about(each.machine, each.from_article, each.to_article)]
    if len(pair) == 2:
        if not (own := [each for each in own if [each.from_article, each.to_article] == pair]):
            return _unplanned_changeover(q, *pair)
    elif q.has("after article !changeover"):
        own = [each for each in own if each.from_article in q.articles]
    found, names = [each for each in own if each.date in days], [*q.heard.names("machine", "furnace"), *q.subject]
    if found and q.has("most|least where !cost|how_long"):
        counts = Counter(each.machine for each in found).most_common()
        return q.reply("runs.changeovers_by_machine", counts=counts[:: -1 if q.has("least") else 1], days=days)
    if found and q.has("latest !past"):
        days, found = AskedDays(found[-1].date, found[-1].date), [each for each in found if each.date == found[-1].date]
    if found and q.has("most|least"):
        by_cost = q.has("cost") or not q.has("how_long")
        chosen = (min if q.has("least") else max)(found, key=_cost if by_cost else _hours)
        return q.reply("runs.extreme_changeover", c=chosen, cost=_cost(chosen), by_cost=by_cost, least=q.has("least"))
    is_plural = any(word in q.heard.outline for word in ("changeovers", "changes", "trocas", "setups"))
    if found and (
        (
            q.has("!when|past|latest")
            and (q.has("!how_much") or q.has("next"))
            and (q.has("next|after") or not is_plural)
        )
        or len(pair) == 2
    ):
        return q.reply("runs.next_changeover", found=found[: 4 if is_plural else 1], cost=_cost(found[0]), names=names)
    return q.reply(
        "runs.changeovers",
        found=found,
        days=days,
        names=names,
        cost=sum(map(_cost, found)),
        hours=sum(map(_hours, found)),
        lost_t=sum(
            e.lost_t for e in q.machine_days(days.first) if e.date in days and not e.changing and q.is_about(e.machine)
        )
        if q.has("loss !goods")
        else None,
        following=next((each for each in own if each.date > days.last), None),
    )


def _unplanned_changeover(q: Inquiry, old: str, new: str) -> Message:
    data = q.plant.arrays
    i, j = data.article_index[old], data.article_index[new]
    rows = [
        (
            name,
            data.setup_h[m, i, j],
            data.warmup_h[m, i, j],
            data.changeover_cost[m, i, j] + data.variation_cost[m, i, j],
        )
        for m, name in enumerate(data.machines)
        if data.can_make[m, i] and data.can_make[m, j] and name in (q.machines or [name])
    ]
    same_colour = data.colour_of[i] == data.colour_of[j]
    return q.reply("runs.unplanned_changeover", old=old, new=new, rows=rows, same_colour=same_colour)


def colours(q: Inquiry) -> Message:
    """Give the furnaces' colours, the campaigns of a colour, or the colour changes."""
    if q.has("article"):
        return q.reply("runs.colour_of", articles=[each for each in q.plant.articles if each.name in q.articles])
    days, data, named = q.days(), q.plant.arrays, q.heard.names("colour")
    furnaces = {data.furnaces[data.furnace_of[data.machines.index(name)]] for name in q.machines} or set(data.furnaces)
    own = [each for each in campaigns(q.evaluation) if each.furnace in furnaces]
    if not own:
        return q.reply("runs.no_colours")
    changes = [e for e in q.evaluation.colour_changes if e.furnace in furnaces and e.last >= days.first]
    if q.has("changeover|change_word|move|next|ending"):
        side = "from_colour" if q.has("ending") else "to_colour"
        found = [each for each in changes if getattr(each, side) in (named or [getattr(each, side)])]
        inside = [each for each in found if each.first <= days.last]
        if inside or not named:
            return q.reply("runs.colour_changes", found=inside, later=found[len(inside) :][:1], days=days)
    if not named and not q.has("when|what_time"):
        days = AskedDays(q.now, q.now)
    own = [each for each in own if each.colour in (named or [each.colour])]
    found_campaigns = [each for each in own if days.overlaps(each.first, each.last)]
    return q.reply(
        "runs.campaigns",
        found=found_campaigns,
        later=[each for each in own if each.first > days.last][:1],
        changes=[e for e in changes if any((e.furnace, e.first) == (c.furnace, c.first) for c in found_campaigns)],
        names=named,
        days=days,
    )


def stops(q: Inquiry) -> Message:
    """List the stops that are on record, and the plan's idle stretches."""
    plant, named = q.state.plant, q.named_days()
    days = AskedDays(*named) if named else AskedDays(q.turn.today, date.max)
    calendar = dict.fromkeys((*q.state.past.stops, *q.state.stored.calendar))
    found = [
        rule
        for rule in stops_to_come(calendar, days.first)
        if rule.first <= days.last and any(map(q.is_about, plant.machines_named(rule.machine)))
    ]
    stretches = idle_stretches(q.evaluation) if q.has_plan and plant.arrays.can_idle else ()
    idle = [each for each in stretches if q.is_about(each.machine) and days.overlaps(each.first, each.last)]
    names = q.heard.names("machine", "furnace")
    asks_one_day = named and len(names) == 1 and not found and not idle and named[0] >= q.turn.today
    trial = f"{quoted(names[0])} down {days.first}..{days.last}" if asks_one_day else ""
    return q.reply(
        "runs.stops",
        stops=found,
        idle=idle,
        names=names,
        days=days if named else None,
        of_idle=q.has("idle"),
        today=q.turn.today,
        trial=trial,
    )


def output(q: Inquiry) -> Message:
    """Give the good glass of some days, by machine or by article."""
    days = q.days(gone_too=True)
    own = [e for e in q.machine_days(days.first) if e.date in days and e.good_t and q.is_about(e.machine, e.article)]
    by_article, by_machine = defaultdict[str, float](float), dict[str, defaultdict[str, float]]()
    for each in own:
        by_article[each.article] += each.good_t
        by_machine.setdefault(each.machine, defaultdict(float))[each.article] += each.good_t
    gone = {(each.date, each.machine) for each in own if each.date < q.evaluation.plan.start}
    return q.reply(
        "runs.output",
        names=q.subject,
        machines=q.heard.names("machine", "furnace"),
        days=days,
        by_article=dict(sorted(by_article.items(), key=lambda each: -each[1])),
        by_machine=by_machine,
        spells=spells_of(own) if q.articles or len(q.machines) == 1 else [],
        of_articles=q.has("most !where|article"),
        assumed=len(gone - q.reports.keys()),
        reported=len(gone & q.reports.keys()),
    )
