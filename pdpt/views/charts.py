"""Plotly figures: the day's time windows, and the bounds of runs over time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from pdpt.instance import Instance
from pdpt.monitor import Event, NewBound, NewCut, NewPlan
from pdpt.views import escape, style
from pdpt.views.units import NO_LIMIT, Units

Series = Sequence[tuple[float, float]]

MOST_MARKS = 400
MOST_NAMED_ROWS = 30
CUT_SYMBOLS = {"optimality": "line-ns-open", "feasibility": "x-thin-open"}


@dataclass(frozen=True)
class History:
    """A run that has lasted `seconds`. Each entry of its series is (second, value).

    `plans` holds the costs of plans that serve every request, and `cuts` the kind of each cut.
    A run with a `number` keeps its colour when others leave the chart.
    """

    label: str
    seconds: float
    plans: Series = ()
    bounds: Series = ()
    cuts: Sequence[tuple[float, str]] = ()
    number: int | None = None

    @classmethod
    def of(cls, label: str, events: Iterable[Event], seconds: float = 0.0) -> "History":
        """The history that a monitor's events tell."""
        plans, bounds, cuts = [], [], []
        for event in events:
            seconds = max(seconds, event.seconds)
            match event:
                case NewPlan(plan=plan) if plan.complete and plan.cost is not None:
                    plans.append((event.seconds, plan.cost))
                case NewBound(bound=bound):
                    bounds.append((event.seconds, bound))
                case NewCut(kind=kind):
                    cuts.append((event.seconds, kind))
        return cls(label, seconds, plans, bounds, cuts)


def bounds_chart(instance: Instance, histories: Sequence[History]) -> go.Figure:
    """Each run's best cost and lower bound over time, with the gap between them shaded."""
    units = Units.of(instance)
    figure = blank_figure(instance.name)
    for position, history in enumerate(histories):
        number = history.number or position + 1
        run = _RunTraces(history, units, style.vehicle_colour(number - 1), str(number))
        figure.add_traces(run.traces(alone=len(histories) == 1))
    figure.update_xaxes(title="Seconds", rangemode="tozero")
    figure.update_yaxes(title=f"Distance ({units.unit})" if units.unit else "Distance")
    return figure


def windows_chart(instance: Instance) -> go.Figure:
    """One row per request, with the windows of its pickup and its delivery as bars."""
    units = Units.of(instance)
    requests = sorted(instance.requests, key=lambda it: instance.location(it.pickup).window)
    times = [time for at in instance.locations for time in at.window if time < NO_LIMIT]
    first, last = min(times, default=0), max(times, default=0)
    last = last if last > first else first + 8 * 60
    names = [escape.plotly(request.id) for request in requests]
    figure = blank_figure(instance.name)
    for position, (end, symbol) in enumerate((("pickup", "▲"), ("delivery", "●"))):
        windows = [instance.location(getattr(request, end)).window for request in requests]
        figure.add_bar(
            name=f"{symbol} {end.capitalize()} window",
            orientation="h",
            y=list(range(len(requests))),
            base=[opens for opens, _ in windows],
            x=[max(min(closes, last) - opens, (last - first) / 400) for opens, closes in windows],
            customdata=[(name, units.window(it)) for name, it in zip(names, windows, strict=True)],
            hovertemplate=f"%{{customdata[0]}}: {end} %{{customdata[1]}}<extra></extra>",
            marker={"color": style.vehicle_colour(position), "line_width": 0},
        )
    figure.update_layout(barmode="group", bargap=0.25 if len(names) <= MOST_NAMED_ROWS else 0)
    figure.update_xaxes(range=[first, last], showgrid=True, **_clock_ticks(units, first, last))
    figure.update_yaxes(autorange="reversed", showgrid=False, zeroline=False)
    if len(names) <= MOST_NAMED_ROWS:
        figure.update_yaxes(tickvals=list(range(len(names))), ticktext=names, tickfont_size=10)
    else:
        figure.update_yaxes(showticklabels=False, title="Requests, by pickup time")
    return figure


def blank_figure(subject: str) -> go.Figure:
    """An empty figure that keeps its zoom for as long as it shows the same subject."""
    return go.Figure(
        layout={
            "uirevision": subject,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "showlegend": True,
            "hovermode": "closest",
        }
    )


def _clock_ticks(units: Units, first: float, last: float) -> dict[str, object]:
    if units.clock_start is None:
        return {"title": "Time"}
    step = 60 * math.ceil((last - first) / 60 / 9) if last - first > 120 else 15
    ticks = np.arange(first + -(first + units.clock_start) % step, last + 1, step).tolist()
    return {"tickvals": ticks, "ticktext": [units.clock(tick) for tick in ticks]}


class _RunTraces:
    """The traces of one run, in the unit shown."""

    def __init__(self, history: History, units: Units, colour: str, group: str) -> None:
        self.history, self.colour, self.group = history, colour, group
        self.label, self.unit = escape.plotly(history.label), units.unit
        self.upper, self.lower = (
            np.reshape([(at, units.scaled(it)) for at, it in series if it < math.inf], (-1, 2))
            for series in (history.plans, history.bounds)
        )
        self.end = max([history.seconds, *self.upper[-1:, 0], *self.lower[-1:, 0]])

    def traces(self, *, alone: bool) -> list[go.Scatter]:
        """One run names its lines in the legend. Among several, each has one entry."""
        lines = []
        if len(self.upper):
            lines.append(self.steps(self.upper, "Best plan", "solid", marker=6))
        if len(self.lower):
            lines.append(self.steps(self.lower, "Lower bound", "dash", marker=0))
        lines += [self.cuts(kind) for kind in CUT_SYMBOLS if lines and self.cut_seconds(kind)]
        if not alone:
            for position, line in enumerate(lines):
                line.update(legendgroup=self.group, showlegend=position == 0)
            for line in lines[:1]:
                line.update(name=self.label)
        return self.gap() + lines

    def steps(self, series: np.ndarray, name: str, dash: str, marker: int) -> go.Scatter:
        seconds, values = thinned(series).T.tolist()
        sizes = [marker] * len(seconds) + [0]
        return go.Scatter(
            name=name,
            uid=f"{dash}{self.group}",
            x=[*seconds, self.end],
            y=[*values, values[-1]],
            mode="lines+markers" if marker else "lines",
            line={"shape": "hv", "color": self.colour, "width": 2.5, "dash": dash},
            marker={"size": sizes, "color": self.colour, "opacity": 1, "line_width": 0},
            hovertemplate=self.hover(f"{name}: %{{y:,.2f}} {self.unit}"),
        )

    def gap(self) -> list[go.Scatter]:
        if not len(self.upper) or not len(self.lower):
            return []
        both = thinned(self.upper), thinned(self.lower)
        seconds = np.unique(np.concatenate([both[0][:, 0], both[1][:, 0], [self.end]]))
        seconds = seconds[seconds >= max(self.upper[0, 0], self.lower[0, 0])]
        return [
            go.Scatter(
                name="Gap",
                x=seconds.tolist(),
                y=_value_at(series, seconds),
                mode="lines",
                line={"shape": "hv", "width": 0},
                fill=fill,
                fillcolor=style.translucent(self.colour, 0.14),
                hoverinfo="skip",
                legendgroup=self.group,
                showlegend=False,
            )
            for series, fill in zip(both, ("none", "tonexty"), strict=True)
        ]

    def cut_seconds(self, kind: str) -> list[float]:
        return [second for second, its_kind in self.history.cuts if its_kind == kind]

    def cuts(self, kind: str) -> go.Scatter:
        """Cuts sit on the lower bound, which they are there to raise."""
        seconds = thinned(np.array(self.cut_seconds(kind)))
        return go.Scatter(
            name=f"{kind.capitalize()} cut",
            x=seconds.tolist(),
            y=_value_at(self.lower if len(self.lower) else self.upper, seconds),
            mode="markers",
            marker={"symbol": CUT_SYMBOLS[kind], "size": 8, "color": self.colour},
            hovertemplate=self.hover(f"{kind.capitalize()} cut"),
        )

    def hover(self, text: str) -> str:
        return f"<b>{self.label}</b><br>{text}<br>after %{{x:.2f}} s<extra></extra>"


def thinned(rows: np.ndarray) -> np.ndarray:
    """At most MOST_MARKS rows, the first and the last among them."""
    kept = np.linspace(0, len(rows) - 1, min(len(rows), MOST_MARKS))
    return np.asarray(rows[kept.round().astype(int)])


def _value_at(series: np.ndarray, seconds: np.ndarray) -> list[float]:
    latest = np.searchsorted(series[:, 0], seconds, side="right") - 1
    values: list[float] = series[np.maximum(latest, 0), 1].tolist()
    return values
