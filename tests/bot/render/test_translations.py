"""Every sentence in the templates has one Portuguese translation, with the same values in it."""

import ast
import re
from collections import defaultdict

import pytest
from babel.messages import pofile
from jinja2 import Environment, nodes

from bot.resources import TEMPLATES

JINJA = Environment(extensions=["jinja2.ext.i18n"])
JINJA.policies["ext.i18n.trimmed"] = True
JINJA.newstyle_gettext = True
FILES = sorted(TEMPLATES.rglob("*.j2"))


def forms(text):
    return tuple(filter(None, text)) if isinstance(text, tuple | list) else (text,)


def sentences(path):
    return {forms(text) for _, _, text in JINJA.extract_translations(path.read_text(encoding="utf-8"))}


def slots(text):
    return set(re.findall(r"%\(\w+\)s|</?\w+>", text))


@pytest.fixture(scope="module")
def catalogue():
    found = defaultdict(set)
    for path in (TEMPLATES / "locale" / "pt_BR").glob("*.po"):
        with path.open("rb") as source:
            for entry in pofile.read_po(source, abort_invalid=True):
                if entry.id and not entry.fuzzy:
                    found[forms(entry.id)].add(forms(entry.string))
    return found


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(TEMPLATES)))
def test_every_sentence_is_translated_with_its_values(path, catalogue):
    assert sorted(sentences(path) - catalogue.keys()) == []
    for english in sentences(path):
        for translation in catalogue[english]:
            assert all(translation), english
            assert [slots(text) for text in translation] == [slots(text) for text in english], english


def bare_words(source):
    """The words outside tags that a template writes without gettext."""
    text = " ".join(each.data for each in JINJA.parse(source).find_all(nodes.TemplateData))
    return re.findall(r"[^\W\d]{2,}", re.sub(r"<code>.*?</code>|<[^>]*>|&#?\w+;", " ", text))


def test_no_template_writes_words_past_gettext():
    assert bare_words('<button command="show {{ n }}">Show {{ _("it") }}</button>') == ["Show"]
    assert {path.name: words for path in FILES if (words := bare_words(path.read_text("utf-8")))} == {}


def test_catalogues_agree_and_keep_no_unused_sentence(catalogue):
    assert {english: found for english, found in catalogue.items() if len(found) > 1} == {}
    assert sorted(catalogue.keys() - set().union(*map(sentences, FILES))) == []


def test_every_problem_code_has_its_wording():
    worded = re.findall(r"macro (\w+)\(p\)", "".join(path.read_text("utf-8") for path in TEMPLATES.glob("problems/*")))
    raised = {
        node.args[0].value
        for package in ("planning", "bot")
        for path in (TEMPLATES.parent / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Problem"
        if node.args and isinstance(node.args[0], ast.Constant)
    }
    assert sorted(raised - set(worded)) == []
    assert sorted(code for code in set(worded) if worded.count(code) > 1) == []
