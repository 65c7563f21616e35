"""The lessons' small charts, with type large enough for a projector."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from pdpt.views import escape, style
from pdpt.views.units import Units

BLUE, ORANGE = style.VEHICLE_COLOURS[:2]
TYPE_SIZE = 15


def bars(values: Mapping[str, float], stressed: Sequence[str], title: str) -> go.Figure:
    """A bar for each name, with the stressed ones in colour."""
    figure = _figure(x="", y=title)
    figure.add_bar(
        x=list(range(len(values))),
        y=list(values.values()),
        marker_color=[style.BROKEN if name in stressed else style.MUTED for name in values],
        text=[f"{value:.1f}" for value in values.values()],
        textposition="outside",
        cliponaxis=False,
        showlegend=False,
    )
    names = [escape.plotly(name) for name in values]
    return figure.update_xaxes(tickvals=list(range(len(names))), ticktext=names)


def bounds_by_round(
    units: Units, lower: Sequence[float], upper: Sequence[float | None], shown: int
) -> go.Figure:
    """The first `shown` rounds, on axes that fit all of them so that nothing jumps."""
    figure = _figure(x="Round", y=units.unit)
    series = {
        "Best plan": (upper, "solid", "circle"),
        "Lower bound": (lower, "dash", "triangle-up"),
    }
    for name, (values, dash, symbol) in series.items():
        figure.add_scatter(
            name=name,
            x=list(range(1, shown + 1)),
            y=[value and units.scaled(value) for value in values[:shown]],
            mode="lines+markers",
            line={"color": style.MUTED, "width": 3, "dash": dash},
            marker={"symbol": symbol, "size": 13},
        )
    known = [units.scaled(value) for value in (*lower, *upper) if value is not None]
    margin = 0.12 * (max(known) - min(known)) or 1
    figure.update_yaxes(range=[min(known) - margin, max(known) + margin])
    return figure.update_xaxes(range=[0.7, len(lower) + 0.3], dtick=1)


def search_path(
    units: Units, current: Sequence[float], rejected: Sequence[float | None]
) -> go.Figure:
    """The current plan's distance after each iteration, and the new plans that were turned down."""
    figure = _figure(x="Iteration", y=units.unit)
    figure.add_scatter(
        name="Current plan",
        y=[units.scaled(cost) for cost in current],
        mode="lines",
        line={"color": BLUE, "width": 3, "shape": "hv"},
    )
    return figure.add_scatter(
        name="Rejected",
        y=[cost and units.scaled(cost) for cost in rejected],
        mode="markers",
        marker={"color": style.MUTED, "symbol": "x", "size": 8},
    )


def gap_line(units: Units, bound: float, cost: float) -> go.Figure:
    """All distances from zero up, split by the bound and the plan."""
    figure = _figure(x=f"Distance ({units.unit})" if units.unit else "Distance", y="")
    parts = {
        "No plan is this short": (bound, style.MUTED),
        "The optimum is in here": (cost - bound, ORANGE),
        "Beaten by our plan": (0.25 * cost, style.translucent(BLUE, 0.5)),
    }
    for name, (length, colour) in parts.items():
        figure.add_bar(name=name, x=[units.scaled(length)], orientation="h", marker_color=colour)
    for name, at, side in (("Bound", bound, "right"), ("Plan", cost, "left")):
        text = f"<b>{name} {units.distance(at)}</b>"
        figure.add_annotation(x=units.scaled(at), y=0.6, text=text, xanchor=side, showarrow=False)
    figure.update_layout(barmode="stack", legend_traceorder="normal")
    return figure.update_yaxes(visible=False, range=[-0.5, 0.8])


def _figure(x: str, y: str) -> go.Figure:
    font = {"size": TYPE_SIZE}
    return go.Figure(
        layout={
            "font": font,
            "margin": {"l": 8, "r": 8, "t": 24, "b": 8},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": font},
            "xaxis": {"title": {"text": x, "font": font}, "tickfont": font},
            "yaxis": {"title": {"text": y, "font": font}, "tickfont": font},
        }
    )
