"""What the steps that turn records into rows have in common."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from planning.files.checks import Fault
from planning.files.draft import Draft
from planning.files.limits import Budget
from planning.files.numbers import tidy
from planning.files.records import UNREADABLE, Record
from planning.files.report import Report
from planning.files.shapes.block import Block
from planning.files.spelling import Spelling
from planning.files.values import Bottles
from planning.problems import Problem

T = TypeVar("T")


@dataclass(eq=False)
class Assembly:
    """An upload on its way into a draft. It remembers each new row's record, so that a fault can name its cell."""

    base: Draft
    blocks: Sequence[Block]
    records: dict[str, list[Record]]
    budget: Budget
    report: Report
    spelling: Spelling = field(default_factory=lambda: Spelling((), (), ()))
    weights: dict[str, float | None] | None = None
    """By article, once the articles are known."""
    _origins: dict[int, tuple[object, Record]] = field(default_factory=dict)

    def made(self, row: T, record: Record) -> T:
        self._origins[id(row)] = row, record  # holding the row keeps its id from being used again
        return row

    def blocks_of(self, table: str) -> list[Block]:
        return [block for block in self.blocks if block.section.table.name == table]

    def fields(self, table: str) -> set[str]:
        return {name for block in self.blocks_of(table) for name in block.fields}

    def file(self, table: str) -> str:
        return next((block.section.sheet.place for block in self.blocks_of(table)), "")

    def note(self, code: str, table: str, **details: Any) -> None:
        self.report.note(Problem(code, details, self.file(table)))

    def placed(self, fault: Fault) -> Problem:
        """At its cell if the row is from this upload; otherwise marked as lying in a stored table."""
        if id(fault.row) in self._origins:
            return self._origins[id(fault.row)][1].placed(fault.problem, fault.field)
        if fault.row is None and fault.table in self.records:
            return replace(fault.problem, file=self.file(fault.table))
        return Problem("stored_conflict", {"table": fault.table, "problem": fault.problem})

    def weighed(self, amount: float, article: str, record: Record, name: str) -> tuple[float, float]:
        """The amount as tonnes, and as bottles that must wait for the articles table. One of the two is 0."""
        if not isinstance(amount, Bottles) or not amount:
            return float(amount), 0.0
        if self.weights is None:
            return 0.0, float(amount)
        weight = self.weights.get(article, math.nan)  # an unknown article is refused as such
        if weight is None:
            self.report.error(record.placed(Problem("weight_missing", {"article": article}), name))
        return UNREADABLE if weight is None else tidy(amount * weight / 1e6), 0.0
