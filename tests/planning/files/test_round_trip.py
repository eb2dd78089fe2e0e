"""Random plants come back unchanged from their exports and from random spellings, and no bytes crash the reader."""

import csv
import io
import json
import random
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning.files import Conventions, Draft, Source, canonical, plant_csvs, plant_tables, read
from planning.problems import InputError
from tests.planning.files.test_forms import FORMS
from tests.planning.files.uploads import clean_files, read_as_is, sent, xlsx, zipped
from tests.plants import random_plant

AWKWARD = [
    "00123", "123", "NA", "=1+1", "+55", "@all", "'quoted", "Pote Açaí 1,5 L", 'a "b"; c', "1.250", "2027-03-01",
    "TRUE", "De", "Item", "# 7", "<b>x</b>", "瓶", "_x0041_", "Data", "kg", '="x"',
]  # fmt: skip
SEEDS = st.integers(0, 10**6)
PROPERTY = settings(max_examples=40, derandomize=True, deadline=None, database=None)


def named_plant(seed, names):
    """A random plant with these article names, and figures that could be read two ways."""
    plant, name = random_plant(seed), dict(zip("ABCD", names, strict=True)) | {"": ""}
    draft = replace(
        Draft.of(plant),
        articles=tuple(replace(row, name=name[row.name], stock_t=row.stock_t + 0.125) for row in plant.articles),
        machines=tuple(replace(row, article=name[row.article]) for row in plant.machines),
        rates=tuple(replace(row, article=name[row.article]) for row in plant.rates),
        changeovers=tuple(
            replace(row, from_article=name[row.from_article], to_article=name[row.to_article])
            for row in plant.changeovers
        ),
        demand=tuple(replace(row, article=name[row.article], demand_t=row.demand_t * 10.5) for row in plant.demand),
        calendar=tuple(replace(row, article=name[row.article]) for row in plant.calendar),
    )
    return draft.ordered().plant()


def names_from(pool):
    return st.lists(st.sampled_from(pool), min_size=4, max_size=4, unique=True)


@PROPERTY
@given(SEEDS, names_from(AWKWARD), st.sampled_from(["en", "pt-BR"]))
def test_an_export_loads_back_unchanged(seed, names, language):
    plant = named_plant(seed, names)
    for files in (
        plant_csvs(plant, language),
        [Source("a.xlsx", data_workbook(Draft.of(plant), get_renderer(language)))],
    ):
        assert read_as_is(files).plant == plant
    for file in plant_csvs(plant, language):
        assert read([file], Draft.of(plant)).plant == plant


def test_a_name_that_looks_like_a_formula_is_exported_as_text():
    plant = named_plant(1, ["=1+1", "+55", "@all", "-x"])
    (articles,) = (file for file in plant_csvs(plant) if file.name == "articles.csv")
    assert sorted(row[0] for row in csv.reader(io.StringIO(articles.data.decode())))[:4] == [
        "'+55",
        "'-x",
        "'=1+1",
        "'@all",
    ]
    book = openpyxl.load_workbook(io.BytesIO(data_workbook(Draft.of(plant), get_renderer())))
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == "=1+1"} == {"s"}


class Speller:
    """Writes a plant as one imagined planner would."""

    def __init__(self, rng):
        self.rng, self.comma, self.day_first = rng, rng.random() < 0.5, rng.random() < 0.5
        self.date = rng.choice(["%Y-%m-%d", "%d %b %Y", "%d/%m/%Y" if self.day_first else "%m/%d/%y"])
        self.conventions = Conventions("comma" if self.comma else "point", "dmy" if self.day_first else "mdy")

    def rows(self, table):
        rng, header, rows = self.rng, list(table.header), [list(row) for row in table.rows]
        for x, column in enumerate(table.columns):
            unit, factor = {"_t": (" (kg)", 1000), "_h": (" [min]", 60)}.get(column[-2:], ("", 1))
            if unit and rng.random() < 0.4:
                header[x] = header[x].removesuffix(column[-2:]).partition(" (")[0] + unit
                for row in rows:
                    row[x] *= factor
            if column.endswith("article") and table.table != "articles":
                for row in rows:
                    row[x] = rng.choice([row[x], row[x].lower(), f" {row[x]} "])
        rng.shuffle(rows)
        order = rng.sample(range(len(header)), len(header))
        header = [rng.choice([str, str.upper, str.title])(name) for name in header]
        titles = rng.choice([[], [["Relatório da fábrica"], []]])
        return titles + [[row[x] for x in order] for row in (header, *rows)]

    def text(self, value):
        if isinstance(value, date):
            return value.strftime(self.date)
        if isinstance(value, int | float):
            digits = format(value, self.rng.choice([",.3f", ",.10g", ".10g"]))
            return digits.translate(str.maketrans(",.", ".,")) if self.comma else digits
        return value

    def file(self, table):
        rows, rng = self.rows(table), self.rng
        if rng.random() < 0.3:
            return xlsx({"Sheet1": rows})
        text = io.StringIO()
        writer = csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n", "\r"]))
        writer.writerows([map(self.text, row) for row in rows])
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@PROPERTY
@given(SEEDS, names_from(["00123", "NA", "Pote Açaí 1,5 L", "LN355-01", "LN355-02", "1.250", "Item", 'a "b"; c']))
def test_any_spelling_gives_the_same_bytes(seed, names):
    plant, rng = named_plant(seed, names), random.Random(seed)
    speller = Speller(rng)
    tables = plant_tables(plant, rng.choice(["en", "pt-BR"]))
    files = {
        rng.choice([f"{each.title} (2).csv", f"export{n}.csv"]): speller.file(each) for n, each in enumerate(tables)
    }
    reading = read_as_is(
        sent({"all.zip": zipped(files)} if rng.random() < 0.3 else files),
        decimal=speller.conventions.decimal,
        dates=speller.conventions.dates,
    )
    assert json.dumps(canonical(reading.plant)) == json.dumps(canonical(plant))


JUNK = [",", ";", "\n", "\n\n", '"', "-", "*", "Total", "#REF!", "1e400", "9999-12-31", "W53", "mar/27", "²", "\0", "0",
        "from/to", "date", "article", "(", "1:30", "%", "T2", "46457", "٣"]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_mangled_file_is_read_or_refused_in_words_and_never_crashes(seed):
    rng, outcomes = random.Random(seed), set()
    texts = [form for form in FORMS.values() if isinstance(form[1], str)]
    for _ in range(40):
        table, text = rng.choice(texts)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(["", *JUNK]) + text[at + rng.choice([0, 1, 5, 30]) :]
        try:
            problems = read(sent(clean_files(table) | {f"{table}.csv": text})).notes
        except InputError as error:
            problems = error.problems
        outcomes |= {get_renderer("pt-BR").text("common.problem", problem) for problem in problems}
    assert len(outcomes) > 10
