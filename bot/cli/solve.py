"""`glassplan solve`: read a plant's files, plan it, and write the plan, its chart and its workbook."""

from __future__ import annotations

import json
import sys
import time
from argparse import Namespace
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from bot.cli import common
from bot.render.renderer import Renderer
from bot.saving import Saved, WriteFailure, save_files

if TYPE_CHECKING:
    from planning.plan import Plan
    from planning.plant import Plant
    from planning.result import Progress, Result

DIAGNOSIS_GRACE_SECONDS = 1.0
MOST_DIAGNOSIS_SECONDS = 60.0
MOST_FOR_STARTING = 0.25  # the share of the time limit that starting up and reading may take from the search
MOST_FOR_WRITING = 0.25  # and that is kept back for the chart and the workbook
WRITING_SECONDS_PER_MACHINE_DAY, WRITING_SECONDS_PER_ARTICLE_DAY = 7e-4, 2e-5  # about 4 s for a year of ten machines
LEAST_SECONDS_TO_SHARE = 5.0  # a shorter search would lose too much to `_load_writers`


def add_commands(commands: Any) -> None:
    solve = commands.add_parser("solve", help="make a plan: plan.csv, schedule.png and plan.xlsx")
    common.add_input_options(solve)
    solve.add_argument("--out", type=Path, default=common.OUT, metavar="DIR", help="default: %(default)s")
    solve.add_argument("--seconds", type=common.seconds, default=10.0, help="the time limit (default: 10)")
    common.add_horizon_options(solve, "plan")
    solve.add_argument("--seed", type=int, default=0, help="the seed of the search's random numbers (default 0)")
    solve.add_argument("--iterations", type=common.count, help="stop the search after this many moves, to repeat a run")
    solve.add_argument(
        "--engine",
        choices=("auto", "search", "mip", "paper"),
        default="auto",
        help="auto (default) suits every plant; the others are for comparing methods",
    )
    solve.add_argument("--solver", default="cbc", help="cbc (default), highs, or any other solver that PuLP finds")
    solve.add_argument(
        "--whatif", metavar="TEXT", help='plan for a changed plant, as in "IS2 down 12 Jan; furnace 340"'
    )
    solve.add_argument("--start", type=Path, metavar="FILE", help="carry on from this plan")
    solve.add_argument("--trace", type=Path, metavar="FILE", help="write the progress there, a JSON object a line")
    solve.set_defaults(run=_solve)


def _solve(arguments: Namespace) -> int:
    began = time.monotonic()
    plant, renderer = common.load_plant(arguments)
    plant = common.with_horizon(arguments, plant)
    if arguments.whatif is not None:
        plant = _changed(arguments, plant, renderer)
    _note_stand_in(arguments, renderer)
    starting = min(time.monotonic() - began, MOST_FOR_STARTING * arguments.seconds)
    writing = min(_writing_seconds(plant), MOST_FOR_WRITING * arguments.seconds)
    trace, saved = _Trace(arguments.trace), Saved(())
    result = _search(arguments, plant, renderer, arguments.seconds - starting - writing, trace)
    summary = {
        key: getattr(result, key) for key in ("status", "total", "costs", "lower_bound", "gap", "seconds", "engine")
    }
    if result.plan is not None:
        status, (facts, text, saved) = common.DONE, _write_plan(arguments.out, plant, result.plan, result, renderer)
    elif result.status == "infeasible":
        status, (facts, text) = common.INFEASIBLE, _diagnose(arguments, plant, result, renderer)
    else:
        status, facts, text = common.NO_PLAN, {"alerts": []}, renderer.text("solve.nothing_in_time", arguments.seconds)
    errors = [
        {"code": "not_saved", "file": str(each.failure.path), "row": None, "column": "", "value": ""}
        | {"message": renderer.text("cli.not_saved", each, "--out" if each is saved else "--trace")}
        for each in (saved, Saved((), trace.failure))
        if each.failure
    ]
    if arguments.json:
        common.print_json(summary | facts | ({"errors": errors} if errors else {}))
    else:
        print(text)
    sys.stdout.flush()
    for error in errors:
        print(f"\n{error['message']}", file=sys.stderr)
    # A script must not take the files of an earlier run for this one's.
    return common.BAD_INPUT if errors and status == common.DONE else status


class _Trace:
    """The `--trace` file, if there is one. The solve goes on if it cannot be written, and `failure` says why."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._file: TextIO | None = None
        self.failure: WriteFailure | None = None

    def add(self, progress: Progress) -> None:
        if self._path and not self.failure:
            try:
                self._file = self._file or self._path.open("w", encoding="utf-8")
                print(json.dumps(asdict(progress)), file=self._file, flush=True)
            except OSError as error:
                self.failure = WriteFailure.of(self._path, error)

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # `add` has met the same error
                self._file.close()


def _note_stand_in(arguments: Namespace, renderer: Renderer) -> None:
    """Whoever compares solvers has to know if another one runs."""
    from planning.engines.mip.solvers import check_solver

    if arguments.engine in ("mip", "paper") and arguments.solver.lower() == "cbc" and check_solver("cbc") != "cbc":
        print(renderer.text("cli.no_cbc"), file=sys.stderr)


def _writing_seconds(plant: Plant) -> float:
    from planning.lookahead import window_days

    machines, articles = len(plant.machines), len(plant.articles)
    return window_days(plant) * (
        machines * WRITING_SECONDS_PER_MACHINE_DAY + articles * WRITING_SECONDS_PER_ARTICLE_DAY
    )


def _changed(arguments: Namespace, plant: Plant, renderer: Renderer) -> Plant:
    """Apply `--whatif` to the plant, and print what was understood (to standard error with `--json`)."""
    from planning import scenario

    changes = scenario.parse(arguments.whatif, plant, language=arguments.language)
    changed = scenario.apply(plant, changes)
    print(renderer.text("whatif.asked", changes), end="\n\n", file=sys.stderr if arguments.json else sys.stdout)
    return changed


def _diagnose(arguments: Namespace, plant: Plant, result: Result, renderer: Renderer) -> tuple[dict[str, Any], str]:
    """Spend the remaining time finding out why no plan exists, and describe the causes as JSON and as text."""
    from planning.alerts import Alert
    from planning.diagnose import diagnose

    seconds = min(max(arguments.seconds - result.seconds, 0) + DIAGNOSIS_GRACE_SECONDS, MOST_DIAGNOSIS_SECONDS)
    diagnosis = replace(diagnose(plant, seconds=seconds, solver=arguments.solver), proven=True)
    causes = [
        {"rule": each.rule, "date": each.day, "repair": each.repair.text, "value": each.value, "least": each.least}
        for each in diagnosis.causes
    ]
    alert = Alert("infeasible", diagnosis.day or plant.dates[-1])
    text = renderer.text("infeasible.diagnosis", diagnosis, plant)
    text += "\n" + renderer.text("infeasible.options", diagnosis, arguments.whatif)
    return {"alerts": [asdict(alert)], "causes": causes}, text


def _search(arguments: Namespace, plant: Plant, renderer: Renderer, seconds: float, trace: _Trace) -> Result:
    """Solve for `seconds`, while showing a progress bar and writing the `--trace` file."""
    from tqdm import tqdm

    from planning import engines

    start = common.load_plan(arguments, arguments.start, plant) if arguments.start else None
    with ExitStack() as stack:
        stack.callback(trace.close)
        look: dict[str, Any] = {"bar_format": "{bar:20} {desc}", "leave": False, "disable": not sys.stderr.isatty()}
        bar = stack.enter_context(tqdm(total=arguments.seconds, desc=renderer.text("solve.waiting"), **look))

        loader = stack.enter_context(ThreadPoolExecutor(1))
        loading: Future[None] | None = None

        def show(progress: Progress) -> None:
            nonlocal loading
            # Once there is a bound, the engine has been loaded and the compiled search hardly needs the interpreter.
            if progress.lower_bound and loading is None and seconds >= LEAST_SECONDS_TO_SHARE:
                loading = loader.submit(_load_writers)
            trace.add(progress)
            if not bar.disable:
                bar.n = min(progress.seconds, arguments.seconds)
                if progress.total is not None:
                    bar.desc = renderer.text("queue.best_so_far", progress, arguments.seconds)
                bar.refresh()

        options = {key: getattr(arguments, key) for key in ("engine", "solver", "seed", "iterations")}
        return engines.solve(plant, seconds=seconds, start=start, on_progress=show, **options)


def _load_writers() -> None:
    """Import the chart and workbook libraries while the search runs.

    They take longer to import than to use, and that time would otherwise be added to the time limit.
    """
    for module in ("bot.render.charts", "bot.render.plan_workbook", "pandas"):
        import_module(module)


def _write_plan(
    out: Path, plant: Plant, plan: Plan, result: Result, renderer: Renderer
) -> tuple[dict[str, Any], str, Saved]:
    """Save the three files. Return the plan's description as JSON and as text, and what became of the files."""
    from bot.render.charts import schedule_chart
    from bot.render.plan_workbook import plan_workbook
    from planning.alerts import find_alerts
    from planning.evaluate import evaluate
    from planning.files import plan_csv

    evaluation = evaluate(plant, plan)
    alerts, title = find_alerts(evaluation), renderer.text("plan.title")
    files = {
        "plan.csv": plan_csv(plan),
        "schedule.png": schedule_chart(evaluation, alerts, renderer, title),
        "plan.xlsx": plan_workbook(evaluation, result, alerts, renderer, title),
    }
    saved, text = save_files(out, files), common.plan_text(evaluation, result, alerts, renderer)
    if not saved.failure:
        text += "\n\n" + renderer.text("cli.written", out)
    return common.plan_json(evaluation, alerts) | {"files": saved.paths}, text, saved
