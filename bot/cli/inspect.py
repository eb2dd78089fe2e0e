"""`glassplan check` and `glassplan evaluate`: looking at a plant or a plan without solving."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from bot.cli import common


def add_commands(commands: Any) -> None:
    evaluate = commands.add_parser("evaluate", help="price a plan and list the rules it breaks")
    common.add_input_options(evaluate)
    evaluate.add_argument("--plan", type=Path, required=True, metavar="FILE", help="a CSV file or a workbook")
    common.add_horizon_options(evaluate, "price")
    evaluate.set_defaults(run=_evaluate)

    check = commands.add_parser("check", help="read and validate a plant's files")
    common.add_input_options(check)
    check.set_defaults(run=_check)


def _check(arguments: Namespace) -> int:
    from planning.files import canonical

    plant, renderer = common.load_plant(arguments)
    if arguments.json:
        common.print_json(canonical(plant))
    else:
        print(renderer.text("cli.checked", plant))
    return common.DONE


def _evaluate(arguments: Namespace) -> int:
    from planning.alerts import find_alerts
    from planning.evaluate import evaluate

    plant, renderer = common.load_plant(arguments)
    plant = common.with_horizon(arguments, plant)
    evaluation = evaluate(plant, common.load_plan(arguments, arguments.plan, plant))
    alerts = find_alerts(evaluation)
    if arguments.json:
        status = "feasible" if evaluation.feasible else "infeasible"
        common.print_json({"status": status} | common.plan_json(evaluation, alerts))
    else:
        print(common.plan_text(evaluation, None, alerts, renderer))
    return common.DONE if evaluation.feasible else common.INFEASIBLE
