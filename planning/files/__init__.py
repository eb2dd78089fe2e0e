"""Tables in and out: from the files that planners have to a valid plant, and back."""

from planning.files.checks import check
from planning.files.conventions import AmbiguityError, Conventions
from planning.files.differences import TableChange, changes, is_other_plant
from planning.files.draft import Draft
from planning.files.export import Exported, canonical, plan_csv, plant_csvs, plant_tables, table_csv
from planning.files.formats import REPORT_MARK
from planning.files.frames import plan_frames
from planning.files.limits import LIMITS
from planning.files.reading import Reading, TableRead, read, read_plan, read_plant, tables_in
from planning.files.source import Source, sources

__all__ = [
    "LIMITS",
    "REPORT_MARK",
    "AmbiguityError",
    "Conventions",
    "Draft",
    "Exported",
    "Reading",
    "Source",
    "TableChange",
    "TableRead",
    "canonical",
    "changes",
    "check",
    "is_other_plant",
    "plan_csv",
    "plan_frames",
    "plant_csvs",
    "plant_tables",
    "read",
    "read_plan",
    "read_plant",
    "sources",
    "table_csv",
    "tables_in",
]
