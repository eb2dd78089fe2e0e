"""The declared fields agree with the plant's types, and each one works in files, in chat and in the manual."""

import subprocess
import sys
from dataclasses import MISSING, fields, replace
from datetime import date
from pathlib import Path
from shutil import copytree, ignore_patterns
from typing import Literal, get_type_hints

import pytest

from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning.fields import ARTICLES, CALENDAR, CHANGEOVERS, PRODUCED, RATES, SETTINGS, TABLES, chat_fields
from planning.files import Draft, Source, plant_csvs
from planning.files.headers import match_header
from planning.plant import Plant, Produced
from planning.problems import InputError
from planning.scenario import apply, parse, write
from scripts.field_reference import up_to_date_pages
from tests.planning.files.uploads import PLANT, SITE, STORED, read_as_is, sent

ROOT = Path(__file__).parents[2]
WITH_ROWS = [SETTINGS, *(table for table in TABLES.values() if table.row_type)]
LANGUAGES = ("en", "pt-BR")
SAMPLES = {
    "text": ("North works", "North works"),
    "name": ("LUXURY", "LUXURY"),
    "currency": ("eur", "EUR"),
    "date": ("2027-03-09", date(2027, 3, 9)),
    "weekdays": ("tue-wed", (1, 2)),
    "choice": ("firm", "firm"),
    "share": ("7%", 0.07),
    "flow": ("111.25", 111.25),
}
"""By kind, a value as it is typed and as it is stored. Any other kind gets 7."""


def cases(tables, choose):
    return [pytest.param(table, field, id=f"{table.name}.{field.name}") for table in tables for field in choose(table)]


def first_row(plant, table):
    return plant.settings if table is SETTINGS else getattr(plant, table.name)[0]


def with_value(table, field, value):
    plant = SITE if table.site else PLANT
    if table is PRODUCED:
        plant = replace(plant, produced=(Produced(date(2027, 3, 11), "M1", "JAR", 90),))
    if field.name == "until":
        plant = replace(plant, demand=(replace(plant.demand[0], kind="forecast"),))
    row = replace(first_row(plant, table), **{field.attribute or field.name: value})
    if table is SETTINGS:
        return replace(plant, settings=row)
    return replace(plant, **{table.name: (row, *getattr(plant, table.name)[1:])})


def sample(field):
    if field.name == "until":
        return "2027-03-31", date(2027, 3, 31)
    return ("101.25", 101.25) if field.name == "good_t_per_day" else SAMPLES.get(field.kind, ("7", 7))


@pytest.mark.parametrize("table", WITH_ROWS, ids=lambda table: table.name)
def test_a_table_declares_exactly_the_attributes_of_its_rows(table):
    declared = {field.attribute or field.name for field in table.stored_fields}
    if table is CALENDAR:  # Its value is an article, tonnes or a colour, depending on the rule.
        declared = declared - {"value"} | {"article", "tonnes", "colour", "hours", "share"}
    assert declared == {each.name for each in fields(table.row_type)}


def test_every_table_of_a_plant_is_declared():
    tables = {"settings" if table is SETTINGS else table.name for table in WITH_ROWS}
    assert tables == {each.name for each in fields(Plant)} - {"commitment", "forecast", "firm_backlog", "overdue"}
    assert tables <= {each.name for each in fields(Draft)}


@pytest.mark.parametrize(
    ("table", "field"), cases([each for each in WITH_ROWS if each is not CALENDAR], lambda table: table.stored_fields)
)
def test_a_field_s_kind_and_default_fit_its_attribute(table, field):
    (attribute,) = (each for each in fields(table.row_type) if each.name == (field.attribute or field.name))
    expected = {
        "date": date,
        "period": date,
        "weekdays": tuple[int, ...],
        "choice": Literal["order", "firm", "forecast"],
    }
    expected = expected.get(field.kind, str)
    expected = int if field.is_whole else float if field.is_number else expected
    assert get_type_hints(table.row_type)[attribute.name] in (expected, expected | None)
    assert not (field.optional and attribute.default is MISSING)
    assert table is not SETTINGS or field.optional == (attribute.default is not MISSING)


@pytest.mark.parametrize(("table", "field"), cases([SETTINGS, *TABLES.values()], lambda table: table.fields))
def test_a_field_is_worded_and_found_by_its_headers_in_both_languages(table, field):
    assert all((*field.label, *field.help))
    for language in LANGUAGES:
        assert field in [match.field for match in match_header(table, field.header(language))]


def figures(table):
    """The fields whose value need not agree with another table's names."""
    return [each for each in table.stored_fields if each.name not in (*table.keys, "article", "furnace", "colour")]


@pytest.mark.parametrize(("table", "field"), cases([each for each in WITH_ROWS if each is not CALENDAR], figures))
def test_a_field_comes_back_from_every_export(table, field):
    plant = with_value(table, field, sample(field)[1])
    assert plant not in (PLANT, SITE)
    for language in LANGUAGES:
        assert read_as_is(plant_csvs(plant, language)).plant == plant
        assert read_as_is([Source("a.xlsx", data_workbook(Draft.of(plant), get_renderer(language)))]).plant == plant


@pytest.mark.parametrize(
    ("table", "field"), cases([SETTINGS, ARTICLES, RATES, CHANGEOVERS], lambda t: [f for f in figures(t) if f.chat])
)
def test_a_field_is_set_in_chat_by_its_keyword_and_by_its_column_name(table, field):
    typed, value = sample(field)
    whose = {ARTICLES: "BEER", RATES: "M1 BEER"}.get(table, "")
    for keyword in (field.keyword, field.name):
        changes = parse(f"{keyword} {whose} {typed}", PLANT)
        plant = apply(PLANT, changes)
        assert field.value_in(first_row(plant, table)) == value
        assert parse(write(changes), PLANT) == changes
        assert read_as_is(plant_csvs(plant)).plant == plant
    for language in LANGUAGES:
        reply = get_renderer(language).text("whatif.understood", changes)
        assert not field.is_number or field.label.in_language(language) in reply


def test_chat_can_change_every_setting_and_all_but_two_article_columns():
    assert [field.name for field in figures(SETTINGS) + figures(ARTICLES) if not field.chat] == ["family", "weight_g"]


def outcome(action):
    try:
        return action()
    except InputError:
        return "refused"


@pytest.mark.parametrize("typed", ["0", "0.0005", "1", "2.5", "400", "5000", "1e13"])
@pytest.mark.parametrize(
    ("table", "field"), cases([SETTINGS, ARTICLES], lambda t: [f for f in chat_fields(t).values() if f.is_number])
)
def test_files_and_chat_accept_the_same_range(table, field, typed):
    typed += "%" if field.kind == "share" else ""
    whose = "" if table is SETTINGS else "BEER"
    text = f"setting,value\n{field.name},{typed}" if table is SETTINGS else f"article,{field.name}\nBEER,{typed}"
    from_file = outcome(lambda: read_as_is(sent({f"{table.name}.csv": text}), STORED).plant)
    assert from_file == outcome(lambda: apply(PLANT, parse(f"{field.name} {whose} {typed}", PLANT)))


def test_a_figure_that_must_be_positive_says_so():
    with pytest.raises(InputError) as error:
        apply(PLANT, parse("furnace 0", PLANT))
    assert "has to be above zero" in get_renderer().text("general.problems", error.value.problems)


def test_the_manual_s_reference_is_up_to_date():
    stale = [path.name for path, text in up_to_date_pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "run: python -m scripts.field_reference"


NEW_FIELD = """Field("{0}", "{1}", label=Translated("New {0}", "Novo {0}"), help=Translated("Help.", "Ajuda."),
    header_pt="Novo {0}", aliases="{0}, novo {0}", chat="new {0}", optional=True, most=50),"""
USE_NEW_FIELDS = """
from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning import files, scenario
from planning.problems import InputError

plant = files.read_plant(["config/example"]).plant
changes = scenario.parse("new levy R$ 9; quota all 2000 kg", plant)
changed = scenario.apply(plant, changes)
assert (changed.settings.levy, changed.articles[0].quota) == (9, 2)
workbook = data_workbook(files.Draft.of(changed), get_renderer("pt-BR"))
assert files.read([files.Source("a.xlsx", workbook)]).plant == changed
assert files.read(files.plant_csvs(plant)).plant == plant
print(get_renderer().text("edits.listed", changes, plant), get_renderer().text("edits.settings", changed))
try:
    files.read([files.Source("a.csv", b"setting,value\\nlevy,51")], files.Draft.of(plant))
except InputError as error:
    print(error.problems[0].code)
"""


def test_a_new_setting_or_column_needs_only_an_attribute_and_a_declaration(tmp_path):
    for folder in ("planning", "bot", "templates", "config"):
        copytree(ROOT / folder, tmp_path / folder, ignore=ignore_patterns("__pycache__"))
    for module, anchor, addition in (
        ("tables.py", "    replan_cost: float = 0.0\n", "    levy: float | None = None\n"),
        ("tables.py", "    lost_sale_cost: float | None = None\n", "    quota: float = 0.0\n"),
        ("fields/settings.py", "    fields=(\n", NEW_FIELD.format("levy", "money")),
        ("fields/tables.py", "help=_OWN_COST, optional=True),\n", NEW_FIELD.format("quota", "tonnes")),
    ):
        path = tmp_path / "planning" / module
        before, found, after = path.read_text("utf-8").rpartition(anchor)
        path.write_text(before + found + addition + after, "utf-8")
    done = subprocess.run([sys.executable, "-c", USE_NEW_FIELDS], cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr == ""
    assert done.stdout.count("New levy") == 2
    assert "New quota" in done.stdout
    assert done.stdout.endswith("number_too_large\n")
