"""A plant that may still lack tables, as it builds up over several uploads."""

from __future__ import annotations

from dataclasses import dataclass

from planning.plant import Article, CalendarRule, ChangeoverRule, Demand, Machine, Plant, Rate, Settings


@dataclass(frozen=True)
class Draft:
    settings: Settings | None = None
    articles: tuple[Article, ...] | None = None
    machines: tuple[Machine, ...] | None = None
    rates: tuple[Rate, ...] | None = None
    changeovers: tuple[ChangeoverRule, ...] | None = None
    demand: tuple[Demand, ...] | None = None
    calendar: tuple[CalendarRule, ...] = ()

    @classmethod
    def of(cls, plant: Plant) -> Draft:
        return cls(
            plant.settings, plant.articles, plant.machines, plant.rates, plant.changeovers, plant.demand, plant.calendar
        )

    @property
    def missing(self) -> tuple[str, ...]:
        """The required tables that have not come yet."""
        tables = ("plant", "articles", "machines", "rates", "changeovers", "demand")
        return tuple(name for name in tables if getattr(self, "settings" if name == "plant" else name) is None)

    def plant(self) -> Plant:
        """Only when nothing is missing."""
        if self.settings is None or self.missing:
            raise ValueError(f"tables are missing: {self.missing}")
        rows = self.articles or (), self.machines or (), self.rates or (), self.changeovers or (), self.demand or ()
        return Plant(self.settings, *rows, self.calendar)
