"""Distances, times and costs as people read them: kilometres, the clock and money."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pdpt.instance import ALWAYS_OPEN, KM_PER_UNIT, Instance

MINUTES_PER_DAY = 24 * 60
MORNING = 8 * 60
NO_LIMIT = 100 * MINUTES_PER_DAY
"""A window that closes later than this is taken to mean "any time"."""


@dataclass(frozen=True)
class Units:
    """How one day's figures are shown. Benchmarks on a plane keep their plain numbers.

    `currency` is None where a plan's cost is its distance, and empty where money has no name.
    """

    unit: str
    scale: float
    clock_start: float | None
    currency: str | None = None

    @classmethod
    def of(cls, instance: Instance, escaped: Callable[[str], str] = str) -> "Units":
        """The units of this day. Its currency is a user's text, and is written `escaped`."""
        unit = instance.travel.unit
        currency = escaped(instance.currency or "") if instance.priced else None
        scale = KM_PER_UNIT[unit] if unit else 1.0
        return cls("km" if unit else "", scale, _clock_start(instance), currency)

    @property
    def priced(self) -> bool:
        """Whether costs are money."""
        return self.currency is not None

    @property
    def cost_unit(self) -> str:
        """The unit in which costs are shown."""
        return self.unit if self.currency is None else self.currency

    @property
    def cost_name(self) -> str:
        """What a plan's cost is called."""
        return "cost" if self.priced else "distance"

    @property
    def better(self) -> str:
        """What a plan of a lower cost is called."""
        return "cheaper" if self.priced else "shorter"

    def scaled_cost(self, cost: float) -> float:
        """A plan's cost or a bound, in `cost_unit`."""
        return cost if self.priced else self.scaled(cost)

    def cost(self, cost: float) -> str:
        """A plan's cost or a bound, such as "126.8 km" or "912.40 €"."""
        return self.shown_cost(self.scaled_cost(cost))

    def shown_cost(self, value: float) -> str:
        """A cost that is in `cost_unit` already."""
        return f"{value:,.2f} {self.currency}".rstrip() if self.priced else self.shown(value)

    def scaled(self, distance: float) -> float:
        """A distance of the instance, in `unit`."""
        return distance * self.scale

    def distance(self, distance: float) -> str:
        """A distance of the instance, such as "126.8 km"."""
        return self.shown(self.scaled(distance))

    def shown(self, value: float) -> str:
        """A distance that is in `unit` already."""
        digits = ",.1f" if abs(value) >= 10 or value == 0 else "#.3g"
        return f"{value:{digits}} {self.unit}".rstrip()

    def clock(self, minute: float) -> str:
        """A time of the instance, such as "09:30", or "01:15 +1" on the next day."""
        if self.clock_start is None or not math.isfinite(minute):
            return _plain(minute)
        days, minutes = divmod(math.floor(self.clock_start + minute + 0.5), MINUTES_PER_DAY)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f" {days:+}" if days else "")

    def duration(self, minutes: float) -> str:
        """A length of time, such as "1 h 05 min"."""
        if self.clock_start is None:
            return _plain(minutes)
        hours, rest = divmod(math.floor(minutes + 0.5), 60)
        return f"{hours} h {rest:02} min" if hours else f"{rest} min"

    def window(self, window: tuple[float, float]) -> str:
        """A time window, such as "09:30–11:00"."""
        opens, closes = window
        if closes < NO_LIMIT:
            return f"{self.clock(opens)}–{self.clock(closes)}"
        return f"from {self.clock(opens)}" if opens else "any time"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 request" or "1,200 requests"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def gap_percent(gap: float) -> str:
    """A gap as a percentage, rounded up so that it claims no more than is proven."""
    digits = 1 if gap >= 0.01 else 2
    return f"{math.ceil(round(gap * 10 ** (2 + digits), 9)) / 10**digits:.{digits}f} %"


def _plain(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 1 else f"{value:.2g}"


def _clock_start(instance: Instance) -> float | None:
    """The day's own start, or else 08:00 unless its windows look like minutes after midnight."""
    if instance.clock_start is not None or not instance.geographic:
        return instance.clock_start
    windows = [at.window for at in instance.locations if at.window != ALWAYS_OPEN]
    first = min((opens for opens, _ in windows), default=0)
    last = max((closes for _, closes in windows if closes < NO_LIMIT), default=0)
    return MORNING if first < 5 * 60 and MORNING + last <= MINUTES_PER_DAY else 0
