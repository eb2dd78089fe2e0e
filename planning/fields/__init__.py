"""Every table, column and setting of a plant, declared once.

Reading files, export, the template workbook, `set`, `whatif`, the names in replies and the reference tables in the
manual all follow these declarations. `spec` defines what a declaration holds, `settings` declares the settings, and
`tables` and `furnaces` the tables with their columns.

To add a plain setting or article column:

1. Add an attribute with a default to `Settings` or `Article` in `planning.tables`.
2. Add a `Field` of the same name to `SETTINGS` in `settings`, or to `_ARTICLE_FIELDS` in `tables`.
3. Run `python -m scripts.field_reference`, which rewrites the manual's tables.

A new table needs its `TableSpec` in `TABLES`, an attribute on the plant and on `files.draft.Draft`, and a builder in
`files.table_to_plant`. Its headers, units, ranges, export and template sheet then follow from the declaration.
"""

from planning.fields.furnaces import COLOUR_CHANGES, FURNACES
from planning.fields.settings import SETTINGS
from planning.fields.spec import LARGEST_NUMBER, Field, TableSpec, Translated
from planning.fields.tables import (
    ARTICLE,
    ARTICLES,
    CALENDAR,
    CALENDAR_RULES,
    CHANGEOVERS,
    CHAT_ONLY,
    DEMAND,
    MACHINE,
    MACHINES,
    OPTIONAL_TABLES,
    PLAN,
    PLANT,
    PRODUCED,
    RATES,
    REQUIRED_TABLES,
    TABLES,
    UNIT,
    calendar_rule_named,
    chat_fields,
    field_named,
    is_site,
)

__all__ = [
    "ARTICLE",
    "ARTICLES",
    "CALENDAR",
    "CALENDAR_RULES",
    "CHANGEOVERS",
    "CHAT_ONLY",
    "COLOUR_CHANGES",
    "DEMAND",
    "FURNACES",
    "LARGEST_NUMBER",
    "MACHINE",
    "MACHINES",
    "OPTIONAL_TABLES",
    "PLAN",
    "PLANT",
    "PRODUCED",
    "RATES",
    "REQUIRED_TABLES",
    "SETTINGS",
    "TABLES",
    "UNIT",
    "Field",
    "TableSpec",
    "Translated",
    "calendar_rule_named",
    "chat_fields",
    "field_named",
    "is_site",
]
