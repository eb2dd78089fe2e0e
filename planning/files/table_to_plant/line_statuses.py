"""Gathering what an export says of each numbered line of an order: how it ended, and how much of it has left."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from planning.demand import LineStatus
from planning.files.grid_to_table.cells import UNREADABLE, ParsedRow
from planning.files.table_to_plant.parsed_upload import ParsedUpload
from planning.names import codes_in
from planning.vocabulary.numbers import round_off
from planning.vocabulary.periods import Period


def line_statuses(upload: ParsedUpload, lines: Iterable[ParsedRow]) -> Iterator[LineStatus]:
    """Yield the status of each of these rows whose order and article are known."""
    known = upload.spelling.known_article
    for parsed in lines:
        order, name, period = map(parsed.get, ("order", "article", "date"))
        ending = parsed.raw.endings.get(parsed.raw_row.row.number, "open")
        if not (isinstance(order, str) and isinstance(name, str)) or parsed.get("kind") == "forecast":
            continue
        if ending != "no order" and (article := known(name) or known(codes_in(name)[-1])):
            yield LineStatus(
                order,
                article,
                period.first if isinstance(period, Period) else None,
                "delivered" if ending == "delivered" else "cancelled" if ending == "cancelled" else "",
                _delivered(upload, parsed, article, ending),
                _ordered(upload, parsed, article),
            )


def _delivered(upload: ParsedUpload, parsed: ParsedRow, article: str, ending: str) -> float | None:
    """Return the tonnes in the delivered column, or else the ordered ones less the open ones."""
    if "delivered" in parsed.values:
        return _tonnes(upload, parsed, article, "delivered")
    ordered, left = (_tonnes(upload, parsed, article, name) for name in ("ordered", "open"))
    if ordered is None or left is None or ending in ("cancelled", "closed"):
        return None  # Nothing is open of such a line, whatever was delivered.
    return round_off(max(ordered - left, 0.0))


def _ordered(upload: ParsedUpload, parsed: ParsedRow, article: str) -> float | None:
    """Return the tonnes in the ordered column, or else the open ones and the delivered ones."""
    if "ordered" in parsed.values:
        return _tonnes(upload, parsed, article, "ordered")
    left, gone = (_tonnes(upload, parsed, article, name) for name in ("open", "delivered"))
    return None if left is None or gone is None else round_off(left + gone)


def _tonnes(upload: ParsedUpload, parsed: ParsedRow, article: str, name: str) -> float | None:
    amount = parsed.values.get(name, UNREADABLE)
    return None if amount is UNREADABLE else upload.weigh(amount or 0.0, article)
