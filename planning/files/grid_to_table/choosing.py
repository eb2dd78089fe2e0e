"""Choosing between the columns of a list that could hold the same thing, such as the date or the quantity."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from planning.fields import ARTICLES, DEMAND, UNIT
from planning.files.grid import Cell, Row
from planning.files.grid_to_table import meanings
from planning.files.grid_to_table.asking import (
    ALL,
    ask_for_column,
    column_options,
    question_key,
    sample,
    slug,
    sum_options,
)
from planning.files.grid_to_table.contents import (
    differ,
    figures,
    is_date,
    is_figure,
    is_flag,
    is_part_of,
    is_text,
    mostly,
    values_in,
)
from planning.files.grid_to_table.raw_table import (
    AMOUNTS,
    Column,
    PlantNames,
    TableRegion,
    is_row_numbering,
    looks_like_date,
)
from planning.files.grid_to_table.unit_doubts import find_unit_column
from planning.files.headers import (
    WIDEST_LIST,
    assign_columns,
    is_quantity,
    match_header,
    suggest_header,
    unit_in_header,
)
from planning.files.questions import Option, Question
from planning.files.upload import UploadReport
from planning.vocabulary import units
from planning.vocabulary.units import words

_LESS = "less-"
_ERP_GROUP = meanings.Wording("group, grupo")
_GRADE = meanings.Wording("quality, qualidade")
_WITHOUT = meanings.Wording("not, non, nao, sem, without, less, menos, net, excl*, incl*")
_PARTS_OF_AN_ORDER = meanings.OPEN, meanings.DELIVERED, meanings.CANCELLED


@dataclass(eq=False)
class ColumnChoice:
    """The columns of a list, as its headers assign them at first, and as its cells or the planner then correct that.

    Attributes:
        region: The list.
        rows: Its rows of data.
        columns: The column of each field. Further columns that add to a field, or take from it, have keys of their own.
        report: Takes the questions and the notes.
        settled: The columns that are not read, and have been explained.
    """

    region: TableRegion
    rows: Sequence[Row]
    columns: dict[str, Column]
    report: UploadReport
    settled: set[int] = field(default_factory=set)

    @property
    def unread(self) -> list[int]:
        return sorted(self.region.filled_columns - {column.at for column in self.columns.values()})

    def settle(self, known: PlantNames) -> None:
        """Correct the columns of the tables that come from ERPs."""
        table = self.region.table
        if table.name not in AMOUNTS or not self.rows:
            return
        self._choose_article(known)
        if table is ARTICLES:
            if "family" in self.columns and self.region.has_places and _ERP_GROUP(self.columns["family"].label):
                del self.columns["family"]  # A stock report's "group" is the ERP's, and no family of changeovers.
            self._choose_stock()
            self._gather_blocked()
        else:
            self._choose_date()
            self._choose_quantity()
        self._choose_unit()

    def deliveries(self) -> dict[str, Column]:
        """Return the columns of what was `ordered` and has been `delivered`, if what is read is the rest."""
        if self.region.table is not DEMAND or not self.rows:
            return {}
        name, heading = "demand_t", self.region.heading
        own, others = self.columns[name], self._amounts(name)
        taken = [each.at for each in self.columns.values() if each.sign < 0 and not meanings.CANCELLED(each.label)]
        delivered = [at for at in others if meanings.DELIVERED(heading(at)) and not meanings.OPEN(heading(at))]
        is_left = meanings.OPEN(own.label) or meanings.BALANCE(own.label)
        is_left = is_left or any(self._is_difference(at, part, own.at) for at in others for part in delivered)
        if taken:
            return {"ordered": own, "delivered": self._column(name, taken[0])}
        if not is_left or (not delivered and any(meanings.CANCELLED(heading(at)) for at in others)):
            return {}
        named = (at for at in others if self._matches(at, name) and not meanings.OPEN(heading(at)))
        found = {"ordered": [at for at in named if not meanings.BALANCE(heading(at))], "delivered": delivered}
        return {role: self._column(name, columns[0]) for role, columns in found.items() if columns}

    def _choose_article(self, known: PlantNames) -> None:
        """Prefer the column that names the plant's articles, since "Item" or "Code" may head something else."""
        if not mostly(self.rows, self.columns["article"].at, known.is_article, share=0.01):
            named = [at for at in self._unread_with(known.is_article) if not meanings.is_place(self.region.heading(at))]
            if named and not (
                is_row_numbering([row.at(named[0]) for row in self.rows]) and not self._matches(named[0])
            ):
                self._use("article", named[0])

    def _choose_date(self) -> None:
        """Take the due date over a mere "date", and ask if more than one column could be it."""
        if "date" in self.region.chosen:
            return
        chosen, heading = self.columns["date"].at, self.region.heading
        dated = self._unread_with(is_date if mostly(self.rows, chosen, is_date) else looks_like_date)
        could_be = [chosen, *(at for at in dated if not meanings.NOT_DUE(heading(at)) and not self._is_period(at))]
        due = [at for at in could_be if meanings.DUE(heading(at))]
        is_known = self.region.table is DEMAND and any(self._matches(at, "date") for at in due)
        self._pick("date", due if is_known else could_be)

    def _choose_quantity(self) -> None:
        """Take what is still to deliver: an open quantity, or else the ordered one less the delivered one."""
        name, heading = AMOUNTS[self.region.table.name], self.region.heading
        chosen, others = self.columns[name].at, self._amounts(name)
        if self.region.table is not DEMAND:
            rivals = [at for at in others if self._matches(at, name) or is_quantity(heading(at))]
            could_be = [at for at in (chosen, *self._alike(name, rivals)) if not meanings.PLANNED(heading(at))]
            self._pick(name, could_be or [chosen])
            return
        others = [at for at in others if not (meanings.STOCK(heading(at)) and not meanings.BALANCE(heading(at)))]
        is_open = [at for at in (chosen, *others) if meanings.OPEN(heading(at)) and self._could_be_open(at, chosen)]
        delivered = [at for at in others if meanings.DELIVERED(heading(at)) and at not in is_open]
        rest = [at for at in others if at not in delivered and not (delivered and meanings.BILLED(heading(at)))]
        left = [at for at in rest if delivered and self._is_difference(chosen, delivered[0], at)]
        left = [] if meanings.BALANCE(heading(chosen)) else left
        if is_open or left:
            self._pick(name, self._in_best_unit(name, is_open) or left[:1])
            self.settled.update(delivered)
            return
        named = self._alike(name, [at for at in rest if self._matches(at, name) or is_quantity(heading(at))])
        parts = [at for at in self._alike(name, rest) if is_part_of(self.rows, at, chosen)]
        rivals = [at for at in rest if (at in named or at in parts) and any(figures(self.rows, at)[0])]
        if name in self.region.chosen:
            # The planner has chosen among them, but may have chosen what was ordered or what is left.
            gone = [*delivered, *(at for at in parts if self._could_have_gone(at, chosen))]
            is_left = any(self._is_difference(at, part, chosen) for at in rest for part in gone)
            self._pick(name, [chosen], less=() if is_left or meanings.BALANCE(heading(chosen)) else gone)
            return
        if delivered and not any(meanings.BALANCE(heading(at)) for at in rivals):
            if len(delivered) == 1:
                for at in (*delivered, *(at for at in rivals if meanings.CANCELLED(heading(at)))):
                    self._take_off(name, at)
                return
            rivals = []
        self._pick(name, [chosen, *rivals], less=[*delivered, *(at for at in parts if at in rivals)])

    def _choose_stock(self) -> None:
        """Take the current stock over the opening one, and ask if that leaves a doubt or no header names the stock."""
        heading, others = self.region.heading, [at for at in self._amounts("stock_t") if not self._is_blocked(at)]
        if "stock_t" not in self.columns:
            self._find_stock(others)
        if "stock_t" in self.region.chosen or "stock_t" not in self.columns:
            self._add("stock_t", self.region.more_stock)
            return
        chosen = self.columns["stock_t"].at
        alike = self._alike("stock_t", others)
        named = [at for at in alike if self._matches(at, "stock_t") or meanings.STOCK(heading(at))]
        current = [at for at in (chosen, *named) if meanings.CURRENT(heading(at))]
        if meanings.OPENING(heading(chosen)):
            self._pick("stock_t", current or [*alike, chosen])
        else:
            self._pick("stock_t", current or [chosen, *(at for at in named if not meanings.OPENING(heading(at)))])

    def _find_stock(self, others: Sequence[int]) -> None:
        absent = [each for each in ARTICLES.fields if each.name not in (*self.columns, "stock_t", "unit")]
        heading = self.region.heading
        others = [at for at in others if meanings.STOCK(heading(at)) or not suggest_header(heading(at), absent)]
        if (found := bare_stock_column(self.region, others)) is not None:
            self.region.chosen["stock_t"] = found
        elif others:
            ask_for_column(self.region, "stock_t", others, self.report)
        if "stock_t" in self.region.chosen:
            self.columns["stock_t"] = self._column("stock_t", self.region.chosen["stock_t"])

    def _gather_blocked(self) -> None:
        """Add up the columns of stock that cannot be sold, and ask whether the stock includes them."""
        named = [self.columns.pop("blocked_t").at] if "blocked_t" in self.columns else []
        found = list(dict.fromkeys((*named, *filter(self._is_blocked, self.unread[:WIDEST_LIST]))))
        if not found:
            return
        blocked = [at for at in self._alike_to(found[0], found) if not mostly(self.rows, at, is_text)]
        if not blocked:
            return
        self.columns["blocked_t"] = self._column("blocked_t", blocked[0], like="stock_t")
        self._add("blocked_t", blocked[1:])
        stock = self.columns.get("stock_t")
        has_blocked = any(map(any, figures(self.rows, *blocked)))
        if stock and has_blocked and not _is_without_blocked(stock, self.columns["blocked_t"]):
            options = (Option("yes", "option_stock_has_blocked"), Option("no", "option_stock_lacks_blocked"))
            problem = self.region.problem("blocked_unclear", self.region.header, stock.at)
            shown = sample(self.region, [stock.at, *blocked])
            if self.report.ask(Question(question_key(self.region, "blocked"), problem, options, shown)) == "yes":
                for at in blocked:
                    self._take_off("stock_t", at)

    def _is_blocked(self, at: int) -> bool:
        """Say whether a header names blocked stock, or a column holds amounts under one like "Damaged (kg)"."""
        header = self.region.heading(at)
        if self._matches(at, "blocked_t"):
            return True
        is_other = any(test(header) for test in (meanings.MONEY, meanings.OTHER, meanings.SALEABLE, _WITHOUT))
        if is_other or not meanings.BLOCKED(header) or not mostly(self.rows, at, is_figure):
            return False
        if self._unit("blocked_t", at) or is_quantity(header) or meanings.STOCK(header):
            return True
        is_code = _GRADE.covers(header) or all(map(is_flag, values_in(self.rows, at)))
        return meanings.BLOCKED.covers(header) and not is_code

    def _choose_unit(self) -> None:
        """Find a column of units under an unknown header, or choose between two."""
        amounts = {name: each for name, each in self.columns.items() if each.field.kind in ("tonnes", "demand")}
        if not amounts:
            return
        if "unit" in self.columns and mostly(self.rows, self.columns["unit"].at, is_figure):
            del self.columns["unit"]  # Under "Units", it counts bottles.
        if "unit" in self.columns:
            named = [at for at in self._unread_with(is_text) if self._matches(at, "unit")]
            could_be = [self.columns["unit"].at, *named]
            if self.region.table is DEMAND:  # An order is counted in its unit of sale, and not in the stock's.
                could_be = [at for at in could_be if not meanings.OTHER_UNIT(self.region.heading(at))] or could_be
            if not all(each.unit for each in amounts.values()):
                self._pick("unit", could_be)
        elif (at := find_unit_column(self.region, self.rows, self.unread, self.report)) is not None:
            self.columns |= {name: each._replace(unit=()) for name, each in amounts.items()}
            self.columns["unit"] = Column(at, self.region.label(at), UNIT)

    def _pick(self, name: str, could_be: Sequence[int], less: Sequence[int] = ()) -> None:
        """Read a field from the one column that could be it, or ask. `less` may be what to take off its column."""
        chosen, region, key = self.columns[name], self.region, question_key(self.region, name)
        less = [at for at in less if any(figures(self.rows, at)[0])]
        for at in self.unread:  # An earlier answer holds even if this file's cells raise no doubt.
            if self.report.answers.get(key) == slug(region.label(at)) and at not in could_be:
                could_be = [*could_be, at]
            elif self.report.answers.get(key) == _LESS + slug(region.label(at)) and at not in less:
                less = [*less, at]
        twins = [at for at in could_be if at != chosen.at and words(region.heading(at)) == words(chosen.label)]
        different = [at for at in could_be[1:] if at not in twins and self._is_other(at, could_be[0])]
        if not different and not less:
            self._use(name, could_be[0])
            return
        columns, parts = column_options(region, [could_be[0], *different], name), column_options(region, less, name)
        options = [option for _, option in columns.values()]
        options += [
            Option(_LESS + value, "option_less", {"column": chosen.label, "less": region.label(at)})
            for value, (at, _) in parts.items()
        ]
        places, adding = sum_options(region, name, [could_be[0], *different])
        shown = list(dict.fromkeys((could_be[0], *different, *less)))
        details = {"field": name, "table": region.table.name, "names": tuple(map(region.label, shown))}
        problem = region.problem("columns_compete", region.header, None, **details)
        telling = [row for row in self.rows if any(row.at(at) != row.at(shown[0]) for at in shown)]
        answer = self.report.ask(Question(key, problem, (*options, *adding), sample(region, shown, telling))) or ""
        self.settled.update(shown)
        if answer in columns:
            self._use(name, columns[answer][0])
        elif answer == ALL:
            self._use(name, places[0])
            self._add(name, places[1:])
        elif answer:
            self._take_off(name, parts[answer.removeprefix(_LESS)][0])

    def _is_other(self, at: int, first: int) -> bool:
        """Say whether a column holds something else than the first. Two places may have equal stocks."""
        return differ(self.rows, at, first) or bool(meanings.places_in(self.region.heading(at)))

    def _use(self, name: str, at: int) -> None:
        old = self.columns[name]
        if at != old.at:
            self.columns[name] = self._column(name, at, like=name)
            if old.at not in self.settled and differ(self.rows, at, old.at):
                used = self.region.label(at)
                self.report.note(self.region.problem("column_not_used", self.region.header, old.at, used=used))
            self.settled.add(old.at)

    def _add(self, name: str, columns: Sequence[int]) -> None:
        self.columns |= {f"{name}+{at}": self._column(name, at, like=name, sign=1) for at in columns}

    def _take_off(self, name: str, at: int) -> None:
        self.columns[f"{name}-{at}"] = self._column(name, at, like=name, sign=-1)
        whole = self.columns[name].label
        self.report.note(self.region.problem("column_taken_off", self.region.header, at, whole=whole))

    def _column(self, name: str, at: int, like: str = "", sign: int = 0) -> Column:
        """Make a column for a field. If its header has no unit, it takes that of the field `like`."""
        unit = self._unit(name, at) or (self.columns[like].unit if like in self.columns else ())
        return Column(at, self.region.label(at), self.region.table.field(name), unit, sign=sign)

    def _unit(self, name: str, at: int) -> units.Words:
        return unit_in_header(self.region.table.field(name), self.region.heading(at))

    def _matches(self, at: int, name: str = "article") -> bool:
        return any(each.field.name == name for each in match_header(self.region.table, self.region.heading(at)))

    def _unread_with(self, test: Callable[[Cell], bool]) -> list[int]:
        return [at for at in self.unread[:WIDEST_LIST] if mostly(self.rows, at, test)]

    def _amounts(self, name: str) -> list[int]:
        """Return the unread columns of figures that are not known to be something else than this field."""
        found = []
        for at in self._unread_with(is_figure):
            header = self.region.heading(at).replace("(Item)", "")
            fields = {each.field.name for each in match_header(self.region.table, header)}
            is_named = is_quantity(header) and any(test(header) for test in _PARTS_OF_AN_ORDER)
            is_other = meanings.MONEY(header) or meanings.is_place(header) or (meanings.OTHER(header) and not is_named)
            is_flags = all(map(is_flag, values_in(self.rows, at))) and not (is_named or fields)
            if header and fields <= {name} and not (is_other or is_flags or mostly(self.rows, at, is_date)):
                found.append(at)
        return found

    def _alike(self, name: str, columns: Sequence[int]) -> list[int]:
        """Leave out the columns that give the same amount in another unit, like bottles beside tonnes."""
        own = self.columns[name]
        return [
            at
            for at in self._alike_to(own.at, columns)
            if self._unit(name, at) or not (own.unit and self._matches(at, name) and is_quantity(self.region.label(at)))
        ]

    def _alike_to(self, first: int, columns: Sequence[int]) -> list[int]:
        name = AMOUNTS[self.region.table.name]
        own = units.conversion("demand", self._unit(name, first))
        return [at for at in columns if not (unit := self._unit(name, at)) or units.conversion("demand", unit) == own]

    def _in_best_unit(self, name: str, columns: Sequence[int]) -> list[int]:
        return self._alike(name, columns) or list(columns)

    def _could_be_open(self, at: int, ordered: int) -> bool:
        """Say whether a column with a word like "open" is an amount of the order, and not a count of days or money."""
        header = self.region.heading(at)
        is_amount = at == ordered or is_quantity(header) or self._matches(at, "demand_t") or self._unit("demand_t", at)
        return bool(is_amount) or is_part_of(self.rows, at, ordered)

    def _could_have_gone(self, at: int, ordered: int) -> bool:
        """Say whether a column looks like deliveries: some orders have none, or all have a fair part."""
        parts, wholes = figures(self.rows, at, ordered)
        return 0 in parts or all(whole / 100 < part < whole for part, whole in zip(parts, wholes, strict=True))

    def _is_difference(self, whole: int, part: int, rest: int) -> bool:
        lines = zip(*figures(self.rows, whole, part, rest), strict=True)
        return all(abs(max(ordered - gone, 0) - left) <= 1e-6 * ordered for ordered, gone, left in lines)

    def _is_period(self, at: int) -> bool:
        """Say whether a column gives the week or the month of the date beside it."""
        return bool({"week", "semana", "month", "mes", "period", "periodo"} & set(words(self.region.heading(at))))


def _is_without_blocked(stock: Column, blocked: Column) -> bool:
    """Say whether a stock is sure to leave the blocked stock out, as its header says so or both are the template's."""
    are_own = all(each.label in (each.field.name, each.field.header_pt) for each in (stock, blocked))
    return are_own or (meanings.SALEABLE(stock.label) and not meanings.GROSS(stock.label))


def bare_stock_column(region: TableRegion, columns: Sequence[int]) -> int | None:
    """Return the one column that is headed just "quantity", in a list that is of stock by its name or its places."""
    amounts = [at for at in columns if not (meanings.OTHER(region.heading(at)) or meanings.MONEY(region.heading(at)))]
    is_bare = len(amounts) == 1 and "demand_t" in assign_columns(DEMAND, [region.heading(amounts[0])])
    return amounts[0] if is_bare and (region.is_named_stock or region.has_places) else None
