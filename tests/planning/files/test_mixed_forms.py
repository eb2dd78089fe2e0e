"""Exports in random mixes of forms give the true plant or a refusal, and never a wrong figure in silence.

`python -m tests.planning.files.test_mixed_forms 5000` counts the outcomes of that many seeds.
"""

import random
import sys
from collections import Counter
from dataclasses import replace

import pytest

from planning.files import AmbiguityError, Conventions, Draft, QuestionError, Source, read
from planning.problems import InputError
from tests.planning.files.mixed_forms import WRITERS, plain_tables, true_plant

MOST_ROUNDS = 12


class NoTrueAnswerError(Exception):
    """None of a question's options is true, so the planner gives the upload up."""


def is_true(option, export):
    """Say whether a planner who knows the file would choose this option."""
    details, code = option.details, option.code
    if code == "option_column":
        return export.fields.get(details["column"]) == details["spellings"]["en"][0]
    if code == "option_less":
        return (details["column"], details["less"]) == export.difference
    if code == "option_status":
        is_dead = details["mark"] in export.dead
        return details["fate"] == ("out" if is_dead else "counts")
    if code in ("option_unit_column", "option_ignore_column"):
        is_used = export.fields.get(details["column"]) in ("unit", "status")
        return is_used == (code == "option_unit_column")
    if code in ("option_skip_hidden", "option_read_hidden"):
        return export.hidden_count == (code == "option_read_hidden")
    if code in ("option_unit", "option_convert"):
        return details["unit"] == export.unit
    if code == "option_table":
        return details["table"] == export.table
    return code in ("option_shown", "option_as_above", "option_add_rows", "option_stock_lacks_blocked")


def answer(question, exports):
    problem = question.problem
    named = [each for each in exports if problem.file.startswith(each.name)]
    export = (named or [each for each in exports if each.table == problem.details.get("table")])[-1]
    true = [option for option in question.options if is_true(option, export)]
    if problem.code == "column_which":  # With no column of what is open, the ordered one is the nearest.
        true += [option for option in question.options if (option.details.get("column"),) == export.difference[:1]]
    if not true:
        raise NoTrueAnswerError(problem.code)
    return true[0].value


def upload(exports, base, sent, asked):
    """Send the files until they are read, answering every question truthfully."""
    conventions, answers = Conventions(), {}
    for _ in range(MOST_ROUNDS):
        try:
            sources = [Source(each.name, each.data) for each in exports]
            return read(sources, base, replace(conventions, answers=tuple(answers.items()))).draft
        except AmbiguityError as error:
            export = next(each for each in exports if error.problem.file.startswith(each.name))
            conventions = replace(conventions, decimal="comma" if export.brazilian else "point", dates="dmy")
        except QuestionError as error:
            asked += [question.problem.code for question in error.questions]
            answers |= {question.key: answer(question, sent) for question in error.questions}
    pytest.fail(f"the questions do not end: {asked}")


def figures(draft):
    demand = Counter()
    for row in draft.demand:
        demand[row.date, row.article] += row.demand_t
    times = {(row.machine, row.from_article, row.to_article): (row.setup_h, row.warmup_h) for row in draft.changeovers}
    stock = {row.name: (row.stock_t, row.blocked_t, row.backlog_t) for row in draft.articles}
    return demand, times, stock


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    return tuple(map(rounded, value)) if isinstance(value, tuple) else round(value, 3)


def trial(seed):
    """Return how one random mix ends, why, its exports, and the questions that it took."""
    rng, asked = random.Random(seed), []
    truth = true_plant(rng)
    route = rng.choice(("whole", "one at a time", "update"))
    tables, draft = plain_tables(truth), Draft()
    changed = rng.sample(list(WRITERS), rng.choice((1, 1, 2, 3)))
    if route == "update":
        older = {
            name: {key: rng.uniform(0.97, 1.03) * tonnes for key, tonnes in getattr(truth, name).items()}
            for name in ("stock", "demand")
        }
        stale = plain_tables(replace(truth, **older))
        first = [each for table in tables for each in (stale if table in changed else tables)[table]]
        draft, tables = upload(first, draft, first, asked), {}
    tables |= {table: WRITERS[table](rng, truth, route == "update") for table in changed}
    batches = rng.sample(list(tables.values()), len(tables))
    sent = [each for batch in batches for each in batch]
    try:
        for batch in [sent] if route == "whole" else batches:
            draft = upload(batch, draft, sent, asked)
    except NoTrueAnswerError as error:
        return "given up", f"{route}: {error}", sent, asked
    except InputError as error:
        return "refused", f"{route}: {error.problems[0].code}", sent, asked
    if draft.missing:
        return "refused", f"{route}: passed over", sent, asked
    stock = {name: (tonnes, truth.blocked[name], 0) for name, tonnes in truth.stock.items()}
    found, meant = rounded(figures(draft)), rounded((truth.demand, truth.times, stock))
    wrong = [each for each, true in zip(found, meant, strict=True) if each != true]
    return ("misread", f"{route}: {wrong}", sent, asked) if wrong else ("true", route, sent, asked)


@pytest.mark.parametrize("seeds", [range(80), pytest.param(range(80, 400), marks=pytest.mark.slow)], ids=str)
def test_no_mix_of_forms_is_misread_and_most_are_read(seeds):
    trials = {seed: trial(seed) for seed in seeds}
    misread = {
        seed: (why, [each.forms for each in sent if each.forms])
        for seed, (outcome, why, sent, _) in trials.items()
        if outcome == "misread"
    }
    assert not misread
    assert sum(outcome == "true" for outcome, *_ in trials.values()) >= 0.9 * len(seeds)


if __name__ == "__main__":
    print(Counter(trial(seed)[0] for seed in range(int(sys.argv[1]))))
