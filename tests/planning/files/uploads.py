"""A small synthetic plant in its clean form, and ways to send it."""

import csv
import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest

from bot.render.renderer import get_renderer
from planning.files import Conventions, Draft, QuestionError, Source, read
from planning.problems import InputError

CLEAN = {
    "plant": "setting,value\ncurrency,BRL\nstart_date,2027-03-11\ndays,4\nfurnace_t_per_day,260\nstorage_t,2000\n"
    "melt_cost,600\nholding_cost,1.5\nbacklog_cost,5\nlost_sale_cost,900\npull_step_loss,0.03\n",
    "articles": "article,family,stock_t,backlog_t,weight_g\nJAR,FOOD,1250,0,200\nBEER,DRINK,50.5,0,250\n"
    "WINE,DRINK,0,20,500\n",
    "machines": "machine,article\nM1,JAR\nM2,BEER\n",
    "rates": "machine,article,pull_t_per_day,good_t_per_day\nM1,JAR,115.2,103.68\nM1,BEER,108,97.2\n"
    "M2,BEER,144,115.2\nM2,WINE,129.6,116.64\n",
    "changeovers": "machine,from_article,to_article,setup_h,warmup_h\nM1,JAR,BEER,1.5,3\nM1,BEER,JAR,2,3\n"
    "M2,BEER,WINE,2,4\nM2,WINE,BEER,2.5,4\n",
    "demand": "date,article,demand_t\n2027-03-11,JAR,1150\n2027-03-12,BEER,200.5\n2027-03-14,BEER,45\n"
    "2027-03-14,WINE,60\n",
}


def sent(files):
    """`sent({"demand.csv": text or bytes})`"""
    return [Source(name, data.encode() if isinstance(data, str) else data) for name, data in files.items()]


def clean_files(*without):
    return {f"{table}.csv": text for table, text in CLEAN.items() if table not in without}


PLANT = read(sent(clean_files())).plant
STORED = Draft.of(PLANT)

SITE_FILES = CLEAN | {
    "plant": CLEAN["plant"].replace("furnace_t_per_day,260\n", "idle_cost,500\nmin_campaign_days,14\n"),
    "articles": "article,family,colour,stock_t,backlog_t,mould_sets\nJAR,FOOD,flint,1250,0,1\n"
    "BEER,DRINK,amber,50.5,0,2\nWINE,DRINK,green,0,20,\n",
    "machines": "machine,furnace,article\nM1,F1,JAR\nM2,F2,BEER\n",
    "furnaces": "furnace,capacity_t_per_day,min_pull_t_per_day,colour\nF1,130,80,flint\nF2,150,,\n",
    "colour_changes": "furnace,from_colour,to_colour,days,extra_cost\n*,*,amber,3,\nF2,amber,green,2,900\n",
    "demand": "date,article,demand_t,kind\n2027-03-11,JAR,1150,\n2027-03-14,BEER,45,order\n2027-03-14,BEER,60,firm\n",
    "calendar": "from,to,machine,rule,value\n2027-03-12,2027-03-13,F2,colour,green\n2027-03-14,2027-03-14,F1,down,\n"
    "2027-03-13,2027-03-13,,mould_away,BEER\n2027-03-13,2027-03-13,*,mould_away,BEER\n",
}
SITE = read(sent({f"{table}.csv": text for table, text in SITE_FILES.items()})).plant


def read_with(table, content, **answers):
    """The clean plant with other content for one table: text, bytes, or files by name."""
    files = content if isinstance(content, dict) else {f"{table}.csv": content}
    return read(sent(clean_files(table) | files), conventions=Conventions(**answers))


def refusal(action, *args, **more):
    with pytest.raises(InputError) as error:
        action(*args, **more)
    return error.value.problems


def places(problems):
    return [(each.code, each.row, each.column, each.value) for each in problems]


def codes(problems):
    return [each.code for each in problems]


def typed_rows(text):
    """A clean table's cells as a spreadsheet would hold them."""

    def typed(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return date.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None

    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def xlsx(sheets, edit=None):
    """`sheets` maps names to rows or to CSV text. `edit` gets the openpyxl workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in typed_rows(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    if edit:
        edit(book)
    stored = io.BytesIO()
    book.save(stored)
    return stored.getvalue()


def zipped(files):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stored.getvalue()


def questions(files, base=STORED, answers=()):
    with pytest.raises(QuestionError) as error:
        read(sent(files), base, Conventions(answers=tuple(answers)))
    return error.value.questions


def answered(files, *choices, base=STORED):
    """Read the files, answering each question in turn. A choice is the question's code and an option's value."""
    answers = []
    for code, value in choices:
        question = questions(files, base, answers)[0]
        assert question.problem.code == code
        assert value in [option.value for option in question.options]
        for language in ("en", "pt-BR"):
            labels = (option.label for option in question.options)
            assert all(get_renderer(language).text("common.problem", each) for each in (question.problem, *labels))
        answers.append((question.key, value))
    reading = read(sent(files), base, Conventions(answers=tuple(answers)))
    assert all(get_renderer("pt-BR").text("common.problem", note) for note in reading.notes)
    return reading


def note_of(reading, code):
    (note,) = (each for each in reading.notes if each.code == code)
    return note


def read_as_is(sources, base=Draft(), **conventions):  # noqa: B008 (frozen)
    """Read figures that are chosen to test something else, and so need not make sense."""
    answers = ()
    while True:
        try:
            return read(sources, base, Conventions(**conventions, answers=answers))
        except QuestionError as error:
            if not {each.problem.code for each in error.questions} <= {"figures_out", "figure_wild", "stored_doubt"}:
                raise
            answers += tuple((each.key, each.options[-1].value) for each in error.questions)
