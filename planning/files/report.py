"""Everything there is to say about an upload."""

from __future__ import annotations

from collections.abc import Iterable

from planning.problems import InputError, Problem

MOST_PROBLEMS = 2_000


class Report:
    """Errors refuse the upload; notes go with its acceptance. Each is kept once, however often it is met."""

    def __init__(self) -> None:
        self._errors: dict[str, Problem] = {}
        self._notes: dict[str, Problem] = {}

    @property
    def errors(self) -> list[Problem]:
        return sorted(self._errors.values(), key=lambda problem: (not problem.file, problem.file, problem.row or 0))

    @property
    def notes(self) -> tuple[Problem, ...]:
        return tuple(self._notes.values())

    def error(self, problem: Problem) -> None:
        if len(self._errors) >= MOST_PROBLEMS:
            raise InputError([*self.errors, Problem("too_many_problems", {"count": MOST_PROBLEMS})])
        self._errors.setdefault(repr(problem), problem)

    def extend(self, errors: Iterable[Problem]) -> None:
        for problem in errors:
            self.error(problem)

    def note(self, problem: Problem) -> None:
        if len(self._notes) < MOST_PROBLEMS:
            self._notes.setdefault(repr(problem), problem)

    def refuse_if_faulty(self) -> None:
        """A setting that is missing was often just misspelt, so the note that says so comes along."""
        if self._errors:
            lacking = any(problem.code == "setting_missing" for problem in self._errors.values())
            raise InputError(
                [*self.errors, *(note for note in self.notes if lacking and note.code == "setting_unknown")]
            )
