"""What cannot be read for certain is refused, at its cell."""

import re
from pathlib import Path

import pytest

from bot.render.renderer import get_renderer
from bot.resources import TEMPLATES
from planning import files, validation
from planning.files import read, read_plant
from tests.planning.files.uploads import (
    CLEAN,
    PLANT,
    STORED,
    clean_files,
    codes,
    places,
    read_as_is,
    read_with,
    refusal,
    sent,
)

CALENDAR = "from,to,machine,rule,value\n"
# table, text to replace, its replacement → code, row, column, value
FAULTS = [
    ("demand", "JAR", "JRA", "article_unknown", 2, "article", "JRA"),
    ("demand", "JAR", "", "cell_empty", 2, "article", ""),
    ("demand", "1150", "", "cell_empty", 2, "demand_t", ""),
    ("demand", "1150", "11O", "not_a_number", 2, "demand_t", "11O"),
    ("demand", "1150", "1.2.3", "not_a_number", 2, "demand_t", "1.2.3"),
    ("demand", "1150", "12 34", "not_a_number", 2, "demand_t", "12 34"),
    ("demand", "1150", "100-200", "not_a_number", 2, "demand_t", "100-200"),
    ("demand", "1150", "NaN", "not_a_number", 2, "demand_t", "NaN"),
    ("demand", "1150", "inf", "not_a_number", 2, "demand_t", "inf"),
    ("demand", "1150", "1e999", "number_too_large", 2, "demand_t", "1e999"),
    ("demand", "1150", "-5", "number_negative", 2, "demand_t", "-5"),
    ("demand", "1150", "(5)", "number_negative", 2, "demand_t", "(5)"),
    ("demand", "1150", "5-", "number_negative", 2, "demand_t", "5-"),
    ("demand", "1150", "5%", "unit_unknown", 2, "demand_t", "5%"),
    ("demand", "1150", "R$ 5", "unit_unknown", 2, "demand_t", "R$ 5"),
    ("demand", "1150", "#REF!", "cell_error", 2, "demand_t", "#REF!"),
    ("demand", "WINE", "#N/D", "cell_error", 5, "article", "#N/D"),
    ("demand", "60", "#REF!", "cell_error", 5, "demand_t", "#REF!"),
    ("demand", "1150", "=B2*2", "cell_uncomputed", 2, "demand_t", "=B2*2"),
    ("demand", "200.5", "200,5", "row_too_long", 3, "demand_t", "200,5"),
    ("demand", "2027-03-12", "2027-02-30", "not_a_date", 3, "date", "2027-02-30"),
    ("demand", "2027-03-12", "12", "not_a_date", 3, "date", "12"),
    ("demand", "WINE,60\n", "WINE,60\nTotal,,1456.5\n", "total_wrong", 6, "demand_t", "1456.5"),
    ("demand", "WINE,60\n", "WINE,60\n,,77\n", "row_unnamed", 6, "demand_t", "77"),
    ("demand", "demand_t", "demand (boxes)", "unit_unknown", 1, "demand (boxes)", "demand (boxes)"),
    ("demand", "demand_t", "demand (mil)", "unit_unknown", 1, "demand (mil)", "demand (mil)"),
    ("demand", "demand_t", "demnad", "column_which", 1, "", ""),
    ("demand", ",BEER,45", ',"BEER,45', "file_open_quote", 4, "", ""),
    ("articles", "stock_t", "stok_t", "column_which", 1, "", ""),
    ("articles", "backlog_t", "backlg", "column_missing", 1, "backlg", "backlg"),
    ("articles", "weight_g", "Stock_T", "column_twice", 1, "Stock_T", "Stock_T"),
    ("articles", "20,500\n", "20,500\njar,FOOD,,,210\n", "rows_conflict", 5, "weight_g", "210"),
    ("articles", "20,500\n", "20,500\n*,,0,0,100\n", "name_taken", 5, "article", "*"),
    ("articles", "0,200", "0,0", "number_zero", 2, "weight_g", "0"),
    ("machines", "M1,JAR", "M1,WINE", "mounted_without_rate", 2, "article", "WINE"),
    ("machines", "M2,BEER", "M2,BEER\nm2,WINE", "rows_conflict", 4, "article", "WINE"),
    ("rates", "108,97.2", "97.2,108", "good_above_pull", 3, "good_t_per_day", "108"),
    ("rates", "108,97.2", "108,", "cell_empty", 3, "good_t_per_day", ""),
    ("rates", "M1,BEER", "M7,BEER", "machine_unknown", 3, "machine", "M7"),
    ("rates", "good_t_per_day", "bons", "column_which", 1, "", ""),
    ("changeovers", "M1,BEER,JAR,2,3\n", "", "changeover_uncovered", None, "", ""),
    ("changeovers", "1.5,3", "90,2.5", "changeover_too_long", 2, "setup_h", "90"),
    ("changeovers", "2.5,4\n", "2.5,4\n*,DRINKS,*,1,1\n", "article_or_family_unknown", 6, "from_article", "DRINKS"),
    ("plant", "days,4", "days,4.5", "number_not_whole", 4, "value", "4.5"),
    ("plant", "days,4", "days,0", "number_zero", 4, "value", "0"),
    ("plant", "days,4", "days,5000", "over_limit", None, "", ""),
    ("plant", "days,4", "days,", "setting_missing", 4, "value", ""),
    ("plant", "days,4", "days,4\nDias,5", "rows_conflict", 5, "value", "5"),
    ("plant", "0.03", "3", "share_above_one", 11, "value", "3"),
    ("plant", "holding_cost", "holding cost (R$/t/month)", "unit_unknown", 8, "value", "1.5"),
    ("plant", "days,4", "days,4\nchangeover_weekdays,1-5", "not_weekdays", 5, "value", "1-5"),
    ("plant", "2027-03-11", "11 Mar", "year_unknown", 3, "value", "11 Mar"),
    ("calendar", "", "2027-03-11,2027-03-12,M1,pin,WINE", "pinned_without_rate", 2, "value", "WINE"),
    ("calendar", "", "2027-03-11,2027-03-12,*,pin,JAR", "pinned_without_rate", 2, "value", "JAR"),
    ("calendar", "", "2027-03-12,2027-03-11,M1,down,", "ends_before_start", 2, "to", "2027-03-11"),
    ("calendar", "", "2027-03-11,2027-03-12,,down,", "cell_empty", 2, "machine", ""),
    ("calendar", "", "2027-03-11,2027-03-12,*,furnace,", "cell_empty", 2, "value", ""),
    ("calendar", "", "2027-03-11,2027-03-12,M1,holiday,", "rule_unknown", 2, "rule", "holiday"),
]


@pytest.mark.parametrize(("table", "old", "new", "place"), [(*row[:3], row[3:]) for row in FAULTS])
def test_a_fault_is_reported_once_at_its_place_in_both_languages(table, old, new, place):
    text = CALENDAR + new if table == "calendar" else CLEAN[table].replace(old, new)
    problems = refusal(read_as_is, sent(clean_files() | {f"{table}.csv": text}))
    assert places(problems) == [place]
    assert problems[0].file == f"{table}.csv"
    english, portuguese = (get_renderer(language).text("common.problem", problems[0]) for language in ("en", "pt-BR"))
    assert english.startswith(f"{table}.csv") and english != portuguese


def test_all_problems_come_at_once_with_suggestions():
    upload = clean_files()
    upload["demand.csv"] = CLEAN["demand"].replace("BEER,45", "BEAR,-45").replace("2027-03-11", "soon")
    upload["rates.csv"] = CLEAN["rates"].replace("144", "14")
    upload["plant.csv"] = CLEAN["plant"].replace("storage_t", "storge")
    problems = refusal(read, sent(upload))
    assert sorted(codes(problems)) == [
        "article_unknown",
        "good_above_pull",
        "not_a_date",
        "number_negative",
        "setting_missing",
        "setting_unknown",
    ]
    assert {each.value: each.suggestions for each in problems if each.suggestions} == {
        "BEAR": ("BEER",),
        "storge": ("storage_t",),
    }


def test_a_decimal_comma_between_commas_cannot_shift_a_row_into_an_empty_last_cell():
    text = "article,stock_t,backlog_t\nJAR,1250,\nBEER,50,5,\nWINE,0,20\n"
    assert places(refusal(read_with, "articles", text)) == [("row_too_long", 3, "stock_t", "50,5")]


def test_a_mistyped_date_above_a_matrix_column_does_not_lose_that_column():
    text = "article,2027-03-11,2027-13-12,2027-03-14\nJAR,1150,1\nBEER,,200.5,45\n"
    assert places(refusal(read_with, "demand", text)) == [("not_a_date", 1, "2027-13-12", "2027-13-12")]


def test_a_wrong_total_column_is_refused():
    text = "article,2027-03-11,2027-03-12,Total\nJAR,100,20,121\n"
    (problem,) = refusal(read_with, "demand", text)
    assert (problem.code, problem.row, problem.column, problem.details) == ("total_wrong", 2, "Total", {"sum": 120})


def test_a_unit_column_may_not_contradict_the_header():
    assert codes(refusal(read_with, "demand", "date,article,demand_t,unit\n2027-03-11,JAR,5,kg\n")) == [
        "units_conflict"
    ]


def test_a_clock_time_under_minutes_is_not_guessed():
    text = CLEAN["changeovers"].replace("setup_h", "T1 (min)").replace("1.5", "1:30")
    assert codes(refusal(read_with, "changeovers", text)) == ["clock_in_minutes"]


def test_bottles_need_a_weight():
    upload = clean_files() | {"demand.csv": "date,article,bottles\n2027-03-11,JAR,5000\n"}
    upload["articles.csv"] = CLEAN["articles"].replace(",200", ",")
    assert places(refusal(read, sent(upload))) == [("weight_missing", 2, "bottles", "5000")]


def test_two_versions_of_the_demand_are_not_added_up():
    two = {"demand.csv": CLEAN["demand"], "demand (1).csv": CLEAN["demand"].replace("1150", "1200")}
    assert set(codes(refusal(read_with, "demand", two))) == {"demand_overlaps"}


def test_a_file_attached_twice_counts_once():
    reading = read_with("demand", {"demand.csv": CLEAN["demand"], "demand (1).csv": CLEAN["demand"]})
    assert (reading.plant, codes(reading.notes)) == (PLANT, ["file_repeated"])


def test_a_table_with_no_header_is_not_passed_over():
    assert codes(refusal(read_with, "demand", CLEAN["demand"].partition("\n")[2])) == ["header_not_found"]


def test_missing_tables_and_files_are_named(tmp_path):
    (tmp_path / "demand.csv").write_text(CLEAN["demand"])
    (tmp_path / "plant.csv").write_text(CLEAN["plant"])
    missing = [each.details["table"] for each in refusal(read_plant, [tmp_path])]
    assert missing == ["articles", "machines", "rates", "changeovers"]
    assert codes(refusal(read_plant, [tmp_path / "nothing"])) == ["file_not_found"]


def test_every_wording_is_used_and_every_code_is_worded():
    """Most codes reach `Problem` through a variable, where the test of the translations cannot see them."""
    paths = [path for package in (files, validation) for path in Path(package.__file__).parent.rglob("*.py")]
    source = "".join(path.read_text("utf-8") for path in paths)
    wording = "".join(
        (TEMPLATES / "problems" / f"{name}.j2").read_text("utf-8") for name in ("files", "cells", "tables", "site")
    )
    worded = set(re.findall(r"macro (\w+)\(p\)", wording))
    raised = set(re.findall(r'(?:BadCellError|\.problem|\.note|_unknown|\.rate)\(\s*"(\w+)"', source))
    everywhere = "".join(path.read_text("utf-8") for path in (TEMPLATES / "problems").glob("*.j2"))
    assert raised <= set(re.findall(r"macro (\w+)\(p\)", everywhere))
    assert {code for code in worded if f'"{code}"' not in source} == {"decimal_ambiguous", "dates_ambiguous"}


@pytest.mark.parametrize("table", ["plant", "articles", "machines", "rates"])
def test_a_header_alone_is_no_update(table):
    assert "table_empty" in codes(refusal(read, sent({"x.csv": CLEAN[table].partition("\n")[0]}), STORED))
