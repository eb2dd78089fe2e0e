"""The manual's links, examples and list of public names hold."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from planning.rules.registry import CONSTRAINTS, COSTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs" / "command-line.md").read_text("utf-8")
PUBLIC = [
    (module, name)
    for module, names in re.findall(r"^\| `(planning\.\w+)` \| (.+) \|$", REFERENCE, re.MULTILINE)
    for name in re.findall(r"\w+", names)
]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text("utf-8")] == []


def test_the_manual_lists_every_rule_and_cost():
    pages = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("model.md", "site.md"))
    listed = re.findall(r"^\| `(\w+)` \|", pages, re.MULTILINE)
    assert sorted(listed) == sorted(rule.name for rule in CONSTRAINTS + COSTS), "give each a row in model.md or site.md"


def test_the_declared_names_exist():
    assert ("planning.engines", "solve") in PUBLIC
    assert [each for each in PUBLIC if not hasattr(import_module(each[0]), each[1])] == []


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_a_public_name_documents_its_parameters_and_members(module, name):
    public = getattr(import_module(module), name)
    text = public.__doc__ or ""
    assert text and not text.startswith(f"{name}(")  # a dataclass without a docstring is given its signature
    assert [each for each in inspect.signature(public).parameters if not re.search(rf"\b{each}:", text)] == []
    members = vars(public).items() if inspect.isclass(public) else ()
    routines = [(key, member) for key, member in members if hasattr(member, "__get__") and not key.startswith("_")]
    assert [key for key, member in routines if not member.__doc__] == []


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", REFERENCE, re.DOTALL)[1], {})
    assert "'lost_sales'" in capsys.readouterr().out
