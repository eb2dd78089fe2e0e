"""Tables that come one at a time, and what each leaves of the stored plant."""

import random
from dataclasses import replace
from datetime import date

import pytest

from bot import codec
from planning.files import Draft, canonical, changes, check, plant_csvs, read, read_plant
from planning.plant import Article, CalendarRule, ChangeoverRule, Machine, Rate
from tests.planning.files.uploads import CLEAN, PLANT, STORED, clean_files, codes, places, refusal, sent

BEER, JAR, WINE = PLANT.articles
STOP = CalendarRule(date(2027, 3, 12), date(2027, 3, 13), "M1", "down")


def updated(base=STORED, **tables):
    return read(sent({f"{name}.csv": text for name, text in tables.items()}), base)


def test_the_clean_form_gives_exactly_its_figures():
    assert Article("JAR", 1250, 0, "FOOD", 200) == JAR
    assert PLANT.rates[0] == Rate("M1", "BEER", 108, 97.2)
    assert PLANT.changeovers[1] == ChangeoverRule("M1", "JAR", "BEER", 1.5, 3)
    assert (PLANT.settings.holding_cost, PLANT.settings.pull_step_t, PLANT.dates[-1]) == (1.5, 10, date(2027, 3, 14))
    assert PLANT.arrays.demand.tolist() == [[0, 200.5, 0, 45], [1150, 0, 0, 0], [0, 0, 0, 60]]


BRAZILIAN = {
    "Fábrica": "Parâmetro;Valor\nMoeda;R$\nData de início;11/03/2027\nDias;4\nCapacidade do forno (t/dia);260\n"
    "Capacidade de armazenagem (t);2.000\nCusto de fusão;R$ 600,00\nCusto de estoque;R$ 1,50\nCusto de atraso;R$ 5,00\n"
    "Custo de venda perdida;R$ 900,00\nPerda por degrau;3%\n",
    "Artigos": "Artigo;Família;Estoque (t);Atraso (t);Peso (g)\nJAR;FOOD;1.250;-;200\nBEER;DRINK;50,5;-;250\n"
    "WINE;DRINK;-;20;500\n;;;;\n",
    "Máquinas": "Máquina;Artigo montado\nM1;JAR\nM2;BEER\n",
    "Taxas": "Máquina;Artigo;Extração (t/dia);Rendimento\nM1;JAR;115,2;90%\nM1;BEER;108;90%\nM2;BEER;144;80%\n"
    "M2;WINE;129,6;90%\n",
    "Trocas": "Máquina;De;Para;T1 (min);T2 (h)\nM1;JAR;BEER;90;3:00\nM1;BEER;JAR;120;3:00\nM2;BEER;WINE;120;4:00\n"
    "M2;WINE;BEER;150;4:00\n",
    "Demanda": "Demanda de março (kg)\n\nArtigo;11/03/2027;12/03/2027;14/03/2027;Total\nJAR;1.150.000;-;-;1.150.000\n"
    "BEER;-;200.500;45.000;245.500\nWINE;-;-;60.000;60.000\n",
}


def test_the_brazilian_case_reads_as_the_clean_one(tmp_path):
    for name, text in BRAZILIAN.items():
        (tmp_path / f"{name}.csv").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    assert canonical(read_plant([tmp_path]).plant) == canonical(PLANT)


@pytest.mark.parametrize("seed", range(12))
def test_tables_may_come_in_any_order_and_be_stored_between(seed):
    tables = CLEAN | {
        "rates": "machine,article,sections,per_section_per_min,efficiency,pull_t_per_day\nm1,jar,10,40,0.9\n"
        "M1,Beer,,,0.9,108\nm2,BEER,8,50,0.8\nM2,wine,12,15,0.9\n",
        "demand": "date,article,quantity,unit\n2027-03-11,jar,5750000,bottles\n2027-03-12,Beer,200.5,t\n"
        "2027-03-14,beer,45,t\n2027-03-14,WINE,120000,bottles\n",
        "changeovers": CLEAN["changeovers"].lower(),
        "machines": "machine,article\nM1,Jar\nM2,beer\n",
    }
    draft, order = Draft(), random.Random(seed).sample(sorted(tables), 6)
    for count, table in enumerate(order, start=1):
        draft = codec.load(Draft, codec.dump(updated(draft, **{table: tables[table]}).draft))
        assert set(draft.missing) == set(order[count:])
    assert draft == STORED


def test_every_plant_rule_is_read():
    plant = updated(
        plant="Parâmetro;Valor\nDias de troca;seg a qua, sáb\nCampanha mínima;2\nsafety_stock_cost;7\nfrozen_days;0\n"
        "Custo de replanejamento;R$ 1.500,00\nname;Forno 2",
        articles="article,mould_sets,min_run_days,safety_stock_t,holding_cost,backlog_cost,lost_sale_cost\n"
        "JAR,1,3,40,0,8,700\nBEER,,-,,-,,\nWINE",
        machines="machine,article,days_running\nM1,JAR,2\nM2,BEER,",
        calendar="De;Até;Máquina;Regra;Valor\n12/03/2027;13/03/2027;m1;Parada;\n"
        "14/03/2027;14/03/2027;todas;sem troca;\n"
        "11/03/2027;11/03/2027;M2;pin;beer\n12/03/2027;12/03/2027;;forno;240,5",
    ).plant
    assert plant.settings == replace(
        PLANT.settings,
        changeover_weekdays=(0, 1, 2, 5),
        min_run_days=2,
        safety_stock_cost=7,
        frozen_days=0,
        replan_cost=1500,
        name="Forno 2",
    )
    assert plant.articles == (BEER, Article("JAR", 1250, 0, "FOOD", 200, 1, 3, 40, 0, 8, 700), WINE)
    assert plant.machines == (Machine("M1", "JAR", 2), Machine("M2", "BEER"))
    assert plant.calendar == (
        CalendarRule(date(2027, 3, 11), date(2027, 3, 11), "M2", "pin", "BEER"),
        CalendarRule(date(2027, 3, 12), date(2027, 3, 12), "*", "furnace", tonnes=240.5),
        STOP,
        CalendarRule(date(2027, 3, 14), date(2027, 3, 14), "*", "no_changeover"),
    )


def test_a_stock_count_changes_only_the_stock_that_it_lists():
    reading = updated(articles="article,stock_t\njar,7\nBEER,\n")
    assert reading.draft == replace(STORED, articles=(replace(BEER, stock_t=0), replace(JAR, stock_t=7), WINE))
    assert codes(reading.notes) == ["empty_as_zero", "columns_kept", "rows_kept"]
    assert reading.tables[0].names == ("JAR", "BEER")


def test_a_misspelt_name_in_a_stock_count_is_no_new_article():
    problems = refusal(updated, articles="article,stock_t\nJARR,7\nBEER,1\nWINE,2")
    assert [(each.code, each.suggestions) for each in problems] == [("article_unknown", ("JAR",))]


def test_a_full_articles_table_cannot_drop_what_stored_tables_use():
    problems = refusal(updated, articles=CLEAN["articles"].replace("WINE,DRINK,0,20,500\n", ""))
    assert {(each.code, each.details["table"]) for each in problems} == {
        ("stored_conflict", table) for table in ("rates", "changeovers", "demand")
    }


def test_one_machine_can_be_updated_alone():
    base = replace(STORED, machines=(Machine("M1", "JAR", 4), Machine("M2", "BEER", 5)))
    machines = updated(base, machines="machine,article\nM2,WINE").draft.machines
    assert machines == (Machine("M1", "JAR", 4), Machine("M2", "WINE"))


def test_a_whole_plant_owes_nothing_to_the_stored_one():
    base = replace(STORED, calendar=(STOP,), articles=(replace(BEER, mould_sets=1), JAR, WINE))
    reading = read(sent(clean_files()), base)
    assert (reading.draft, codes(reading.notes)) == (STORED, ["calendar_dropped"])
    assert updated(base, demand=CLEAN["demand"]).draft == base
    assert read(sent(clean_files()), Draft(calendar=(STOP,))).draft.calendar == (STOP,)


def test_equally_specific_changeovers_that_disagree_are_a_warning():
    rows = "machine,from_article,to_article,setup_h,warmup_h\n*,*,*,1,1\n*,JAR,*,2,2\n*,*,BEER,{},2\n"
    (note,) = updated(changeovers=rows.format(3)).notes
    assert (note.code, note.row, note.details) == ("changeovers_tie", 4, {"used": "* → BEER", "other": "JAR → *"})
    assert updated(changeovers=rows.format(2)).notes == ()


def test_a_lone_matrix_says_what_it_was_taken_for():
    reading = updated(changeovers="from/to,FOOD,DRINK\nFOOD,1,2\nDRINK,3,4\n")
    assert codes(reading.notes) == ["machine_assumed", "matrix_read_as_setup", "warmup_assumed"]
    assert ChangeoverRule("*", "DRINK", "DRINK", 4, 0) in reading.draft.changeovers


def test_a_unit_in_a_title_that_cannot_be_converted_is_refused():
    problems = refusal(updated, demand="Demanda (caixas)\narticle,2027-03-11,2027-03-12\nJAR,5,6\n")
    assert places(problems) == [("unit_unknown", 2, "", "")]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"settings": replace(PLANT.settings, storage_t=-1)}, "number_negative"),
        ({"settings": replace(PLANT.settings, pull_step_t=0)}, "number_zero"),
        ({"settings": replace(PLANT.settings, melt_cost=float("nan"))}, "number_too_large"),
        ({"calendar": (replace(STOP, rule="pin", article="WINE"),)}, "pinned_without_rate"),
        ({"rates": (*PLANT.rates, Rate("M1", "WINE", 100, 90))}, "changeover_uncovered"),
    ],
)
def test_a_plant_changed_in_memory_gets_the_same_checks(change, code):
    assert check(PLANT) == []
    assert set(codes(check(replace(PLANT, **change)))) == {code}


def test_changes_name_the_rows_and_the_tonnes():
    after = updated(demand=CLEAN["demand"].replace("45", "55").replace("2027-03-14,WINE", "2027-03-13,WINE")).draft
    (change,) = changes(STORED, after)
    assert (change.added, change.removed) == (((date(2027, 3, 13), "WINE"),), ((date(2027, 3, 14), "WINE"),))
    assert [(each.before, each.after) for each in change.changed] == [(45, 55)]
    assert change.tonnes == (1455.5, 1465.5)
    assert changes(STORED, STORED) == []


def test_a_lone_path_is_read_like_a_list_of_one(tmp_path):
    for source in plant_csvs(PLANT):
        (tmp_path / source.name).write_bytes(source.data)
    assert read_plant(str(tmp_path)).plant == read_plant(tmp_path).plant == read_plant([tmp_path]).plant
