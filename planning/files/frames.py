"""A plan's reports as pandas tables.

pandas is slow to import, so each function imports it itself, and reading files never loads it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from planning import events
from planning.evaluate import ColourChange
from planning.rules.drain import drained

if TYPE_CHECKING:
    from pandas import DataFrame

    from planning.evaluate import Evaluation

_CHANGEOVER_COLUMNS = [
    "date", "machine", "from_article", "to_article", "setup_h", "warmup_h", "pull_change_t",
    "setup_cost", "warmup_cost", "extra_cost", "variation_cost",
]  # fmt: skip
_SHORTAGE_COLUMNS = ["article", "first", "days", "peak_t", "lost_t"]


def plan_frames(evaluation: Evaluation) -> dict[str, DataFrame]:
    """Return the reports on a plan, which are also the sheets of its workbook. Amounts of glass are in tonnes.

    Args:
        evaluation: The plan as priced by `planning.evaluate.evaluate`.

    Returns:
        These tables, by name:

        - `plan`: the date, machine and article of each machine-day.
        - `schedule`: the same, with a row for each date and a column for each machine.
        - `runs`: each run's days and output, also in bottles if the article has a weight, and in pallets if it has
          `pieces_per_pallet` too.
        - `changeovers`: each changeover's hours, change of pull, and costs in the plant's currency.
        - `furnace`: each day's pull, capacity, output, total stock and storage. If any stock is blocked, the total
          includes it and `blocked` says how much.
        - `balance`: each article's opening stock, output, demand and closing stock, and then any `blocked` stock, which
          is no part of those.
        - `stock`: each article's closing stock, with a column for each day. A negative figure is backlog.
        - `shortages`: each shortage's first day, length, peak and lost tonnes.

        A site has more, each only where it uses the rule:

        - `furnaces`: each furnace's colour, pull, least pull, capacity and drained glass, day by day. `furnace` then
          has their sums.
        - `colour_changes`: each change's colours, days, tonnes lost and cost. `runs` gains `colour`, and `changeovers`
          gains `with_colour`.
        - `idle`: each idle stretch's days and restart. `plan` gains `state`, which is `idle` or empty, and `runs` gains
          `idle_days`.
        - `firm_orders`: for each article whose firm orders are late, the first day, length, peak and cost of that.
    """
    import pandas as pd

    plant, data = evaluation.plant, evaluation.plant.arrays
    days = _machine_days(evaluation)
    stock = pd.DataFrame(evaluation.net_stock, pd.Index(data.articles, name="article"), plant.dates)
    stock.insert(0, "opening", data.stock - data.backlog)
    schedule = days.pivot(index="date", columns="machine", values="article")[list(data.machines)]
    state = ["state"] if _idles(evaluation) else []
    columns = _CHANGEOVER_COLUMNS + (["with_colour"] if data.has_colours else [])
    return {
        "plan": days[["date", "machine", "article", *state]].sort_values("date", kind="stable"),
        "schedule": schedule.reset_index(allow_duplicates=True),
        "runs": _runs(days, evaluation),
        "changeovers": pd.DataFrame(map(asdict, evaluation.changeovers), columns=columns),
        **_site_frames(evaluation),
        "furnace": _furnace(days, evaluation),
        "balance": _balance(days, stock, evaluation),
        "stock": stock.reset_index(),
        "shortages": pd.DataFrame(map(asdict, evaluation.shortages), columns=_SHORTAGE_COLUMNS),
    }


def _idles(evaluation: Evaluation) -> bool:
    return evaluation.plant.arrays.can_idle or bool(evaluation.plan.idle)


def _site_frames(evaluation: Evaluation) -> dict[str, DataFrame]:
    data, frames = evaluation.plant.arrays, {}
    if data.has_colours:
        frames["colour_changes"] = _table(ColourChange, evaluation.colour_changes)
    if _idles(evaluation):
        frames["idle"] = _table(events.IdleStretch, events.idle_stretches(evaluation)).drop(columns="under_way")
    if data.firm_demand.any():
        frames["firm_orders"] = _table(events.FirmLateness, events.firm_lateness(evaluation))
    if len(data.furnaces) > 1 or data.has_colours or data.floor.any():
        frames["furnaces"] = _furnaces(evaluation)
    return frames


def _table(kind: type[Any], rows: Iterable[Any]) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(map(asdict, rows), columns=[each.name for each in fields(kind)])


def _furnaces(evaluation: Evaluation) -> DataFrame:
    import pandas as pd

    data, production = evaluation.plant.arrays, evaluation.production
    columns = {
        "colour": np.array(data.colours, dtype=object)[production.campaigns.colour],
        "changing": production.campaigns.changing,
        "pull": production.furnace_pull,
        "min_pull": data.floor,
        "capacity": data.capacity,
        "drained": drained(production),
    }
    index = pd.MultiIndex.from_product([evaluation.plant.dates, data.furnaces], names=["date", "furnace"])
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, index).reset_index()


def _machine_days(evaluation: Evaluation) -> DataFrame:
    """Return a row for each machine and day, in that order. Most of the other tables are derived from it."""
    import pandas as pd

    plan = evaluation.plan
    columns = {
        "article": [article for row in plan.articles for article in row],
        "state": np.where(evaluation.production.idle, "idle", "").ravel(),
        "pull": evaluation.pull.ravel(),
        "output": evaluation.output.ravel(),
    }
    index = pd.MultiIndex.from_product([plan.machines, evaluation.plant.dates], names=["machine", "date"])
    return pd.DataFrame(columns, index).reset_index()


def _runs(days: DataFrame, evaluation: Evaluation) -> DataFrame:
    starts = days["article"] != days.groupby("machine")["article"].shift()
    runs = days.groupby(starts.cumsum()).agg(
        machine=("machine", "first"),
        article=("article", "first"),
        first=("date", "first"),
        last=("date", "last"),
        days=("date", "size"),
        output=("output", "sum"),
    )
    grams = runs["article"].map({each.name: each.weight_g for each in evaluation.plant.articles if each.weight_g})
    runs = runs.assign(bottles=(runs["output"] * 1e6 / grams).round().astype("Int64"))
    if sizes := {each.name: each.pieces_per_pallet for each in evaluation.plant.articles if each.pieces_per_pallet}:
        runs["pallets"] = runs["output"] * 1e6 / grams / runs["article"].map(sizes)
    if evaluation.plant.arrays.has_colours:
        runs["colour"] = runs["article"].map({each.name: each.colour for each in evaluation.plant.articles})
    if _idles(evaluation):
        runs["idle_days"] = (days["state"] == "idle").groupby(starts.cumsum()).sum()
    return runs


def _furnace(days: DataFrame, evaluation: Evaluation) -> DataFrame:
    plant = evaluation.plant
    totals = days.groupby("date")[["pull", "output"]].sum()
    totals.insert(1, "capacity", plant.arrays.capacity.sum(axis=0))
    totals = totals.assign(stock=evaluation.total_stock + plant.arrays.blocked, storage=float(plant.settings.storage_t))
    return (totals.assign(blocked=plant.arrays.blocked) if plant.arrays.blocked else totals).reset_index()


def _balance(days: DataFrame, stock: DataFrame, evaluation: Evaluation) -> DataFrame:
    """Return, for each article over the whole horizon: opening + output − demand = closing."""
    output = days.groupby("article")["output"].sum().reindex(stock.index, fill_value=0.0)
    demand = evaluation.plant.arrays.demand.sum(axis=1)
    balance = stock[["opening"]].assign(output=output, demand=demand, closing=stock.iloc[:, -1])
    if evaluation.plant.arrays.blocked:
        balance["blocked"] = [float(each.blocked_t) for each in evaluation.plant.articles]
    return balance.reset_index()
