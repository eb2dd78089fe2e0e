"""Which kind of compiled code a plant needs. Telling that loads none of it."""

from planning.arrays import LONG_ENOUGH
from planning.plant import Plant


def needs_site_kernels(plant: Plant) -> bool:
    """Whether the plant has a rule that `KernelData` leaves out."""
    data = plant.arrays
    used = data.floor, data.repair_days, data.moulds_away, data.firm_demand, data.published_idle, ~data.colour_allows
    has_max_runs = (data.max_run < LONG_ENOUGH).any()
    return len(data.furnaces) > 1 or changes_runs(plant) or bool(has_max_runs) or any(each.any() for each in used)


def changes_runs(plant: Plant) -> bool:
    """Whether a run may make or cost less than `KernelData` says. If not, that alone is a relaxation of the site."""
    data = plant.arrays
    return data.can_idle or data.has_colours or data.has_long_changeovers or bool(data.unpacked.any())
