"""The rules that people's files state and that an instance cannot express.

Every reader refuses such a rule through this table. When the model gains one, delete its entry:
the readers that name it then fail their tests, and show where it is to be read.
"""

from typing import NamedTuple

from pdpt.errors import InputError


class Rule(NamedTuple):
    """`header` is a pattern for whole words in the heading of a column that states the rule, and
    `tables` are those in which it counts. `keys` state it in an instance file."""

    what: str
    header: str = ""
    tables: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()


_FLEET, _ORDERS, _HUBS = ("fleet",), ("orders",), ("hubs",)
_MOST = "(max|maximum|limit)"

RULES = {
    "assignment": Rule(
        "an order that is tied to a vehicle",
        "(assigned|allowed|required|preferred) (to|vehicles?|drivers?|vans?|trucks?)"
        "|^(vehicle|van|truck)( id| type)?$",
        _ORDERS,
    ),
    "open_start": Rule("a route that starts at its first stop"),
    "travel_by_vehicle": Rule("travel that depends on the vehicle by more than a factor"),
    "task_cost": Rule("a cost of the time at stops alone"),
    "setup_by_place": Rule("a setup that depends on more than the length of the leg before it"),
    "storage_limit": Rule(
        "a limit on how much may lie at a transfer point", "storage|capacity", _HUBS
    ),
    "service_by_vehicle": Rule("a service time that depends on the vehicle"),
    "breaks": Rule(
        "a driver's break", "breaks?|lunch|rest|pause|διαλειμμα", _FLEET, ("break", "breaks")
    ),
    "route_limit": Rule(
        "a limit on a route's length or its stops",
        rf"{_MOST} (\w+ )?(distance|km|miles|stops|tasks|orders|jobs|trips)|range|battery",
        _FLEET,
    ),
    "windows": Rule(
        "a second time window at one stop",
        r"(second|2nd|alternative) (\w+ )?(window|slot)|(window|slot|tw) ?2",
        _ORDERS + _HUBS,
    ),
    "repeats": Rule(
        "a row that stands for several orders",
        "repeats?|trips|(number|no) of orders|order count",
        _ORDERS,
    ),
    "sequence": Rule("a given order of stops", "lifo|fifo|precedence|predecessor", _ORDERS),
}


class UnsupportedError(InputError):
    """A file states a rule that an instance cannot express. It opens if `key` is ignored."""

    def __init__(self, rule: str, key: str, detail: str = "") -> None:
        self.key = key
        self.way_out = f" To plan without it, run pdpt import on this file with --ignore {key}"
        super().__init__(f"{cause(rule, detail)}.{self.way_out}")


def cause(rule: str, detail: str = "") -> str:
    """Why input that needs `rule` is refused."""
    return f"{RULES[rule].what} cannot be planned for" + (f": {detail}" if detail else "")
