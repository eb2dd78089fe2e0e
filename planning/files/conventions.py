"""How an upload writes numbers and dates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from planning.problems import InputError, Problem


@dataclass(frozen=True)
class Conventions:
    """A user's answers, used where an upload does not settle the matter itself."""

    decimal: Literal["point", "comma"] | None = None
    dates: Literal["dmy", "mdy"] | None = None


class AmbiguityError(InputError):
    """A value that reads two ways. `problem` holds its place and value."""

    def __init__(self, kind: Literal["decimal", "dates"], problem: Problem) -> None:
        super().__init__(problem)
        self.kind, self.problem = kind, problem
