"""Tables in and out: from the files that planners have to a valid plant, and back."""

from planning.files.checks import check
from planning.files.conventions import AmbiguityError, Conventions
from planning.files.draft import Draft
from planning.files.export import canonical, plan_csv, plant_csvs
from planning.files.reading import Reading, TableRead, read, read_plan, read_plant
from planning.files.source import Source, sources

__all__ = [
    "AmbiguityError",
    "Conventions",
    "Draft",
    "Reading",
    "Source",
    "TableRead",
    "canonical",
    "check",
    "plan_csv",
    "plant_csvs",
    "read",
    "read_plan",
    "read_plant",
    "sources",
]
