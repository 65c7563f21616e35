"""The chart on which the incumbent and the lower bound of runs move towards each other."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from pdpt.instance import Instance
from pdpt.monitor import Event, NewBound, NewCut, NewPlan
from pdpt.plan import OPTIMALITY_TOLERANCE, WEAK_GAP
from pdpt.views import escape, style
from pdpt.views.charts import Spec, blank_layout, thinned
from pdpt.views.units import Units, gap_percent

Series = Sequence[tuple[float, float]]

CUT_SYMBOLS = {
    "reachability": "circle-open",
    "capacity": "square-open",
    "optimality": "line-ns-open",
    "feasibility": "x-thin-open",
    "conflict": "diamond-open",
}
STAGE_COLOURS = ("#566272", "#727E8E")
MOST_STAGE_LINES = 12
FIRST_SECOND = 0.01
"""Where a logarithmic axis of time begins at the earliest."""
NARROWEST = 0.002
"""The share of the cost that stands for the gap in the opening range, where the gap is smaller."""


@dataclass(frozen=True)
class View:
    """How the chart is drawn: the `gap` itself or both bounds, on which axis of time."""

    gap: bool = False
    log_time: bool = False


@dataclass(frozen=True)
class History:
    """A run that has lasted `seconds`. Each entry of its series is (second, value).

    `plans` holds the costs of plans that serve every request, and `cuts` the kind of each cut.
    A run with a `number` keeps its colour when others leave the chart. `stages` names what
    took over at each of some seconds.
    """

    label: str
    seconds: float
    plans: Series = ()
    bounds: Series = ()
    cuts: Sequence[tuple[float, str]] = ()
    number: int | None = None
    stages: Sequence[tuple[float, str]] = ()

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


def convergence_chart(
    instance: Instance,
    histories: Sequence[History],
    view: View | None = None,
    focus: int | None = -1,
) -> go.Figure:
    """Each run's best cost and lower bound over time, with the gap between them shaded.

    The run at position `focus` is drawn boldest, with its figures and its stages. With None, all
    are drawn alike.
    """
    return go.Figure(convergence_spec(instance, histories, view, focus))


def convergence_spec(
    instance: Instance,
    histories: Sequence[History],
    view: View | None = None,
    focus: int | None = -1,
) -> Spec:
    """That chart as plain data, for a live page: plotly's classes would take most of its time."""
    view, units = view or View(), Units.of(instance, escape.plotly)
    layout = blank_layout(f"{instance.name} {view.gap} {view.log_time}")
    runs = [
        _Curves(history, units, view, history.number or position + 1, alone=len(histories) == 1)
        for position, history in enumerate(histories)
    ]
    drawn = [run for run in runs if run.lines()]
    if not drawn:
        lacking = "a full plan and a lower bound" if view.gap else "the first bound or full plan"
        layout["annotations"] = [{"text": f"The chart begins with {lacking}.", **_ON_PAPER}]
        layout["xaxis"] = layout["yaxis"] = {"visible": False}
        return {"data": [], "layout": layout}
    main = None if focus is None else runs[focus]
    traces = [trace for run in drawn for trace in run.traces(bold=main in (run, None))]
    low, high = _gap_range(drawn) if view.gap else _cost_range(drawn)
    first, last = _time_range(drawn, view, low, high)
    layout |= _axes(units, view, (first, last), (low, high))
    if main is not None and main in drawn:
        _add_stages(traces, layout, main, first)
        layout["annotations"], layout["margin"]["r"] = main.labels(), 92
    layout["showlegend"] = len(runs) > 1 or any(run.history.cuts for run in drawn)
    return {"data": traces, "layout": layout}


_BARE = {"line": {"width": 0}}
_ON_PAPER = {"xref": "paper", "yref": "paper", "showarrow": False}


class _Curves:
    """The curves of one run: rows of (second, value), in the unit shown. Gaps are percentages."""

    def __init__(
        self, history: History, units: Units, view: View, number: int, *, alone: bool
    ) -> None:
        self.history, self.units, self.view, self.alone = history, units, view, alone
        self.group, self.label = str(number), escape.plotly(history.label)
        self.colour = style.vehicle_colour(number - 1)
        self.bound_colour = style.counterpart(self.colour) if alone else self.colour
        self.upper, self.lower = (
            thinned(
                np.reshape(
                    [(at, units.scaled_cost(it)) for at, it in series if it < math.inf], (-1, 2)
                )
            )
            for series in (history.plans, history.bounds)
        )
        self.end = max([history.seconds, *self.upper[-1:, 0], *self.lower[-1:, 0]])
        self.gaps = self._gaps()
        self.gap = self.gaps[-1, 1] / 100 if len(self.gaps) else None
        self.proven = self.gap is not None and self.gap <= OPTIMALITY_TOLERANCE
        self.weak = self.gap is not None and self.gap >= WEAK_GAP

    def _gaps(self) -> np.ndarray:
        if not len(self.upper) or not len(self.lower):
            return np.empty((0, 2))
        seconds = np.union1d(self.upper[:, 0], self.lower[:, 0])
        seconds = seconds[seconds >= max(self.upper[0, 0], self.lower[0, 0])]
        cost, bound = _value_at(self.upper, seconds), _value_at(self.lower, seconds)
        share = np.divide(cost - bound, cost, out=np.zeros(len(cost)), where=cost > bound)
        return np.column_stack([seconds, 100 * share])

    def lines(self) -> list[np.ndarray]:
        """The curves that the view shows, if they have begun."""
        return [
            it for it in ([self.gaps] if self.view.gap else [self.upper, self.lower]) if len(it)
        ]

    def traces(self, *, bold: bool) -> list[Spec]:
        """Among several runs, each has one entry in the legend. One run lists only its cuts."""
        width = 3.5 if bold else 2
        lines, shading = [], []
        if self.view.gap:
            lines.append(self._steps(self.gaps, "Gap", "%", self.colour, width))
            lines[0].update(fill="tozeroy" if bold else "none", fillcolor=self._shade())
        else:
            unit = self.units.cost_unit
            if len(self.upper):
                lines.append(self._steps(self.upper, "Best plan", unit, self.colour, width))
                dots = {"size": [2 * width] * len(self.upper) + [0], "opacity": 1, **_BARE}
                lines[-1].update(mode="lines+markers", marker=dots)
            if len(self.lower):
                lines.append(self._steps(self.lower, "Lower bound", unit, self.bound_colour, width))
                lines[-1]["line"] |= {} if self.alone else {"dash": "dash"}
            shading = self._shading() if bold else []
        if not self.alone:
            lines[0].update(name=self.label, showlegend=True)
        return [*shading, *lines, *self._cuts(), *self._proof()]

    def labels(self) -> list[Spec]:
        """The latest figures, in the margin beside the ends of their lines."""
        shown, labels = self.units.shown_cost, []
        if self.weak:
            text = "The lower bound is too weak to judge the plan by."
            labels.append({"text": text, "x": 0.5, "y": 0.04, **_ON_PAPER})
        if self.proven:
            return [self._label("Proven", "optimal", self.lines()[0], self.colour, "middle")]
        if self.view.gap:
            gap = self._label("Gap", gap_percent(self.gap or 0), self.gaps, self.colour, "middle")
            return labels or [gap]
        # Where the lines are close, one label stands above them and the other hangs below.
        if len(self.upper):
            cost = shown(self.upper[-1, 1])
            labels.append(self._label("Best plan", cost, self.upper, self.colour, "bottom"))
        if len(self.lower) and not self.weak:
            bound = shown(self.lower[-1, 1])
            labels.append(self._label("Lower bound", bound, self.lower, self.bound_colour, "top"))
        return labels

    def _label(self, name: str, figure: str, curve: np.ndarray, colour: str, anchor: str) -> Spec:
        return {
            "text": f"<b>{name}<br>{figure}</b>",
            "font": {"color": colour, "size": 14},
            "align": "left",
            "showarrow": False,
            "xref": "paper",
            "x": 1,
            "xanchor": "left",
            "y": float(curve[-1, 1]),
            "yanchor": anchor,
        }

    def _trace(self, name: str, seconds: np.ndarray, values: np.ndarray, **more: object) -> Spec:
        if self.view.log_time:
            seconds = np.maximum(seconds, FIRST_SECOND / 2)
        usual = {"name": name, "legendgroup": self.group, "showlegend": False}
        return usual | more | {"type": "scatter", "x": seconds.tolist(), "y": values.tolist()}

    def _steps(self, curve: np.ndarray, name: str, unit: str, colour: str, width: float) -> Spec:
        return self._trace(
            name,
            np.append(curve[:, 0], self.end),
            np.append(curve[:, 1], curve[-1, 1]),
            mode="lines",
            line={"shape": "hv", "color": colour, "width": width},
            hovertemplate=self._hover(f"{name}: %{{y:,.2f}} {unit}"),
        )

    def _shading(self) -> list[Spec]:
        if not len(self.gaps) or self.weak:
            return []
        seconds = np.union1d(self.gaps[:, 0], [self.end])
        look = {"mode": "lines", "line": {"shape": "hv", "width": 0}, "hoverinfo": "skip"}
        return [
            self._trace(
                "Gap",
                seconds,
                _value_at(curve, seconds),
                fill=fill,
                fillcolor=self._shade(),
                **look,
            )
            for curve, fill in ((self.upper, "none"), (self.lower, "tonexty"))
        ]

    def _shade(self) -> str:
        return style.translucent(self.colour, 0.14)

    def _cuts(self) -> list[Spec]:
        """Cuts sit on the lower bound, which they are there to raise. A click reports `meta`."""
        traces = []
        for kind, symbol in CUT_SYMBOLS.items():
            seconds = thinned(np.array([at for at, its in self.history.cuts if its == kind]))
            if len(seconds):
                name, values = f"{kind.capitalize()} cut", _value_at(self.lines()[-1], seconds)
                marker = {"symbol": symbol, "size": 11, "color": self.bound_colour}
                cuts = self._trace(name, seconds, values, mode="markers", marker=marker)
                cuts.update(meta=[self.group, kind], showlegend=self.alone)
                traces.append(cuts | {"hovertemplate": self._hover(f"{name}: click to see it")})
        return traces

    def _proof(self) -> list[Spec]:
        if not self.proven:
            return []
        star = {"symbol": "star", "size": 18, "color": self.colour}
        proof = self._trace("Proof", self.gaps[-1:, 0], self.lines()[0][-1:, 1], marker=star)
        return [proof | {"mode": "markers", "hovertemplate": self._hover("Proven optimal")}]

    def _hover(self, text: str) -> str:
        return f"<b>{self.label}</b><br>{text}<br>after %{{x:.2f}} s<extra></extra>"


def _time_range(
    runs: Sequence[_Curves], view: View, low: float, high: float
) -> tuple[float, float]:
    """A logarithmic axis begins a little before the first curve comes between `low` and `high`."""
    end = max(10 * FIRST_SECOND, *(run.end for run in runs))
    if not view.log_time:
        return 0, 1.03 * end
    seen = (at for run in runs for curve in run.lines() for at, it in curve if low <= it <= high)
    return min(max(min(seen, default=0) / 3, FIRST_SECOND), end / 30), 1.2 * end


def _cost_range(runs: Sequence[_Curves]) -> tuple[float, float]:
    """The latest costs and bounds, and as much of the way there as leaves the gap its room.

    The gap keeps about a fifth of the height or more. Once it has closed, the gap of half-way
    through the run stands in for it. A bound that says next to nothing is left out.
    """
    curves = [(run, it) for run in runs for it in ([run.upper] if run.weak else run.lines())]
    latest = [curve[-1, 1] for _, curve in curves]
    early = [_value_at(curve, np.array([run.end / 50]))[0] for run, curve in curves]
    low, high = min(latest), max(latest)
    halfway = [_value_at(run.gaps, np.array([run.end / 2]))[0] / 100 for run in runs if run.proven]
    if any(run.gap is not None and not run.weak for run in runs):
        gap = max(high - low, high * NARROWEST, *(high * min(it, 0.05) for it in halfway))
    else:
        gap = high / 10
    low, high = max(min(*early, low), low - 2 * gap), min(max(*early, high), high + 0.75 * gap)
    margin = 0.14 * max(high - low, gap) or 1
    return max(0, low - margin), high + margin


def _gap_range(runs: Sequence[_Curves]) -> tuple[float, float]:
    """From zero to the early gaps, but to no more than five times the gap of half-way."""
    tops = []
    for run in runs:
        early, halfway = _value_at(run.gaps, np.array([run.end / 50, run.end / 2]))
        tops.append(min(early, 5 * halfway))
    top = min(100, 1.2 * max(100 * NARROWEST, *tops))
    return -top / 20, top


def _axes(
    units: Units, view: View, times: tuple[float, float], values: tuple[float, float]
) -> Spec:
    cost = units.cost_name.capitalize() + (f" ({units.cost_unit})" if units.cost_unit else "")
    letters = {"size": 13}
    across = {"range": times, "ticksuffix": " s", "zeroline": False}
    if view.log_time:
        ticks = [digit * 10.0**power for power in range(-2, 6) for digit in (1, 3)]
        across |= {"type": "log", "range": np.log10(times).tolist()}
        across |= {"tickvals": ticks, "ticktext": [f"{tick:,g} s" for tick in ticks]}
    title = {"text": "Gap" if view.gap else cost, "font": letters}
    up: Spec = {"range": values, "title": title}
    up |= {"ticksuffix": " %" if view.gap else "", "zeroline": view.gap, "nticks": 7}
    return {"font": letters, "xaxis": across, "yaxis": up}


def _add_stages(traces: list[Spec], layout: Spec, run: _Curves, first: float) -> None:
    """A band above the chart, and a line down from each change. A name shows where it fits."""
    if not (stages := run.history.stages):
        return
    starts = [max(first, second) for second, _ in stages]
    names = [escape.plotly(name) for _, name in stages]
    hints = [f"{name} from {at:.2f} s" for name, (at, _) in zip(names, stages, strict=True)]
    band = {
        "type": "bar",
        "name": "Stages",
        "orientation": "h",
        "base": starts,
        "x": np.diff([*starts, max(run.end, starts[-1])]).tolist(),
        "y": [0] * len(stages),
        "yaxis": "y2",
        "text": names,
        "textposition": "inside",
        "textangle": 0,
        "textfont": {"size": 12, "color": "white"},
        "insidetextanchor": "start",
        "marker": {"color": [STAGE_COLOURS[i % 2] for i in range(len(stages))], **_BARE},
        "hovertext": hints,
        "hoverinfo": "text",
        "showlegend": False,
    }
    traces.append(band)
    edge = 0.91
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    rule["line"] = {"color": style.MUTED, "width": 1, "dash": "dot"}
    layout["yaxis"]["domain"] = [0, edge]
    layout.update(
        bargap=0,
        yaxis2={"domain": [edge, 1], "range": [-0.5, 0.5], "visible": False, "fixedrange": True},
        uniformtext={"minsize": 11, "mode": "hide"},
        shapes=[rule | {"x0": at, "x1": at} for at in starts[:MOST_STAGE_LINES]],
    )


def _value_at(curve: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    latest = np.searchsorted(curve[:, 0], seconds, side="right") - 1
    return np.asarray(curve[np.maximum(latest, 0), 1])
