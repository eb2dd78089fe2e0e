"""One spelling for each name: the one in the articles or machines table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from planning.files.draft import Draft
from planning.plant import ANY

_EVERY = ("all", "any", "todas", "todos", "qualquer")


class Spelling:
    """Names that differ only in case are one name. A name that is not known is left as it is, to be refused."""

    def __init__(self, articles: Iterable[str], families: Iterable[str], machines: Iterable[str]) -> None:
        self._articles, self._machines = _by_key(articles), _by_key(machines)
        self._families = _by_key(filter(None, families))

    @classmethod
    def of(cls, draft: Draft) -> Spelling:
        articles = draft.articles or ()
        machines = (machine.name for machine in draft.machines or ())
        return cls((article.name for article in articles), (article.family for article in articles), machines)

    def article(self, name: str) -> str:
        return self._articles.get(name.casefold(), name)

    def family(self, name: str) -> str:
        return self._families.get(name.casefold(), name)

    def machine(self, name: str) -> str:
        return self._machines.get(name.casefold(), name)

    def articles(self, name: str) -> str:
        """An article, a family or all."""
        key = name.casefold()
        return self._articles.get(key) or self._families.get(key) or (ANY if self._articles and key in _EVERY else name)

    def machines(self, name: str) -> str:
        """A machine or all."""
        key = name.casefold()
        return self._machines.get(key) or (ANY if self._machines and key in _EVERY else name)

    def applied(self, draft: Draft) -> Draft:
        """For tables that came before the ones that settle their names."""
        article, machine, some = self.article, self.machine, self.articles
        return replace(
            draft,
            machines=draft.machines and tuple(replace(row, article=article(row.article)) for row in draft.machines),
            rates=draft.rates
            and tuple(replace(row, machine=machine(row.machine), article=article(row.article)) for row in draft.rates),
            changeovers=draft.changeovers
            and tuple(
                replace(
                    row,
                    machine=self.machines(row.machine),
                    from_article=some(row.from_article),
                    to_article=some(row.to_article),
                )
                for row in draft.changeovers
            ),
            demand=draft.demand and tuple(replace(row, article=article(row.article)) for row in draft.demand),
            calendar=tuple(
                replace(row, machine=self.machines(row.machine), article=article(row.article)) for row in draft.calendar
            ),
        )


def _by_key(names: Iterable[str]) -> dict[str, str]:
    """Of several spellings the commonest, and then the first in the alphabet, so that the order of rows is nothing."""
    counts = Counter(names)
    return {name.casefold(): name for name in sorted(sorted(counts, reverse=True), key=counts.__getitem__)}
