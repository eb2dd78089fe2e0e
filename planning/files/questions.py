"""Questions about an upload, for whatever a file leaves open and only its sender can settle."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from planning.problems import InputError, Problem


@dataclass(frozen=True)
class Option:
    """One answer to a question.

    Attributes:
        value: What to type for it. It has no spaces.
        code: The macro that words it, like a problem's code.
        details: The values that its words need.
    """

    value: str
    code: str
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> Problem:
        """The option in the form that templates can word."""
        return Problem(self.code, self.details)


@dataclass(frozen=True)
class Question:
    """Something that has to be answered before an upload can be read.

    Attributes:
        key: Names the question in `Conventions.answers`. It is the same for every file with these headers and this
            doubt.
        problem: Its place and its likely cause. The code words the question.
        options: The answers, the likeliest first.
        sample: The header and a few rows, as text.
        remember: Whether the answer holds for later files, rather than for this file's figures alone.
    """

    key: str
    problem: Problem
    options: tuple[Option, ...]
    sample: tuple[tuple[str, ...], ...] = ()
    remember: bool = True


class QuestionError(InputError):
    """An upload cannot be read without answers. Read it again with them in `Conventions.answers`.

    Attributes:
        questions: As many as can be asked at once. Their answers may lead to more.
    """

    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = tuple(questions)
        super().__init__(question.problem for question in self.questions)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.questions,)


def digest(*parts: object) -> str:
    """Return a few characters that stand for these values, to tell one question's key from another's."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:6]
