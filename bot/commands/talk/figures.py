"""Answers about a whole plan and about the data: pull, cost, service, rates, settings and what changed."""

from __future__ import annotations

from datetime import datetime, time

from bot.commands.daily.alerts import thresholds_of
from bot.commands.lookup import RECENT_PLANS
from bot.commands.talk.fields import field_in
from bot.commands.talk.inquiry import Inquiry
from bot.commands.talk.runs import changeovers
from bot.message import Message
from planning.alerts import find_alerts
from planning.fields import ARTICLES
from planning.files.differences import changes
from planning.running.past import DAY

_COST_KEYS = {"holding|stock_word": "holding", "short|late": "backlog", "shake|pull": "pull_variation", "idle": "idle"}
MOST_VERSIONS = 50


def pull(q: Inquiry) -> Message:
    """Give each furnace's pull against its capacity, or a machine's pull."""
    days, evaluation = q.days(), q.evaluation
    data, dates = evaluation.plant.arrays, evaluation.plant.dates
    inside = [t for t, day in enumerate(dates) if day in days]
    named = q.heard.names("furnace") or data.furnaces
    series = [
        (n, evaluation.production.furnace_pull[f], data.capacity[f]) for f, n in enumerate(data.furnaces) if n in named
    ]
    series = [
        (n, evaluation.pull[data.machines.index(n)], 0 * data.capacity[0]) for n in q.heard.names("machine")
    ] or series
    rows = [
        {
            "name": name,
            "days": [(dates[t], float(pulled[t]), float(capacity[t])) for t in inside],
            "mean": float(pulled[inside].mean()),
            "capacity": float(capacity[inside].mean()),
        }
        for name, pulled, capacity in series
    ]
    lead = "most" if q.has("most") else "least" if q.has("least") else "mean" if q.has("when") else "first"
    return q.reply("figures.pull", rows=rows, days=days, lead=lead)


def swings(q: Inquiry) -> Message:
    """List the changes in pull that shake a furnace."""
    days = q.days()
    alerts = find_alerts(q.evaluation, thresholds_of(q.turn.store))
    found = [each for each in alerts if each.kind == "pull_variation" and each.date in days]
    found = [
        each
        for each in found
        if not q.machines or each.machine in q.machines or each.furnace in q.heard.names("furnace")
    ]
    return q.reply("figures.swings", found=found, days=days, plant=q.evaluation.plant)


def changeover_rules(q: Inquiry) -> Message:
    """Give the rules on when changeovers may be made, each with a what-if that relaxes it."""
    return q.reply("figures.changeover_rules", settings=q.state.plant.settings)


def cost(q: Inquiry) -> Message:
    """Give the plan's cost as it was made, with its parts and, once it is running, what is left of it."""
    key = next((key for cues, key in _COST_KEYS.items() if q.has(cues)), "")
    record, rest, named = q.asked.record, q.evaluation.firm, q.named_days()
    is_rest = bool(q.asked.outlook) and rest.plan.start > record.plan.start
    return q.reply(
        "figures.cost",
        record=record,
        key=key,
        rest=rest if is_rest else None,
        is_dated=named is not None and (named[0] > q.now or named[1] < record.firm_plan.last),
    )


def service(q: Inquiry) -> Message:
    return q.reply("figures.service", e=q.evaluation.firm)


def gap(q: Inquiry) -> Message:
    return q.reply("figures.gap", record=q.asked.record)


def which_plan(q: Inquiry) -> Message:
    published = q.state.publication
    record = q.turn.store.plan(published.plan) if published else None
    newer = q.asked.newer if q.asked.outlook else q.asked.record
    return q.reply("figures.which_plan", published=published, record=record, newer=newer, zone=q.turn.zone)


def rates(q: Inquiry) -> Message:
    """Say which machines can make which articles, and how fast."""
    found = [each for each in q.state.plant.rates if q.is_about(each.machine, each.article)]
    if q.has("except"):
        found = [each for each in q.state.plant.rates if each.article in q.articles]
    if q.has("rate|efficiency !goods") and q.has_plan:
        running = {(each, q.evaluation.plan.article_on(each, q.now)) for each in q.machines}
        found = [each for each in found if (each.machine, each.article) in running] or found
    able = [each.machine for each in q.state.plant.rates if each.article in q.articles]
    names, machines = q.subject, q.heard.names("machine", "furnace")
    return q.reply("figures.rates", rates=found, names=names, machines=machines, able=list(dict.fromkeys(able)))


def setting(q: Inquiry) -> Message:
    """Give a figure of the data, for the articles that are named or for the plant."""
    plant, field = q.state.plant, field_in(q.heard)
    if field is None:
        raise LookupError("no field is named")
    column = next((each for each in ARTICLES.fields if each.name == field.name), None)
    usual = getattr(plant.settings, field.name, None)
    is_of_articles = column and (q.articles or not hasattr(plant.settings, field.name))
    articles = [each for each in plant.articles if is_of_articles and each.name in (q.articles or [each.name])]
    values = {each.name: usual if (own := field.value_in(each)) is None else own for each in articles}
    furnaces = plant.furnaces if field.name == "furnace_t_per_day" else ()
    return q.reply("figures.setting", field=field, usual=usual, values=values, furnaces=furnaces)


def changed(q: Inquiry) -> Message:
    """Say what has happened to the data and the plans since a day began, by default yesterday."""
    turn, store = q.turn, q.turn.store
    named = q.named_days()
    if named and named[0] > turn.today:
        return changeovers(q)
    day = named[0] if named else turn.today - DAY
    since = datetime.combine(day, time(), turn.zone)
    versions = [each for each in store.versions(MOST_VERSIONS) if each.at >= since]
    before = store.version(versions[-1].number - 1) if versions else None
    return q.reply(
        "figures.changed",
        day=day,
        versions=versions,
        tables=changes(store.draft(before.number), store.draft(), turn.renderer.language) if before else [],
        publications=[each for each in store.publications(RECENT_PLANS) if each.at >= since],
        asked=q.asked if q.has_plan else None,
        zone=turn.zone,
    )
