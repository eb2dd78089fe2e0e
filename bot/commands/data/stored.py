"""`data`, `export` and `template`: showing the stored data, and getting them out as files."""

from __future__ import annotations

import io
from zipfile import ZIP_DEFLATED, ZipFile

from bot.commands.command import Command
from bot.commands.data.example import asks_for_site, example_plant
from bot.commands.lookup import latest_version, plant_today
from bot.commands.turn import CommandError, Turn
from bot.message import Attachment
from bot.render.data_workbook import data_workbook
from planning import files
from planning.fields import OPTIONAL_TABLES
from planning.names import fold
from planning.running.floor import stops_to_come

_AS_CSV = {"csv", "csvs", "zip"}
_IGNORED_WORDS = {"xlsx", "excel", "workbook", "planilha", "data", "dados", "version", "versao", "as", "em", "como"}


def _data(turn: Turn, words: str) -> None:
    version, draft = latest_version(turn), turn.store.draft()
    tables = {table.table: table for table in files.plant_tables(draft, turn.renderer.language)}
    rows = {name: len(table.rows) for name, table in tables.items() if table.rows or name not in OPTIONAL_TABLES}
    plant = tables.get("plant")
    rows |= {name: len(waiting) for name, waiting in draft.waiting.items()}
    stops = stops_to_come(draft.calendar, turn.today)
    state = None if draft.missing else plant_today(turn)
    turn.say(
        "data.overview",
        version=version,
        at=version.at.astimezone(turn.zone),
        draft=draft,
        rows=rows,
        arrived={table: at.astimezone(turn.zone) for table, at in version.counted.items()},
        settings=plant and {name: row[1] for name, row in zip(plant.fields, plant.rows, strict=True)},
        stops=stops,
        running=state.plant if state and state.is_running else None,
        rules=sorted((rule for rule in draft.calendar if rule not in stops), key=lambda rule: rule.last < turn.today),
    )


def _export(turn: Turn, words: str) -> None:
    latest = latest_version(turn)
    typed = {word.strip(".*_`#").removeprefix("v") for word in fold(words).split() if word not in _IGNORED_WORDS}
    number = "".join(typed - _AS_CSV) or str(latest.number)
    known = len(typed - _AS_CSV) < 2 and number.isdecimal() and len(number) < 10
    version = turn.store.version(int(number)) if known else None
    if version is None:
        raise CommandError("data.export_usage", latest=latest.number)
    draft, name = turn.store.draft(version.number), f"glassplan-v{version.number}"
    if typed & _AS_CSV:
        file = Attachment(f"{name}.zip", _zipped(files.plant_csvs(draft, turn.renderer.language)))
    else:
        file = Attachment(f"{name}.xlsx", data_workbook(draft, turn.renderer))
    turn.post(turn.renderer.message("data.exported", version, list(draft.waiting)), [file])


def _template(turn: Turn, words: str) -> None:
    workbook = data_workbook(files.Draft.of(example_plant(turn.today, site := asks_for_site(words))), turn.renderer)
    turn.post(turn.renderer.message("data.template", site), [Attachment("glassplan-template.xlsx", workbook)])


def _zipped(sources: list[files.Source]) -> bytes:
    stored = io.BytesIO()
    with ZipFile(stored, "w", ZIP_DEFLATED) as archive:
        for source in sources:
            archive.writestr(source.name, source.data)
    return stored.getvalue()


COMMANDS = (
    Command("template", ("modelo",), _template, "data.help_template"),
    Command("data", ("dados",), _data, "data.help_data"),
    Command("export", ("exportar", "download", "baixar"), _export, "data.help_export"),
)
