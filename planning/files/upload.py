"""What every step of reading shares: the uploaded files, the limits on their size, and the report of problems."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from planning.files.questions import Question, QuestionError
from planning.problems import InputError, Problem
from planning.validation import PLANT_LIMITS

LIMITS = {
    "files": 200,
    "bytes": 20_000_000,
    "unpacked_bytes": 100_000_000,
    "rows": 300_000,
    "columns": 1_000,
    "cells": 2_000_000,
    **PLANT_LIMITS,
}
"""The most that one upload, and one plant, may hold. Each limit is several times what a large plant needs."""

LONGEST_NAME = 200
_MOST_PROBLEMS = 2_000
_MOST_QUESTIONS = 20
_PASSED_OVER = ("file_passed_over", "sheet_passed_over", "sheet_hidden", "file_repeated")


@dataclass(frozen=True)
class Source:
    """One uploaded file.

    Attributes:
        name: The file's name, without its folder. Problems quote it, and it helps to tell which table the file holds.
            It does not decide the format, which is told from the content.
        data: The file's bytes. One upload may have 20 MB in all.
    """

    name: str
    data: bytes


class LimitError(InputError):
    """An upload is over one of the `LIMITS`. Unlike other problems, this stops reading at once."""

    def __init__(self, what: str, file: str = "") -> None:
        super().__init__(Problem("over_limit", {"what": what, "limit": LIMITS[what]}, file))


class UploadBudget:
    """Counts what one upload has used of the `LIMITS`.

    Readers spend from it before they allocate, so a small file that unpacks to a huge one cannot exhaust memory.
    """

    def __init__(self) -> None:
        self._spent: Counter[str] = Counter()

    def spend(self, what: str, amount: int, file: str) -> None:
        """Count `amount` against the limit named `what`. Raises `LimitError`, naming `file`, once it is passed."""
        self._spent[what] += amount
        if self._spent[what] > LIMITS[what]:
            raise LimitError(what, file)


class UploadReport:
    """Collects the problems of one upload, so that the planner hears of them all at once.

    An error refuses the upload, and a note is shown when it is accepted. Each is kept once, however often it is met.
    A question holds the upload up until it is read again with the answer.

    Attributes:
        answers: The answers that have been given, by their questions' keys.
    """

    def __init__(self, answers: Iterable[tuple[str, str]] = ()) -> None:
        self.answers = dict(answers)
        self._questions: dict[str, Question] = {}
        self._errors: dict[str, Problem] = {}
        self._notes: dict[str, Problem] = {}

    @property
    def errors(self) -> list[Problem]:
        return sorted(self._errors.values(), key=lambda problem: (not problem.file, problem.file, problem.row or 0))

    @property
    def notes(self) -> tuple[Problem, ...]:
        return tuple(self._notes.values())

    @property
    def passed_over(self) -> list[Problem]:
        """The notes on files and sheets that were not read."""
        return [note for note in self.notes if note.code in _PASSED_OVER]

    @property
    def questions(self) -> list[Question]:
        return list(self._questions.values())

    def error(self, problem: Problem) -> None:
        if len(self._errors) >= _MOST_PROBLEMS:
            raise InputError([*self.errors, Problem("too_many_problems", {"count": _MOST_PROBLEMS})])
        self._errors.setdefault(repr(problem), problem)

    def extend(self, errors: Iterable[Problem]) -> None:
        for problem in errors:
            self.error(problem)

    def note(self, problem: Problem) -> None:
        if len(self._notes) < _MOST_PROBLEMS:
            self._notes.setdefault(repr(problem), problem)

    def ask(self, question: Question) -> str | None:
        """Return the answer if one of the options has been given. Otherwise keep the question, and return `None`."""
        chosen = next((each for each in question.options if each.value == self.answers.get(question.key)), None)
        if chosen is None:
            self._questions.setdefault(question.key, question)
            return None
        if question.remember:
            self.note_answer(chosen.label, question.problem.file, question.problem.column)
        return chosen.value

    def note_answer(self, answer: Problem, file: str, column: str) -> None:
        """Say that an answer was followed, since it may have been given long ago and for another file."""
        self.note(Problem("answer_followed", {"answer": answer}, file, column=column))

    def stop_to_ask(self) -> None:
        """Raise `QuestionError` if any question is open."""
        if self._questions:
            raise QuestionError(self.questions[:_MOST_QUESTIONS])

    def refuse_if_faulty(self) -> None:
        """Raise `QuestionError` if any question is open, as its answer may mend the errors, or else `InputError`.

        A missing setting was often just misspelt, and a missing table passed over, so those notes are included.
        """
        self.stop_to_ask()
        if self._errors:
            lacking = any(problem.code == "setting_missing" for problem in self._errors.values())
            unknown = (note for note in self.notes if lacking and note.code == "setting_unknown")
            raise InputError([*self.errors, *unknown, *self.passed_over])


def sources(paths: Iterable[str | Path]) -> list[Source]:
    """Load these files, and the files in these folders. Raises `InputError` if one cannot be opened or is too big."""
    if isinstance(paths, str | Path):  # Looping over a lone path would take each letter for a file.
        paths = [paths]
    found, budget = [], UploadBudget()
    for path in map(Path, paths):
        try:
            for file in _files(path):
                budget.spend("files", 1, str(path))
                with file.open("rb") as stream:
                    data = stream.read(LIMITS["bytes"] + 1)
                budget.spend("bytes", len(data), file.name)
                found.append(Source(file.name, data))
        except OSError as error:
            code = "file_not_found" if isinstance(error, FileNotFoundError) else "file_not_opened"
            raise InputError(Problem(code, file=str(error.filename or path), value=error.strerror or "")) from error
    return found


def is_system_file(name: str) -> bool:
    """Say whether this is one of the files that macOS, Windows or an open Office program leave in a folder."""
    return name.startswith((".", "~$")) or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")


def _files(path: Path) -> list[Path]:
    """List the files at a path. Subfolders tend to hold old versions, so one is entered only if it is all there is."""
    if not path.is_dir():
        return [path]
    inside = sorted(each for each in path.iterdir() if not is_system_file(each.name))
    if len(inside) == 1 and not inside[0].is_symlink():
        return _files(inside[0])
    return [each for each in inside if each.is_file()]
