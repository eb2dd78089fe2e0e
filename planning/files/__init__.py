"""A plant's tables in and out: from the files that planners have to a valid plant, and back.

A file goes through three steps, each a package, which `reading` runs in turn:

1. `bytes_to_grid` opens CSV, Excel, ODS, HTML and ZIP files, and gives grids of cells (`grid`).
2. `grid_to_table` finds the tables in those grids by their `headers`, and reads their cells as values.
3. `table_to_plant` builds the plant's rows, as a `draft` that may still lack tables.

`sense` then holds the figures against the plant. `upload` holds what all the steps share, and any of them may put
`questions`. On the way out, `export` writes a plant or a plan, `frames` gives a plan's reports as pandas tables, and
`differences` compares two versions of a plant.
"""

from planning.files.bytes_to_grid import REPORT_MARK
from planning.files.differences import Drop, TableChange, changes, is_other_plant, large_drops
from planning.files.draft import Draft
from planning.files.export import Exported, canonical, plan_csv, plant_csvs, plant_tables, table_csv
from planning.files.frames import plan_frames
from planning.files.grid_to_table.conventions import AmbiguityError, Conventions
from planning.files.questions import Option, Question, QuestionError
from planning.files.reading import Reading, TableRead, read, read_plan, read_plant, tables_in
from planning.files.upload import LIMITS, Source, sources
from planning.validation import check

__all__ = [
    "LIMITS",
    "REPORT_MARK",
    "AmbiguityError",
    "Conventions",
    "Draft",
    "Drop",
    "Exported",
    "Option",
    "Question",
    "QuestionError",
    "Reading",
    "Source",
    "TableChange",
    "TableRead",
    "canonical",
    "changes",
    "check",
    "is_other_plant",
    "large_drops",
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
