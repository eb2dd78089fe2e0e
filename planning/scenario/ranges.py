"""Keeping a changed figure inside its field's range."""

from planning.fields import field_named
from planning.problems import InputError, Problem


def within_range(name: str, value: float, whose: str = "") -> float:
    """Return the value as the field stores it, or raise `InputError`. `whose` names the article or machine in it."""
    field = field_named(name)
    if fault := field.range_fault(value):
        details = {"field": name, "name": whose, "amount": value, "least": 0, "most": field.most}
        if fault == "not_whole":
            raise InputError(Problem("change_not_whole", details))
        if fault in ("too_large", "above_most"):
            raise InputError(Problem("change_too_high", details))
        least = {"least": 1} if field.is_whole else {"above_least": True}
        raise InputError(Problem("change_too_low", details | least if field.positive else details))
    return int(value) if field.is_whole else value
