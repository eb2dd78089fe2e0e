"""What must hold before a plant can be priced."""

from planning.plant import Plant
from planning.problems import Problem


def check(plant: Plant) -> list[Problem]:
    """The faults that make this plant unusable."""
    rates = {(rate.machine, rate.article) for rate in plant.rates}
    mounted = [(machine.name, machine.article) for machine in plant.machines]
    pinned = [(rule.machine, rule.article) for rule in plant.calendar if rule.rule == "pin"]
    return [Problem("no_rate_for", {"machine": m}, value=a) for m, a in mounted + pinned if (m, a) not in rates]
