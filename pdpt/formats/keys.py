"""The keys of a JSON file that nothing reads. None may vanish without a word."""

from collections.abc import Callable, Collection, Sequence
from itertools import islice
from typing import Any

from pdpt.errors import InputError, closest, shown
from pdpt.formats.documents import fields
from pdpt.formats.unsupported import RULES, UnsupportedError, cause

OWN_KEY = "custom"
"""Under this key, any object may hold what its author likes."""

Warn = Callable[[str], None]

_MOST_WARNINGS = 100
_RULE_OF = {key: name for name, rule in RULES.items() for key in rule.keys}


class Keys:
    """Reads the objects of one file. An unknown key is an error if `strict`, and else a warning.

    The keys to `ignore` are left out as if they were not there.
    """

    def __init__(self, *, strict: bool = False, ignore: Collection[str] = ()) -> None:
        self.strict, self.ignore = strict, ignore
        self._unused: dict[tuple[str, str], tuple[int, str]] = {}

    def fields(
        self,
        owner: str,
        value: Any,
        required: Sequence[str],
        optional: Sequence[str] = (),
        further: Sequence[str] = (),
    ) -> dict[str, Any]:
        """The known keys of an object. `owner` names its kind, such as "requests".

        The `further` keys belong to version 2, and so are known only if `strict`.
        """
        known = (*required, *optional)
        if isinstance(value, dict):
            value = {key: it for key, it in value.items() if not self._left_out(key, it, known)}
            if self.strict:  # before the search for slips
                value = {key: it for key, it in value.items() if _is_set(key, it)}
                optional, known = (*optional, *further), (*known, *further)
        found = fields(value, required, optional)
        for key in (key for key in value if key not in known and key != OWN_KEY):
            count, hint = self._unused.get((owner, key)) or (0, self._hint(key, known, further))
            if self.strict:
                own = f"; keep data of your own under {OWN_KEY!r}"
                raise InputError(f"unknown key {shown(key)}{hint or own}")
            self._unused[owner, key] = count + 1, hint
        return found

    def _left_out(self, key: str, value: object, known: Sequence[str]) -> bool:
        return key in self.ignore and (
            key not in known or (key == "window" and _are_windows(value))
        )

    def _hint(self, key: str, known: Sequence[str], further: Sequence[str]) -> str:
        if len(self._unused) >= _MOST_WARNINGS:
            return ""
        if key in further:
            return '; it needs "version": 2'
        if key in _RULE_OF:
            return f"; {cause(_RULE_OF[key])}"
        meant = filter(None, (closest(part, known) for part in (key, *key[:200].split("_"))))
        return next((f"; did you mean {it!r}?" for it in meant if it != "id"), "")

    def report(self, warn: Warn) -> None:
        """One warning for each key that was not used, however many objects have it."""
        for (owner, key), (count, hint) in islice(self._unused.items(), _MOST_WARNINGS):
            place = f"{owner}: " * bool(owner)
            times = f" ({count:,} times)" * (count > 1)
            warn(f"{place}the key {shown(key)} is not used{times}{hint}")
        if (more := len(self._unused) - _MOST_WARNINGS) > 0:
            warn(f"{more:,} more keys are not used")


def _is_set(key: str, value: object) -> bool:
    """Whether a key says anything. That of a rule is refused, unless it leaves the rule unused."""
    if key in ("window", "windows", "time_windows") and _are_windows(value):
        raise UnsupportedError("windows", key, f"{key} is {shown(value)}; keep one")
    if key not in _RULE_OF:
        return True
    if not value:
        return False
    raise UnsupportedError(_RULE_OF[key], key, f"{key} is {shown(value)}")


def _are_windows(value: object) -> bool:
    return isinstance(value, list) and len(value) > 1 and all(isinstance(it, list) for it in value)
