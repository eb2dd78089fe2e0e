"""What changes do to the furnaces and to the colour changes that they may make."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, permutations

from planning.changes import AllowedColourChange, Amount, ColourChangeChange
from planning.fields import field_named
from planning.plant import ANY, ColourChangeRule, Furnace, Plant
from planning.problems import InputError, Problem
from planning.scenario.ranges import within_range


def colours_of(plant: Plant) -> list[str]:
    """List the colours that the plant's articles have or its furnaces open with."""
    named = (*(article.colour for article in plant.articles), *(furnace.colour for furnace in plant.furnaces))
    return [colour for colour in dict.fromkeys(named) if colour]


def furnace_named(plant: Plant, name: str) -> Furnace:
    """Return the furnace of that name. Without a name, return the only one, or raise `InputError` to ask which."""
    if name not in ("", ANY):
        return next(furnace for furnace in plant.furnaces if furnace.name == name)
    if len(plant.furnaces) > 1:
        raise InputError(Problem("change_which_furnace", {"names": tuple(each.name for each in plant.furnaces)}))
    return plant.all_furnaces[0]


def change_furnace(plant: Plant, field: str, name: str, amount: Amount) -> Plant:
    """Change a figure of one furnace. A plant that lists none gets a table for a figure that no setting holds."""
    old = furnace_named(plant, name)
    if field == "capacity_t_per_day" and not old.name:
        tonnes = within_range("furnace_t_per_day", amount.of(old.capacity_t_per_day))
        furnaces = tuple(replace(each, capacity_t_per_day=tonnes) for each in plant.furnaces)
        return replace(plant.with_settings(furnace_t_per_day=tonnes), furnaces=furnaces)
    new = replace(old, **{field: within_range(field, amount.of(getattr(old, field)), old.name)})  # type: ignore[arg-type]
    if plant.furnaces or new == old:
        return replace(plant, furnaces=tuple(new if each.name == old.name else each for each in plant.furnaces))
    new = replace(new, name=_name_for_furnace(plant))
    machines = tuple(replace(machine, furnace=new.name) for machine in plant.machines)
    return replace(plant.with_settings(furnace_t_per_day=0.0), machines=machines, furnaces=(new,))


def _name_for_furnace(plant: Plant) -> str:
    """Return the one name that the machines give their furnace, or else the first of F1, F2… that no machine has."""
    if len(named := {machine.furnace for machine in plant.machines} - {""}) == 1:
        return named.pop()
    taken = {machine.name.upper() for machine in plant.machines}
    return next(name for number in count(1) if (name := f"F{number}") not in taken)


def allow_colour_change(plant: Plant, change: AllowedColourChange) -> Plant:
    """A colour change that was already allowed keeps its extra cost. A new one has none."""
    days = int(within_range("colour_change_days", change.days))
    if not (rules := list(_resolved(plant, change))):
        raise InputError(Problem("change_same_colour"))
    return _with_rules(plant, [replace(rule, days=days) for rule in rules if rule.days != days])


def change_colour_changes(plant: Plant, change: ColourChangeChange) -> Plant:
    """Days are whole, so a percentage of them is rounded, and to no less than one."""
    column = field_named(change.field).name

    def changed(rule: ColourChangeRule) -> ColourChangeRule:
        value = change.amount.of(getattr(rule, column))
        if column == "days" and change.amount.how == "percent" and value > 0:
            value = max(int(value + 0.5), 1)
        return replace(rule, **{column: within_range(change.field, value)})  # type: ignore[arg-type]

    if not (allowed := [rule for rule in _resolved(plant, change) if rule.days]):
        raise InputError(Problem("change_no_colour_change"))
    if {change.furnace, change.from_colour, change.to_colour} == {ANY}:
        return replace(plant, colour_changes=tuple(map(changed, plant.colour_changes)))
    return _with_rules(plant, [new for rule in allowed if (new := changed(rule)) != rule])


def _resolved(plant: Plant, change: AllowedColourChange | ColourChangeChange) -> Iterator[ColourChangeRule]:
    """Yield each colour change that `change` is about, as it now stands. One that is forbidden has 0 days."""
    data = plant.arrays
    for f, furnace in enumerate(data.furnaces):
        for (c, old), (d, new) in permutations(enumerate(data.colours), 2):
            named = zip((change.furnace or ANY, change.from_colour, change.to_colour), (furnace, old, new), strict=True)
            if all(wanted in (ANY, name) for wanted, name in named):
                days, cost = int(data.change_days[f, c, d]), float(data.change_cost[f, c, d])
                yield ColourChangeRule(furnace or ANY, old, new, days, cost)


def _with_rules(plant: Plant, rules: list[ColourChangeRule]) -> Plant:
    """Put in rows that are as specific as can be, so that they win over those that stay."""
    by_key = {(rule.furnace, rule.from_colour, rule.to_colour): rule for rule in (*plant.colour_changes, *rules)}
    return replace(plant, colour_changes=tuple(by_key.values()))
