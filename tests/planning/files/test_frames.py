import subprocess
import sys
from dataclasses import replace

import pytest

from planning.evaluate import evaluate
from planning.files import plan_frames
from tests.planning.files.uploads import clean_files
from tests.plants import plan_of, small_plant

PLAN = plan_of(M1="JAR BEER BEER BEER", M2="BEER BEER WINE WINE")
EVALUATION = evaluate(small_plant(), PLAN)


def test_runs_are_the_plan_s_and_end_with_their_machine():
    runs = plan_frames(EVALUATION)["runs"]
    listed = runs[["machine", "article", "first", "last", "days"]].itertuples(index=False, name=None)
    assert list(listed) == [(run.machine, run.article, run.first, run.last, run.days) for run in PLAN.runs()]
    assert runs["output"].sum() == pytest.approx(EVALUATION.output.sum())


def test_bottles_are_counted_only_where_the_weight_is_known():
    plant = small_plant()
    articles = tuple(replace(each, weight_g=200 if each.name == "JAR" else None) for each in plant.articles)
    runs = plan_frames(evaluate(replace(plant, articles=articles), PLAN))["runs"]
    assert runs["bottles"].dropna().tolist() == [round(EVALUATION.output[0, 0] * 5000)]


def test_each_article_s_stock_balances_even_if_it_is_never_made():
    balance = plan_frames(evaluate(small_plant(), plan_of(M1="JAR JAR JAR JAR", M2="BEER BEER BEER BEER")))["balance"]
    assert balance.eval("opening + output - demand").tolist() == pytest.approx(balance["closing"].tolist())
    assert balance.set_index("article")["output"]["WINE"] == 0


def test_reading_files_does_not_import_pandas(tmp_path):
    for name, text in clean_files().items():
        (tmp_path / name).write_text(text)
    script = "import sys; from planning import files; files.read_plant(sys.argv[1:]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 0
