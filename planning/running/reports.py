"""Joining what planners report of their machines and furnaces with what was expected from the published plan."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from planning.plant import ANY, Furnace, Machine, Plant
from planning.running.carry import furnaces_in_state
from planning.running.floor import is_down
from planning.running.past import DAY


def reported(expected: Plant, old: Plant, new: Plant, machines: Collection[str], furnaces: Collection[str]) -> Plant:
    """The plant `new`, with its machines and furnaces as they really stand.

    Args:
        expected: The plant `old`, rolled forward to the day of the report.
        old: The stored data before the report.
        new: The stored data after it.
        machines: The machines that it is about. The others are as expected.
        furnaces: The same for furnaces.
    """
    standing = tuple(_machine(each, expected, old, each.name in machines) for each in new.machines)
    plant = replace(new, machines=standing)
    rows = {each.name: each for each in new.furnaces if each.name in furnaces}
    states = tuple(
        _furnace(each, rows.get(each.name), old) or _by_its_machines(each, plant, expected)
        for each in furnaces_in_state(new, expected.furnaces)
    )
    return replace(plant, furnaces=states)


def _machine(row: Machine, expected: Plant, old: Plant, is_reported: bool) -> Machine:
    """A row that confirms the expected article replaces the expected days and hours only if it has new ones."""
    projected = next((each for each in expected.machines if each.name == row.name), row)
    has_figures = row.days_running is not None or row.days_idle or row.lost_h
    is_new = all(replace(each, furnace=row.furnace) != row for each in old.machines)
    if is_reported and (row.article != projected.article or (has_figures and is_new)):
        return row
    return replace(projected, furnace=row.furnace)


def _furnace(projected: Furnace, row: Furnace | None, old: Plant) -> Furnace | None:
    """The same for a furnace's row. `None` if there is none, or it says nothing of the furnace's state."""
    if row is None:
        return None
    state = row.name, row.colour, row.days_running, row.changing_days
    is_new = all((each.name, each.colour, each.days_running, each.changing_days) != state for each in old.furnaces)
    if row.colour not in ("", projected.colour):
        return row
    if is_new and (row.days_running is not None or row.changing_days):
        return replace(row, colour=projected.colour)
    return projected if row.colour else None


def _by_its_machines(furnace: Furnace, plant: Plant, expected: Plant) -> Furnace:
    """The furnace in the colour of its running machines, if the report gives them all another than was expected."""
    colour_of, eve = {each.name: each.colour for each in plant.articles}, expected.settings.start_date - DAY
    fed = plant.machines_named(furnace.name or ANY)
    running = [
        each
        for each in plant.machines
        if each.name in fed and not (each.days_idle or is_down(expected, each.name, eve))
    ]
    colours = {colour_of.get(each.article, furnace.colour) for each in running}
    if len(colours) != 1 or furnace.colour in colours or not furnace.colour or set(running) <= set(expected.machines):
        return furnace
    return replace(furnace, colour=colours.pop(), days_running=None, changing_days=0)
