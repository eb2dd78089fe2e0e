"""What must be true of a site's furnaces and colours."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import timedelta

from planning.arrays import TOLERANCE_T
from planning.plant import ANY, Machine
from planning.problems import Problem
from planning.validation.faults import KnownNames, PartialPlant, RowFault, faults_in


def site_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    """Yield the faults in the furnaces, the machines that they feed, the articles' colours and the colour changes."""
    yield from _furnace_faults(tables)
    yield from _feeding_faults(tables, names)
    if coloured := next((article for article in tables.articles or () if article.colour), None):
        for article in tables.articles or ():
            problem = Problem("colour_missing", {"article": article.name, "other": coloured.name})
            taken = Problem("name_taken", value=ANY) if article.colour == ANY else None
            yield from faults_in("articles", article, colour=taken if article.colour else problem)
    for rule in tables.colour_changes:
        old, new = (None if name == ANY else names.colour(name) for name in (rule.from_colour, rule.to_colour))
        furnace = None if rule.furnace == ANY else names.furnace(rule.furnace)
        yield from faults_in("colour_changes", rule, furnace=furnace, from_colour=old, to_colour=new)


def opening_faults(tables: PartialPlant, reported: Collection[str]) -> Iterator[RowFault]:
    """Yield the colours that cannot be so at the opening, going by what files say.

    A plant that was rolled forward is not held to this: a machine that comes back from a stop may still have an article
    of the colour before.

    Args:
        tables: The tables to check.
        reported: The machines whose colours are news. On a furnace that states its colour, only they must agree.
    """
    names, colour_of = KnownNames(tables), {article.name: article.colour for article in tables.articles or ()}
    for furnace in tables.furnaces:
        if furnace.colour and any(colour_of.values()):
            yield from faults_in("furnaces", furnace, colour=names.article_colour(furnace.colour))
    if not reported or tables.settings is None or not (tables.furnaces or tables.settings.furnace_t_per_day):
        return
    for name, stated in [(each.name, each.colour) for each in tables.furnaces] or [(ANY, "")]:
        working = [each for each in working_machines(tables, name) if colour_of.get(each.article)]
        working = [each for each in working if each.name in reported or not stated]
        first = min(working, key=lambda each: colour_of[each.article] != stated, default=None)
        for machine in working:
            if first and colour_of[machine.article] != colour_of[first.article]:
                details = {"machine": machine.name, "colour": colour_of[machine.article]}
                details |= {"other": first.name, "other_colour": colour_of[first.article]}
                yield RowFault("machines", machine, "article", Problem("colours_mixed", details))


def working_machines(tables: PartialPlant, furnace: str) -> list[Machine]:
    """Return the furnace's machines, except those that are idle, or have a stop on the first day or the day before."""
    start = tables.settings.start_date if tables.settings else None
    stopped = {
        name
        for rule in tables.calendar
        if rule.rule == "down" and start and rule.first <= start and start - rule.last <= timedelta(days=1)
        for name in machines_named(tables, rule.machine)
    }
    fed = set(machines_named(tables, furnace)) - stopped
    return [machine for machine in tables.machines or () if machine.name in fed and not machine.days_idle]


def machines_named(tables: PartialPlant, name: str) -> list[str]:
    """Like `Plant.machines_named`, for tables that may still lack the machines."""
    only_furnace = tables.furnaces[0].name if len(tables.furnaces) == 1 else ""
    return [each.name for each in tables.machines or () if name in (ANY, each.name, each.furnace or only_furnace)]


def _furnace_faults(tables: PartialPlant) -> Iterator[RowFault]:
    machines = {machine.name.casefold() for machine in tables.machines or ()}
    for furnace in tables.furnaces:
        nameless = tables.settings and not furnace.name and tables.settings.furnace_t_per_day
        if furnace.min_pull_t_per_day > (capacity := nameless or furnace.capacity_t_per_day) + TOLERANCE_T:
            details = {"furnace": furnace.name, "least": furnace.min_pull_t_per_day, "capacity": capacity}
            yield RowFault("furnaces", furnace, "min_pull_t_per_day", Problem("min_pull_above_capacity", details))
        if furnace.name.casefold() in machines:
            yield RowFault("furnaces", furnace, "furnace", Problem("furnace_is_machine", value=furnace.name))


def _feeding_faults(tables: PartialPlant, names: KnownNames) -> Iterator[RowFault]:
    """Yield each machine without a known furnace or, if there is none, each furnace without a machine."""
    listed, machines = [furnace.name for furnace in tables.furnaces if furnace.name], tables.machines or ()
    taken, found = {machine.name.casefold() for machine in machines}, list[RowFault]()
    for machine in machines:
        if listed and machine.furnace:
            found += faults_in("machines", machine, furnace=names.furnace(machine.furnace))
        elif len(listed) > 1:
            problem = Problem("furnace_needed", {"machine": machine.name, "names": tuple(listed)})
            found += faults_in("machines", machine, furnace=problem)
        elif machine.furnace.casefold() in taken:
            found += faults_in("machines", machine, furnace=Problem("furnace_is_machine", value=machine.furnace))
    yield from found
    for furnace in tables.furnaces if machines and not found else ():
        if furnace.name and not machines_named(tables, furnace.name):
            yield RowFault("furnaces", furnace, "furnace", Problem("furnace_unused", value=furnace.name))
