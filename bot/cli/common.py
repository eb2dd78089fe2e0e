"""What the subcommands that read files share: their options, their output and their exit statuses."""

from __future__ import annotations

import json
import shlex
import subprocess
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bot.render.plain import plain_text
from bot.render.renderer import LOCALES, Renderer, get_renderer
from planning import events
from planning.beyond import beyond
from planning.plant import MOST_DAYS, Plant
from planning.problems import InputError, Problem

if TYPE_CHECKING:
    from planning.alerts import Alert
    from planning.evaluate import Evaluation
    from planning.files import Conventions
    from planning.plan import Plan
    from planning.result import Result

DONE, BAD_INPUT, INFEASIBLE, NO_PLAN = 0, 2, 3, 4
OUT = Path("glassplan-out")
OWN_FLAGS = ("decimal", "dates", "rows")
"""The keys of the questions that are answered by a flag of their own, and not by `--answer`."""


def _positive(kind: type[float], most: int) -> Callable[[str], float]:
    """Return an argparse type that accepts numbers of that `kind` above 0 and up to `most`."""

    def number(text: str) -> float:
        if not 0 < (value := kind(text)) <= most:
            raise ArgumentTypeError(f"{text} is not above 0 and at most {most}")
        return value

    return number


days, seconds, count = _positive(int, MOST_DAYS), _positive(float, 10**6), _positive(int, 10**15)


def _lookahead(text: str) -> int:
    if not text.isdecimal() or int(text) > MOST_DAYS:
        raise ArgumentTypeError(f"{text} is not a number of days from 0 to {MOST_DAYS}")
    return int(text)


def _answer(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not key or not value:
        raise ArgumentTypeError(f"{text} is not KEY=VALUE; run without it, and the question shows what to add")
    return key, value


def answer_flag(key: str, value: str) -> str:
    """Return the flag that gives this answer, quoted for a shell."""
    if key in OWN_FLAGS:
        return f"--{value}" if key == "rows" else f"--{key} {value}"
    words = ["--answer", f"{key}={value}"]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def add_horizon_options(parser: ArgumentParser, verb: str) -> None:
    """Add `--days` and `--lookahead`, whose help begins with `verb`."""
    parser.add_argument("--days", type=days, help=f"{verb} this many days, instead of the plant's horizon")
    parser.add_argument(
        "--lookahead", type=_lookahead, metavar="DAYS", help=f"{verb} this many more, instead of its lookahead_days"
    )


def with_horizon(arguments: Namespace, plant: Plant) -> Plant:
    """Return the plant with the horizon and the look-ahead that the options give, if any."""
    given = {"days": arguments.days, "lookahead_days": arguments.lookahead}
    changes = {name: value for name, value in given.items() if value is not None}
    return plant.with_settings(**changes) if changes else plant


def add_input_options(parser: ArgumentParser) -> None:
    """Add the options that say which files to read, how to read them and how to print the answer."""
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="CSV files, a folder, a ZIP or a workbook")
    parser.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, if the files leave it open")
    parser.add_argument("--dates", choices=("dmy", "mdy"), help="day or month first, if the files leave it open")
    parser.add_argument(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="the answer to a question about the files, as the question shows it; give one for each",
    )
    parser.add_argument("--language", choices=list(LOCALES), default="en")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def conventions(arguments: Namespace) -> Conventions:
    """Return what the user said of how to read the files."""
    from planning.files import Conventions

    return Conventions(arguments.decimal, arguments.dates, tuple(dict(arguments.answer).items()))


def load_plant(arguments: Namespace) -> tuple[Plant, Renderer]:
    """Read the plant's files, print any warnings to standard error, and return the plant with its renderer.

    Raises:
        InputError: The files do not describe a valid plant.
    """
    from planning.files import read_plant

    reading = read_plant(arguments.paths, conventions(arguments))
    renderer = get_renderer(arguments.language, reading.plant.settings.currency)
    for note in reading.notes:
        print(renderer.text("cli.note", note), file=sys.stderr)
    return reading.plant, renderer


def load_plan(arguments: Namespace, path: Path, plant: Plant) -> Plan:
    """Read a plan for `plant` from one CSV file or workbook. Raises `InputError` if it cannot be read."""
    from planning.files import read_plan, sources

    found = sources([path])
    if len(found) != 1:
        raise InputError(Problem("plan_is_one_file", file=str(path)))
    return read_plan(found[0], plant, conventions(arguments))


def report_problems(arguments: Namespace, error: InputError) -> None:
    """Print the problems to standard error and, with `--json`, also as a JSON object on standard output.

    A question comes with a few rows of its file, and the flag that gives each answer.
    """
    from planning.files import QuestionError

    renderer = get_renderer(getattr(arguments, "language", None) or "en")
    errors = [
        {key: getattr(problem, key) for key in ("code", "file", "row", "column", "value")}
        | {"message": renderer.text("common.problem", problem)}
        for problem in error.problems
    ]
    texts = [each["message"] for each in errors]
    for at, question in enumerate(error.questions if isinstance(error, QuestionError) else ()):
        errors[at]["options"] = options = [
            {"flag": answer_flag(question.key, option.value), "label": renderer.text("asking.label", option)}
            for option in question.options
        ]
        texts[at] = plain_text(renderer.message("cli.question", question, options), spaced=True) + "\n"
    print("\n".join(texts).rstrip(), file=sys.stderr)
    if getattr(arguments, "json", False):
        print_json({"errors": errors})


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, default=str))


def plan_json(evaluation: Evaluation, alerts: Sequence[Alert]) -> dict[str, Any]:
    """Return the part of the `--json` output that describes a plan. Its keys are public API."""
    firm, after = evaluation.firm, beyond(evaluation)
    return {
        "total": evaluation.total,
        "costs": evaluation.costs,
        "covers": {"first": evaluation.plan.start, "last": evaluation.plan.last},
        "horizon": {"first": firm.plan.start, "last": firm.plan.last, "total": firm.total, "costs": firm.costs},
        "tentative_days": evaluation.tentative_days,
        "lookahead_days": (after.wanted_last - after.last).days,
        "estimated_demand": asdict(after.estimate) if after.estimate else None,
        "on_time_share": firm.on_time_share,
        "late_t": firm.late_t,
        "running_out": [asdict(each) for each in after.running_out],
        "overstock": [asdict(each) for each in after.overstock],
        "alerts": [asdict(alert) for alert in alerts],
        "violations": [asdict(violation) for violation in evaluation.violations],
        "changeovers": [asdict(changeover) for changeover in evaluation.changeovers],
        "shortages": [asdict(shortage) for shortage in evaluation.shortages],
        "campaigns": [asdict(each) for each in events.campaigns(evaluation)],
        "colour_changes": [asdict(each) for each in evaluation.colour_changes],
        "idle_stretches": [asdict(each) for each in events.idle_stretches(evaluation)],
        "restarts": [asdict(each) for each in events.restarts(evaluation)],
        "late_firm_orders": [asdict(each) for each in events.firm_lateness(evaluation)],
    }


def plan_text(evaluation: Evaluation, result: Result | None, alerts: Sequence[Alert], renderer: Renderer) -> str:
    """Describe a plan for the terminal. `result` is `None` for a plan that was priced but not solved."""
    message = renderer.message("plan.headline", renderer.text("plan.title"), result, evaluation, alerts)
    message += renderer.message("plan.costs", evaluation)
    return plain_text(message + renderer.message("plan.details", evaluation, alerts, whole=True), spaced=True)
