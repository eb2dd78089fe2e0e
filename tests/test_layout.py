"""What import-linter cannot see of the code's layout. Its contracts, in pyproject.toml, hold the layers."""

import ast
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]


@cache
def imports_and_classes(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.ClassDef)]


def nodes_in(*packages):
    for package in packages:
        for path in (ROOT / package).rglob("*.py"):
            for node in imports_and_classes(path):
                yield path.relative_to(ROOT).as_posix(), node


def test_planning_knows_nothing_of_slack_databases_or_wording():
    imported = {
        name.split(".")[0]
        for _, node in nodes_in("planning")
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in ([node.module or ""] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names])
    }
    assert "numpy" in imported
    assert imported.isdisjoint({"bot", "slack_bolt", "slack_sdk", "sqlalchemy", "jinja2", "matplotlib"})


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for path, node in nodes_in("planning", "bot"):
        if isinstance(node, ast.ClassDef):
            places[node.name.lstrip("_")].append(path)
    assert places["Plant"] == ["planning/plant.py"]
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_the_evaluator_judges_a_plan_without_loading_a_solver():
    script = """
import sys
from planning.evaluate import evaluate
from planning.plan import running_on
from tests.plants import small_plant

assert evaluate(small_plant(), running_on(small_plant())).total > 0
print(*sorted({"planning.engines", "pulp", "highspy", "numba"} & set(sys.modules)), end="")
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == ""
