"""Plotly figures that compare methods. A method keeps its colour and its marker in all of them."""

from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from pdpt.views import escape, style
from pdpt.views.charts import blank_figure, thinned

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down")
WINDOW_CLASSES = {"S": "Small windows", "M": "Medium", "L": "Large", "": "Other days"}


def profile_chart(
    profiles: Mapping[str, pd.Series], methods: Sequence[str], measure: str, *, log: bool = False
) -> go.Figure:
    """Each method's share of runs within a ratio of the best. Higher and further left is better."""
    figure = blank_figure(measure)
    worst = max((shares.index[-1] for shares in profiles.values() if len(shares)), default=1.0)
    end = 1 + max(1.1 * (worst - 1), 0.01)
    for method, shares in profiles.items():
        points = thinned(shares.reset_index().to_numpy()).tolist() if len(shares) else [[1, 0]]
        points = points if points[0][0] == 1 else [[1, 0], *points]
        ratios, reached = zip(*points, [end, points[-1][1]], strict=True)
        line = _line(method, methods, ratios, reached, steps=True)
        figure.add_trace(line.update(hovertemplate="%{y:.0%} within %{x:.4g} × the best"))
    figure.update_xaxes(title=f"{measure}, as a multiple of the best", type="log" if log else None)
    figure.update_yaxes(title="Share of the runs", tickformat=".0%", range=[-0.03, 1.05])
    return figure


def convergence_chart(
    curves: pd.DataFrame, methods: Sequence[str], day: str, measure: str = "Distance"
) -> go.Figure:
    """The median plan and the dashed median bound, each in a band over all seeds."""
    figure, named = blank_figure(day), set()
    for (method, kind), curve in curves.groupby(["method", "kind"], sort=False):
        points = thinned(curve[["seconds", "low", "median", "high"]].to_numpy())
        seconds, low, median, high = points.T.tolist()
        line = _line(method, methods, seconds, median, steps=True)
        for values, fill in ((low, "none"), (high, "tonexty")):
            figure.add_scatter(
                x=seconds,
                y=values,
                mode="lines",
                line={"shape": "hv", "width": 0},
                fill=fill,
                fillcolor=style.translucent(line.line.color, 0.16),
                hoverinfo="skip",
                legendgroup=line.name,
                showlegend=False,
            )
        line.update(showlegend=method not in named, line_dash="dash" if kind == "bound" else None)
        figure.add_trace(line.update(hovertemplate=f"{kind} %{{y:,.2f}} after %{{x:.3g}} s"))
        named.add(method)
    figure.update_xaxes(
        title="Seconds", type="log", dtick="D2", tickformat="~g", minorloglabels="complete"
    )
    figure.update_yaxes(title=measure)
    return figure


def gap_chart(gaps: pd.DataFrame, methods: Sequence[str], column: str, title: str) -> go.Figure:
    """One column of mean gaps against the number of requests."""
    figure = blank_figure(column)
    for method, own in gaps.dropna(subset=column).groupby("method", observed=True):
        line = _line(method, methods, own["requests"].tolist(), own[column].tolist())
        figure.add_trace(line.update(hovertemplate="%{y:.2%} at %{x} requests", marker_size=10))
    sizes = sorted(gaps["requests"].unique().tolist())
    figure.update_xaxes(title="Requests", tickvals=sizes if len(sizes) <= 12 else None)
    figure.update_yaxes(title=title, tickformat=".1%", rangemode="tozero")
    return figure


def saving_chart(savings: pd.DataFrame) -> go.Figure:
    """The saving from transfers, with a bar for each size and window class."""
    figure = blank_figure("savings")
    for position, (windows, name) in enumerate(WINDOW_CLASSES.items()):
        if len(own := savings[savings["windows"] == windows]):
            figure.add_bar(
                name=name,
                x=own["requests"].astype(str).tolist(),
                y=own["saving"].tolist(),
                customdata=own["days"].tolist(),
                texttemplate=f"{windows} %{{y:.1%}}",
                hovertemplate="%{y:.2%} at %{x} requests; days: %{customdata}",
                marker={"color": style.vehicle_colour(position), "line_width": 0},
            )
    sizes = sorted(savings["requests"].unique().tolist())
    figure.update_xaxes(title="Requests", type="category", categoryarray=list(map(str, sizes)))
    figure.update_yaxes(title="Distance saved by transfers", tickformat=".0%")
    return figure


def price_grid(savings: pd.DataFrame) -> go.Figure:
    """The share of the cost saved: a row for each size and window class, a column per price."""
    grid = savings.pivot(index=["requests", "windows"], columns="handover_cost", values="saving")
    order = list(WINDOW_CLASSES)
    grid = grid.loc[sorted(grid.index, key=lambda row: (row[0], order.index(row[1])))]
    names = {"S": ", small windows", "M": ", medium windows", "L": ", large windows", "": ""}
    reach = max(0.01, grid.abs().max(axis=None))
    shades = [(style.MUTED, 0.6), (style.MUTED, 0.05), (style.TRANSFER, 0.75)]
    figure = blank_figure("prices")
    figure.add_heatmap(
        y=[f"{size} requests{names[windows]}" for size, windows in grid.index],
        z=grid.astype(object).where(grid.notna(), None).to_numpy().tolist(),
        zmin=-reach,
        zmax=reach,
        colorscale=[style.translucent(*shade) for shade in shades],
        showscale=False,
        xgap=3,
        ygap=3,
        hoverongaps=False,
        hovertemplate="%{y}: %{z:.2%}<extra></extra>",
    )
    # As annotations, the figures take the page's colour of text, in light and in dark.
    cells = ((x, y, it) for y, row in enumerate(grid.to_numpy()) for x, it in enumerate(row))
    figures = [
        {"x": x, "y": y, "text": f"{100 * it:.1f} %" if it else "none", "showarrow": False}
        for x, y, it in cells
        if pd.notna(it)
    ]
    ticks = {"tickvals": list(range(grid.shape[1])), "ticktext": [f"{it:g}" for it in grid.columns]}
    figure.update_xaxes(title="Price of a hand-over", side="top", zeroline=False, **ticks)
    figure.update_yaxes(autorange="reversed", showgrid=False)
    return figure.update_layout(showlegend=False, annotations=figures)


def _line(
    method: str, methods: Sequence[str], x: Sequence[float], y: Sequence[float], steps: bool = False
) -> go.Scatter:
    position = methods.index(method)
    colour, name = style.vehicle_colour(position), escape.plotly(method)
    return go.Scatter(
        name=name,
        legendgroup=name,
        x=list(x),
        y=list(y),
        mode="lines+markers",
        line={"color": colour, "width": 2.5, "shape": "hv" if steps else "linear"},
        marker={"symbol": SYMBOLS[position % len(SYMBOLS)], "size": 7, "maxdisplayed": 12},
    )
