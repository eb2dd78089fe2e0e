import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_planning_knows_nothing_of_slack_databases_or_wording():
    imported = {
        name.split(".")[0]
        for path in (ROOT / "planning").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in ([node.module or ""] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names])
    }
    assert "numpy" in imported
    assert imported.isdisjoint({"bot", "slack_bolt", "slack_sdk", "sqlalchemy", "jinja2", "matplotlib"})
