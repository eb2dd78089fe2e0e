"""Filling in the templates, in one language and currency.

`templates/NAME.j2` holds Jinja macros, which are called as `NAME.macro`. Their sentences are English and go through
gettext, and the catalogues in `templates/locale/` translate them.
"""

from __future__ import annotations

import copy
import gettext
import io
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any

from babel import Locale, dates, lists, numbers
from babel.messages import mofile, pofile
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from bot.message import Message
from bot.render.markup import parse
from bot.render.plain import plain_text
from bot.render.units import CountingUnit
from bot.resources import TEMPLATES
from planning import events, fields
from planning.arrays import TOLERANCE_T
from planning.beyond import beyond
from planning.plant import Article
from planning.problems import Problem

LOCALES = {"en": "en", "pt-BR": "pt_BR"}
_FILTERS = ("number", "money", "percent", "day", "weekday", "date", "moment", "listing")
_UNIT_FILTERS = ("tonnes", "total", "figure", "unit_name")

_speaker: ContextVar[Renderer] = ContextVar("speaker")
"""The renderer whose message is being written. Those that differ only in their unit share their compiled templates."""


class _CompiledTemplates(BytecodeCache):
    """Keeps each template's code for all languages and currencies, as compiling takes far longer than an answer."""

    def __init__(self) -> None:
        self._code: dict[str, Any] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get(bucket.key)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.code


_COMPILED = _CompiledTemplates()


class Renderer:
    """Renders template macros, and formats numbers and dates for its locale.

    The formatting methods are also Jinja filters of the same names. Get an instance from `get_renderer`, so that the
    templates are compiled only once.
    """

    def __init__(self, language: str, currency: str) -> None:
        self.language, self.currency = language, currency
        self.locale, self.unit = Locale.parse(LOCALES[language]), CountingUnit()
        self._jinja = Environment(
            loader=FileSystemLoader(TEMPLATES),
            extensions=["jinja2.ext.i18n"],
            autoescape=True,
            undefined=StrictUndefined,
            auto_reload=False,
            bytecode_cache=_COMPILED,
        )
        self._jinja.policies["ext.i18n.trimmed"] = True
        self._jinja.install_gettext_translations(_translations(language), newstyle=True)  # type: ignore[attr-defined]
        self._jinja.filters.update({name: _when_used(getattr(self, name)) for name in _FILTERS}, cause=self._cause)
        self._jinja.filters.update({name: _by_speaker(name) for name in _UNIT_FILTERS})
        self._jinja.globals.update(say=self._markup, fields=fields, events=events, beyond=beyond)
        self._jinja.globals.update(currency=currency, language=language)

    def in_units(self, units: str, articles: Iterable[Article]) -> Renderer:
        """Return a renderer that gives amounts of these articles in `bottles` or `pallets`, where it can."""
        other = copy.copy(self)
        other.unit = CountingUnit.of(units, articles)
        return other

    def message(self, macro: str, /, *args: Any, **data: Any) -> Message:
        """Call a macro such as `plan.headline` with these arguments, and return the message that it writes."""
        token = _speaker.set(self)
        try:
            return parse(self._markup(macro, *args, **data))
        finally:
            _speaker.reset(token)

    def text(self, macro: str, /, *args: Any, **data: Any) -> str:
        """Call a macro and return plain text, for charts, workbooks and the command line."""
        return plain_text(self.message(macro, *args, **data))

    def prepare(self, *files: str) -> None:
        """Compile those templates, such as `plan`, so that their first use is no slower than the next."""
        for file in files:
            self._jinja.get_template(f"{file}.j2")

    def number(self, value: float, digits: int = 1, sign: bool = False, fixed: bool = False) -> str:
        """Format with at most `digits` decimals, or exactly that many if `fixed`. `sign` adds a plus if positive."""
        value = round(float(value), digits) + 0.0  # adding 0.0 turns -0.0 into 0.0
        pattern = "#,##0" + ("." + ("0" if fixed else "#") * digits if digits else "")
        return ("+" if sign and value > 0 else "") + numbers.format_decimal(value, pattern, locale=self.locale)

    def money(self, value: float, sign: bool = False) -> str:
        """Format an amount in the plant's currency, or with two decimals if it has none."""
        if not self.currency:
            return self.number(value, 2, sign, fixed=True)
        value = round(float(value), 2) + 0.0
        return ("+" if sign and value > 0 else "") + numbers.format_currency(value, self.currency, locale=self.locale)

    def tonnes(self, value: float, sign: bool = False, article: str | None = None) -> str:
        """Format tonnes with their unit. Those of an `article` come in the conversation's unit, if it can be had."""
        return self.total({article or "": value}, sign=sign)

    def total(self, amounts: Mapping[str, float] | Iterable[Any], attribute: str = "", sign: bool = False) -> str:
        """Format the sum of several articles' tonnes, in the conversation's unit if all of them can be counted in it.

        `amounts` has the tonnes by article, or else rows with an `article` and their tonnes in `attribute`.
        """
        pairs = amounts.items() if isinstance(amounts, Mapping) else [_amount_of(row, attribute) for row in amounts]
        # An article with nothing to add cannot spoil the sum.
        pairs = [(article, tonnes) for article, tonnes in pairs if abs(tonnes) > TOLERANCE_T] or pairs
        unit = self.unit.shared_by(article for article, _ in pairs)
        figure = self._counted(sum(unit.count(tonnes, article) for article, tonnes in pairs), unit, sign)
        return f"{figure}\N{NO-BREAK SPACE}{self._word(unit, one=figure.lstrip('+-') == '1')}"

    def unit_name(self, articles: Iterable[str]) -> str:
        """Name the unit of a table's column with these articles: `t`, unless all can be counted in the chosen one."""
        return self._word(self.unit.shared_by(articles))

    def figure(self, value: float, article: str, articles: Iterable[str], sign: bool = False) -> str:
        """Format tonnes of `article` as a bare number, for the column that `unit_name(articles)` heads."""
        unit = self.unit.shared_by(articles)
        return self._counted(unit.count(value, article), unit, sign)

    def percent(self, share: float, digits: int = 1, sign: bool = False) -> str:
        """Format a share, so that 0.125 is `12.5%`."""
        return f"{self.number(share * 100, digits, sign)}%"

    def day(self, value: date) -> str:
        """Format as `12 Jan`."""
        return self._dated(value, "d MMM")

    def weekday(self, value: date) -> str:
        """Format as `Tue 12 Jan`."""
        return self._dated(value, "EEE d MMM")

    def date(self, value: date) -> str:
        """Format as `12 Jan 2027`, or as `12/01/2027` in Portuguese."""
        return self._dated(value, "d MMM y" if self.language == "en" else "dd/MM/y")

    def moment(self, value: datetime) -> str:
        """Format as `12 Jan 06:30`, in the value's own time zone."""
        return f"{self.day(value.date())} {value:%H:%M}"

    def listing(self, items: Iterable[Any], style: Any = "standard") -> Markup:
        """Join the items as `A, B and C`, or with `style="or"` as `A, B or C`."""
        return Markup(lists.format_list([str(escape(item)) for item in items], style, locale=self.locale))

    def _counted(self, count: float, unit: CountingUnit, sign: bool) -> str:
        """Format whole bottles, or else to a tenth, or more finely an amount that would otherwise show as 0."""
        return self.number(count, 0 if unit.name == "bottles" else 3 if abs(count) < 0.1 else 1, sign)

    def _word(self, unit: CountingUnit, one: bool = False) -> str:
        return "t" if unit.name == "tonnes" else str(self._markup("units.word", unit.name, one))

    def _dated(self, value: Any, pattern: str) -> str:
        return dates.format_date(value, pattern, locale=self.locale).replace(".", "")

    def _markup(self, macro: str, /, *args: Any, **data: Any) -> Markup:
        file, name = macro.rsplit(".", 1)
        return Markup(getattr(self._jinja.get_template(f"{file}.j2").module, name)(*args, **data).strip())

    def _cause(self, problem: Problem) -> Markup:
        """Word a problem with the macro that its code names, which may be in any file of `templates/problems/`."""
        for path in sorted((TEMPLATES / "problems").glob("*.j2")):
            if hasattr(self._jinja.get_template(f"problems/{path.name}").module, problem.code):
                return self._markup(f"problems/{path.stem}.{problem.code}", problem)
        raise LookupError(f"no wording for the problem {problem.code!r}")


@lru_cache(maxsize=16)
def get_renderer(language: str = "en", currency: str = "") -> Renderer:
    """Return the shared renderer for a language in `LOCALES` and an ISO currency code, which may be empty."""
    return Renderer(language, currency)


def _when_used(function: Callable[..., str]) -> Callable[..., str]:
    """Make a filter. Asking for the context keeps Jinja from calling it once and for all as it compiles."""
    return pass_context(lambda _, *args, **options: function(*args, **options))


def _by_speaker(method: str) -> Callable[..., str]:
    return _when_used(lambda *args, **options: getattr(_speaker.get(), method)(*args, **options))


def _amount_of(row: Any, attribute: str) -> tuple[str, float]:
    return row.article, getattr(row, attribute)


@cache
def _translations(language: str) -> gettext.NullTranslations:
    """Compile the language's `.po` files. Doing so at run time means that no built catalogue can go stale."""
    translations = gettext.NullTranslations()
    for path in sorted((TEMPLATES / "locale" / LOCALES[language]).glob("*.po")):
        compiled = io.BytesIO()
        with path.open("rb") as source:
            mofile.write_mo(compiled, pofile.read_po(source, locale=LOCALES[language]))
        translations.add_fallback(gettext.GNUTranslations(io.BytesIO(compiled.getvalue())))
    return translations
