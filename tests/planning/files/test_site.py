"""A site's tables, columns and calendar rules: read, refused, updated in part, compared and exported."""

import random
from dataclasses import replace
from datetime import date

import pytest

from bot import codec
from bot.render.data_workbook import data_workbook
from bot.render.renderer import get_renderer
from planning.files import Draft, Source, canonical, changes, check, plan_csv, plant_csvs, read, read_plan, read_plant
from planning.plant import CalendarRule, ColourChangeRule, Demand, Furnace, Machine
from tests.planning.files.uploads import (
    CLEAN,
    PLANT,
    SITE,
    SITE_FILES,
    STORED,
    codes,
    places,
    read_as_is,
    refusal,
    sent,
)
from tests.plants import plan_of, random_site

START, END = date(2027, 3, 11), date(2027, 3, 14)
STORED_SITE = Draft.of(SITE)


def updated(base=STORED_SITE, **tables):
    return read(sent({f"{name}.csv": text for name, text in tables.items()}), base)


def worded(problems):
    assert all(get_renderer("pt-BR").text("common.problem", problem) for problem in problems)
    return " ".join(get_renderer().text("common.problem", problem) for problem in problems)


def test_the_clean_form_gives_exactly_its_figures():
    assert SITE.furnaces == (Furnace("F1", 130, 80, "flint"), Furnace("F2", 150))
    assert SITE.colour_changes == (
        ColourChangeRule("*", "*", "amber", 3),
        ColourChangeRule("F2", "amber", "green", 2, 900),
    )
    assert SITE.machines == (Machine("M1", "JAR", furnace="F1"), Machine("M2", "BEER", furnace="F2"))
    assert SITE.demand[1:] == (Demand(END, "BEER", 60, "firm"), Demand(END, "BEER", 45))
    assert SITE.calendar[0] == CalendarRule(date(2027, 3, 12), date(2027, 3, 13), "F2", "colour", colour="green")
    assert SITE.arrays.moulds_away[0].tolist() == [0, 0, 2, 0]
    assert (SITE.settings.furnace_t_per_day, SITE.settings.idle_cost, check(SITE)) == (0, 500, [])
    assert updated(Draft(), **SITE_FILES).notes == ()


def test_portuguese_files_in_any_case_read_as_the_clean_ones():
    files = {
        "a": "Artigo;Família;Cor;Estoque (t);Atraso (t);Jogos de moldes\nJAR;FOOD;flint;1250;0;1\n"
        "BEER;DRINK;amber;50,5;0;2\nWINE;DRINK;green;0;20;\n",
        "b": "Máquina;Forno;Artigo montado\nM1;f1;JAR\nM2;f2;BEER\n",
        "c": "Forno;Capacidade (t/dia);Extração mínima (kg/dia);Cor atual\nF1;130;80000;FLINT\nF2;150;-;\n",
        "d": "Forno;De;Para;Duração (h);Custo extra\ntodos;qualquer;Âmber;72;\nf2;Amber;Green;48;R$ 900,00\n",
        "e": "Data;Artigo;Cor;Demanda (t);Tipo\n11/03/2027;JAR;flint;1150;\n14/03/2027;BEER;amber;45;Pedido\n"
        "14/03/2027;BEER;amber;60;FIRME\n",
        "f": "De;Até;Forno;Regra;Valor\n12/03/2027;13/03/2027;f2;Cor;GREEN\n14/03/2027;14/03/2027;F1;parada;\n"
        + "13/03/2027;13/03/2027;;molde fora;beer\n" * 2,
    }
    assert (
        updated(Draft(), **files, **{name: SITE_FILES[name] for name in ("plant", "rates", "changeovers")}).plant
        == SITE
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_site_may_come_one_table_at_a_time_in_any_order(seed):
    draft = Draft()
    for table in random.Random(seed).sample(sorted(SITE_FILES), len(SITE_FILES)):
        draft = codec.load(Draft, codec.dump(updated(draft, **{table: SITE_FILES[table]}).draft))
    assert draft == STORED_SITE


@pytest.mark.parametrize("seed", range(12))
def test_an_export_of_a_site_loads_back_unchanged(seed):
    draft, language = Draft.of(random_site(seed)).ordered(), ("en", "pt-BR")[seed % 2]
    idle = tuple(replace(machine, days_idle=machine.days_idle or 1) for machine in draft.machines)
    draft = replace(draft, machines=idle)  # so that they may have any colours
    workbook = [Source("a.xlsx", data_workbook(draft, get_renderer(language)))] if seed < 2 else None
    assert read_as_is(workbook or plant_csvs(draft, language)).draft == draft
    assert [read([file], draft).draft for file in plant_csvs(draft, language)[-2:]] == [draft, draft]


def test_a_plant_without_site_rules_exports_none_of_them():
    files = {each.name: each.data.decode() for each in plant_csvs(PLANT)}
    assert list(files) == [f"{table}.csv" for table in (*CLEAN, "calendar")]
    assert not [word for word in ("colour", "idle", "kind", "repair", "firm") if word in "".join(files.values())]
    assert list(canonical(SITE))[-2:] == ["furnaces", "colour_changes"]
    assert [row["kind"] for row in canonical(SITE)["demand"]] == ["order", "firm", "order"]


REFUSED = [
    ("machines", "M2,F2", "M2,F3", "furnace_unknown", 3, "furnace", "F3"),
    ("machines", "M2,F2", "M2,", "furnace_needed", 3, "furnace", ""),
    ("furnaces", "F2,150", "F3,90,,\nF2,150", "furnace_unused", 3, "furnace", "F3"),
    ("furnaces", "130,80", "130,131", "min_pull_above_capacity", 2, "min_pull_t_per_day", "131"),
    ("furnaces", "F2,150,,", "F2,150,,\nf2,160,,", "rows_conflict", 4, "capacity_t_per_day", "160"),
    ("furnaces", "F2,150", "F2,", "cell_empty", 3, "capacity_t_per_day", ""),
    ("furnaces", "flint", "flimt", "colour_unknown", 2, "colour", "flimt"),
    ("articles", "FOOD,flint,1250,0,1", "FOOD,flint,1250,0,1\nPOT,FOOD,,0,0,", "colour_missing", 3, "colour", ""),
    ("colour_changes", "amber,green", "amber,blue", "colour_unknown", 3, "to_colour", "blue"),
    ("colour_changes", "F2,", "F9,", "furnace_unknown", 3, "furnace", "F9"),
    ("colour_changes", "green,2", "green,0", "number_zero", 3, "days", "0"),
    ("colour_changes", "green,2", "green,2.5", "number_not_whole", 3, "days", "2.5"),
    ("colour_changes", "green,2", "green,72", "number_too_large", 3, "days", "72"),
    ("calendar", "colour,green", "colour,gren", "colour_unknown", 2, "value", "gren"),
    ("calendar", "F2,colour", ",colour", "cell_empty", 2, "machine", ""),
    ("calendar", "F1,down", "F7,down", "machine_or_furnace_unknown", 3, "machine", "F7"),
    ("calendar", "F1,down,", "F1,pin,WINE", "pinned_without_rate", 3, "value", "WINE"),
    ("calendar", "*,mould_away,BEER", "*,mould_away,BEAR", "article_unknown", 5, "value", "BEAR"),
    ("demand", "firm", "frim", "kind_unknown", 4, "kind", "frim"),
    ("demand", "order", "Palpite", "kind_unknown", 3, "kind", "Palpite"),
]


@pytest.mark.parametrize(("table", "old", "new", "code", "row", "column", "value"), REFUSED)
def test_a_fault_is_refused_at_its_cell(table, old, new, code, row, column, value):
    problems = refusal(updated, Draft(), **SITE_FILES | {table: SITE_FILES[table].replace(old, new)})
    assert places(problems) == [(code, row, column, value)]
    assert worded(problems)


def test_a_furnace_may_not_have_a_machine_s_name():
    problems = refusal(updated, Draft(), **{name: text.replace("F2", "m1") for name, text in SITE_FILES.items()})
    assert codes(problems) == ["furnace_is_machine"]


def test_working_machines_of_one_furnace_must_have_one_colour():
    files = CLEAN | {"articles": SITE_FILES["articles"]}
    assert "M2 has an article in amber and M1 one in flint" in worded(refusal(updated, Draft(), **files))
    idle = updated(Draft(), **files | {"machines": "machine,article,days_idle\nM1,JAR,3\nM2,BEER,"})
    assert idle.plant.arrays.colours[idle.plant.arrays.opening_colour[0]] == "amber"
    assert "No furnace may change to green" in worded(idle.notes)


def test_a_site_without_its_furnaces_is_not_complete(tmp_path):
    files = {name: text for name, text in SITE_FILES.items() if name != "furnaces"}
    assert updated(Draft(), **files).draft.missing == ("furnaces",)
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert "“furnaces” is missing" in worded(refusal(read_plant, [tmp_path]))
    assert codes(refusal(updated, Draft(), **CLEAN | {"plant": SITE_FILES["plant"]})) == ["setting_missing"]


def test_a_furnace_column_without_the_table_is_planned_as_one_furnace_with_a_warning():
    reading = updated(STORED, machines=SITE_FILES["machines"])
    assert (codes(reading.notes), reading.plant.arrays.capacity.shape) == (["furnaces_as_one"], (1, 4))
    assert codes(updated(reading.draft, furnaces=SITE_FILES["furnaces"].replace("flint", "")).notes) == [
        "capacity_not_used"
    ]


def test_a_partial_table_keeps_the_other_furnaces_and_columns():
    base = replace(STORED_SITE, furnaces=(Furnace("F1", 130, 80, "flint", 9), SITE.furnaces[1]))
    assert updated(base, furnaces="furnace,capacity\nf1,140").draft.furnaces == (
        Furnace("F1", 140, 80, "flint", 9),
        SITE.furnaces[1],
    )
    reading = updated(base, furnaces="furnace,colour\nF1,amber")
    assert reading.draft.furnaces[0] == Furnace("F1", 130, 80, "amber")
    assert codes(reading.notes) == ["columns_kept", "rows_kept", "other_colour_mounted", "colours_out_of_reach"]
    assert updated(machines="machine,article\nM2,WINE").draft.machines[1] == Machine("M2", "WINE", furnace="F2")
    assert updated(articles="article,stock_t\nJAR,1250").draft == STORED_SITE


def test_a_whole_plant_says_that_it_drops_the_site_s_tables():
    reading = updated(**CLEAN)
    assert (reading.draft, codes(reading.notes)) == (STORED, ["calendar_dropped", "tables_dropped"])


@pytest.mark.parametrize("header", ["type", "Tipo", "Tipo de pedido"])
def test_a_type_column_with_other_values_is_passed_over(header):
    rows = f"date,article,demand_t,{header}\n2027-03-11,JAR,5,firme\n2027-03-12,JAR,6,{{}}\n"
    reading = updated(demand=rows.format("Exportação"))
    assert ([row.kind for row in reading.draft.demand], places(reading.notes)) == (
        ["order", "order"],
        [("choices_not_read", 3, header, "Exportação")],
    )
    assert [row.kind for row in updated(demand=rows.format("normal")).draft.demand] == ["firm", "order"]


def test_firm_orders_come_from_a_matrix_and_from_a_file_of_their_own():
    matrix = "article,kind,2027-03-11,2027-03-14\nJAR,,1150,\nBEER,firm,,60\nBEER,,,45\n"
    assert updated(demand=matrix).draft == STORED_SITE
    orders, _, firm = SITE_FILES["demand"].partition("order\n")
    assert updated(orders=orders, firm=f"date,article,demand_t,kind\n{firm}").draft == STORED_SITE


def test_colour_changes_come_from_a_matrix():
    reading = updated(**{"Trocas de cor": "De/Para;flint;amber\nflint;0;2\namber;5;-\ngreen;;3\n"})
    found = [(each.from_colour, each.to_colour, each.days) for each in reading.draft.colour_changes]
    assert found == [("amber", "flint", 5), ("flint", "amber", 2), ("green", "amber", 3)]
    assert (reading.draft.changeovers, codes(reading.notes)[0]) == (SITE.changeovers, "furnace_assumed")


@pytest.mark.parametrize(
    "text", ["from,to,days\n2027-03-11,2027-03-12,2", "date,machine,furnace,colour\n2027-03-11,M1,F1,flint"]
)
def test_a_sheet_that_only_shares_some_words_with_a_site_s_table_is_passed_over(text):
    reading = updated(Draft(), **CLEAN, other=text)
    assert (reading.draft, codes(reading.notes)) == (STORED, ["sheet_passed_over"])


def test_a_dash_for_the_idle_cost_does_not_allow_idling():
    assert updated(plant="setting,value\nidle_cost,-").plant.settings.idle_cost is None


def test_a_changeover_of_over_a_day_is_read():
    reading = updated(changeovers=CLEAN["changeovers"].replace("1.5,3", "18,24"))
    assert max(rule.warmup_h for rule in reading.draft.changeovers) == 24


IDLE_PLAN = plan_of(START, M1="JAR JAR* JAR* BEER", M2="BEER* BEER WINE WINE")


@pytest.mark.parametrize(
    "text",
    [
        plan_csv(IDLE_PLAN).decode(),
        "Forno;Máquina;Artigo;De;Até;Estado\nF1;M1;JAR;11/03/2027;11/03/2027;\nF1;M1;JAR;12/03/2027;13/03/2027;Ociosa\n"
        "F1;M1;BEER;14/03/2027;14/03/2027;\nF2;M2;BEER;11/03/2027;11/03/2027;ociosa\n"
        "F2;M2;BEER;12/03/2027;12/03/2027;produzindo\nF2;M2;WINE;13/03/2027;14/03/2027;\n",
        "machine,2027-03-11,2027-03-12,2027-03-13,2027-03-14\nM1,JAR,idle,Idle,BEER\nM2,idle,BEER,WINE,WINE\n",
    ],
)
def test_a_plan_s_idle_days_are_read(text):
    assert read_plan(Source("a.csv", text.encode()), SITE) == IDLE_PLAN


def test_a_plan_has_a_state_column_only_for_idle_days_and_refuses_other_states():
    assert plan_csv(plan_of(START, M1="JAR")) == b"date,machine,article\n2027-03-11,M1,JAR\n"
    problems = refusal(read_plan, Source("a.csv", plan_csv(IDLE_PLAN).replace(b"idle", b"down", 1)), SITE)
    assert "is not a machine's state" in worded(problems)


def test_differences_tell_firm_orders_and_equal_mould_rows_apart():
    after = updated(
        demand=SITE_FILES["demand"].replace("60,firm", "70,firm"),
        calendar=SITE_FILES["calendar"].replace("2027-03-13,2027-03-13,,mould_away,BEER\n", ""),
        colour_changes=SITE_FILES["colour_changes"].replace("green,2", "green,4"),
    ).draft
    text = " ".join(get_renderer().text("upload.table_change", each) for each in changes(STORED_SITE, after))
    for words in (
        "BEER firm · Demand: 60",
        "a mould set of BEER away",
        "F2, amber → green · Colour change time: 2 days",
    ):
        assert words in text
    assert [each.table for each in changes(STORED, STORED_SITE)][-2:] == ["furnaces", "colour_changes"]
