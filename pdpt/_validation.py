"""What the parts of an instance share: their optional fields, and the tests of their values."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from pdpt.errors import InputError, located, require_number, require_text, shown

HIGHEST_RATE = 1e12


@dataclass(frozen=True, repr=False)
class Part:
    """A location, request or vehicle. Its keyword-only fields are the further costs and rules."""

    @property
    def rules(self) -> dict[str, Any]:
        """Those of them that are not at their defaults."""
        own = vars(self)
        return {name: own[name] for name, it in _defaults(cast(Any, type(self))) if own[name] != it}

    def __repr__(self) -> str:
        """Defaults of the further rules are left out, since stored digests rest on this text."""
        own = vars(self).copy()
        for name, default in _defaults(cast(Any, type(self))):
            if own[name] == default:
                del own[name]
        listed = [f"{name}={it!r}" for name, it in own.items()]
        return f"{type(self).__name__}({', '.join(listed)})"


@cache
def _defaults(kind: Any) -> list[tuple[str, Any]]:
    return [(it.name, it.default) for it in fields(kind) if it.kw_only]


def assign(frozen: object, **values: object) -> None:
    """Set fields of a frozen data class while it is being built."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def read_only(array: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same array, locked."""
    array.flags.writeable = False
    return array


def require_period(name: str, value: object) -> tuple[float, float]:
    """A window or a shift. An end of None is never."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} must be a pair [opens, closes], not {shown(value)}")
    opens = require_number(f"the {name}'s start", value[0], 0)
    endless = value[1] is None or value[1] == math.inf
    closes = math.inf if endless else require_number(f"the {name}'s end", value[1])
    if closes < opens:
        raise InputError(f"the {name} ends at {closes:g}, before it starts at {opens:g}")
    return opens, closes


def require_load(name: str, value: object) -> float | tuple[float, ...]:
    """A number, or one for each of several dimensions."""
    if not isinstance(value, tuple | list):
        return require_number(name, value, 0)
    if not value:
        raise InputError(f"{name} must be a number or a list of numbers, not an empty list")
    entries = tuple(require_number(f"{name}[{at}]", it, 0) for at, it in enumerate(value))
    return entries if len(entries) > 1 else entries[0]


def require_rate(name: str, value: object) -> float:
    """A cost or a priority."""
    return require_number(name, require_number(name, value, 0), 0, HIGHEST_RATE)


def require_limit(name: str, minutes: object) -> float | None:
    """Minutes, or None for no limit."""
    return None if minutes is None else require_number(name, minutes, 0)


def require_skills(value: object) -> tuple[str, ...]:
    """Words, sorted and each once."""
    if not isinstance(value, tuple | list | set | frozenset):
        raise InputError(f"skills must be a list of words, not {shown(value)}")
    return tuple(sorted({require_text("a skill", word) for word in value}))


def require_flag(name: str, value: object) -> bool:
    """True or false, and no number or word that might stand for one."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {shown(value)}")
    return bool(value)


def require_matrix(name: str, value: NDArray[np.float64] | None) -> NDArray[np.float64]:
    """A copy of a square table of numbers that are at least 0."""
    if value is None:
        raise InputError(f"the metric matrix needs {name}")
    with located(name):
        try:
            matrix = np.array(value, dtype=np.float64, order="C")
        except (TypeError, ValueError, OverflowError):
            raise InputError("must be a square table of numbers") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"must be square, but its shape is {matrix.shape}")
    if len(faults := np.argwhere(~(matrix >= 0))):
        row, column = faults[0]
        raise InputError(f"{name}[{row}][{column}] must be at least 0, not {matrix[row, column]:g}")
    return matrix


def require_distinct(place: str, ids: Iterable[str]) -> None:
    """Refuse an id that stands twice."""
    for name, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"{place}: the id {shown(name)} is used {count} times")
