"""The chart of what transfers save against the price of a hand-over."""

from pdpt._support.price_curve import PriceCurve
from pdpt.instance import Instance
from pdpt.views import escape, style
from pdpt.views.charts import Spec, blank_layout
from pdpt.views.price_words import own_price
from pdpt.views.units import Units


def price_chart(instance: Instance, curve: PriceCurve) -> Spec:
    """The saving, with a dot where another plan takes over. The curve's price must be finite."""
    units, own = Units.of(instance, escape.plotly), own_price(instance)
    end = 1.25 * max(curve.price, min(own or 0, 4 * curve.price or own or 0)) or 1
    prices, unit = [*curve.corners, end], f" ({units.currency})" if units.currency else ""
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": prices,
        "y": [round(curve.saving(price), 9) for price in prices],
        "customdata": [*(line.handovers for line in curve.lines), 0],
        "line": {"color": style.TRANSFER, "width": 3},
        "marker": {"symbol": "diamond", "size": [10] * len(curve.lines) + [0], "opacity": 1},
        "fill": "tozeroy",
        "fillcolor": style.translucent(style.TRANSFER, 0.12),
        "hovertemplate": "At %{x:,.2f}, %{customdata} hand-overs save %{y:,.2f}<extra></extra>",
    }
    top = 1.15 * curve.saving(0) or 1
    layout: Spec = blank_layout(instance.digest) | {
        "showlegend": False,
        "xaxis": {"title": {"text": f"Price of a hand-over{unit}"}, "range": [-end / 60, end]},
        "yaxis": {"title": {"text": f"Saving{unit}"}, "range": [-top / 20, top]},
        "annotations": [],
    }
    if curve.price:
        text = f"<b>{units.cost(curve.price)}</b>"
        look = {"font": {"color": style.TRANSFER, "size": 15}, "arrowcolor": style.TRANSFER}
        layout["annotations"].append({"text": text, "x": curve.price, "y": 0, "ax": 0} | look)
    if own and own <= end:
        rule = {"color": style.MUTED, "dash": "dot", "width": 1.5}
        layout["shapes"] = [
            {"type": "line", "x0": own, "x1": own, "y0": 0, "y1": top, "line": rule}
        ]
        at = {"x": own, "y": top, "xanchor": "left", "yanchor": "top", "showarrow": False}
        layout["annotations"].append({"text": "your price"} | at)
    return {"data": [line], "layout": layout}
