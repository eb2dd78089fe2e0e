"""The real `glassplan serve`, with its worker processes, from uploaded tables to a plan."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from benchmarks.synthetic import synthetic_plant
from tests.bot.slack.stand_ins import csvs
from tests.fake_slack import free_port
from tests.fake_slack.workspace import APP_TOKEN, BOT_TOKEN, SIGNING_SECRET
from tests.plants import enumerated_optimum, small_plant

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
PATIENCE = 300  # the first solve on a machine waits for the search to be compiled


@contextmanager
def serving(slack, folder, port=None):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("SLACK_", "GLASSPLAN_"))}
    settings = {"GLASSPLAN_DATA_DIR": str(folder / "data"), "GLASSPLAN_LOG_LEVEL": "DEBUG", "GLASSPLAN_WORKERS": "1"}
    environment, log = inherited | settings | slack.environment(port), folder / "log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "bot", "serve"]
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    try:
        slack.wait_until_listening(PATIENCE)
        yield
    finally:
        process.terminate()
        status = process.wait(60)
        print(log.read_text())
    assert status == 0
    assert [secret for secret in (BOT_TOKEN, APP_TOKEN, SIGNING_SECRET) if secret in log.read_text()] == []


def total(post):
    return float(re.search(r"^Total\s+([\d,.]+)$", post.words, re.MULTILINE)[1].replace(",", ""))


@pytest.mark.parametrize("way", ["socket", "http"])
def test_six_csvs_become_a_cost_table_and_a_chart(slack, tmp_path, way):
    tables = csvs(small_plant())
    assert len(tables) == 6
    with serving(slack, tmp_path, free_port() if way == "http" else None):
        assert slack.upload(tables).acked
        assert slack.press(slack.wait_for("Solve", PATIENCE), "Solve").acked
        plan = slack.wait_for("Total", PATIENCE)
        chart, workbook = (slack.wait_for(ending, PATIENCE, thread=plan.ts) for ending in (".png", ".xlsx"))
    assert total(plan) == pytest.approx(enumerated_optimum(small_plant()).total, abs=0.005)
    assert (chart.file["data"][:4], workbook.file["data"][:2]) == (b"\x89PNG", b"PK")
    assert (len(slack.posts), slack.refusals) == (4, [])


def test_a_month_comes_back_within_three_percent_of_its_reference_in_one_message_that_shows_progress(slack, tmp_path):
    reference = 386_485.08  # the best of two 60 s solves, which proved that no plan costs under 383,455
    with serving(slack, tmp_path):
        slack.upload(csvs(synthetic_plant("tight", days=31, seed=1)), "solve")
        plan = slack.wait_for("Total", PATIENCE)
    assert total(plan) <= 1.03 * reference
    assert any("Best so far" in words and "Cancel" in words for words in plan.earlier)
    assert slack.refusals == []
