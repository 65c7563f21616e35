"""Money on the pages: the panel that puts rates on a day, and a plan's cost by its parts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from pdpt.dashboard.layout import notices
from pdpt.dashboard.selection import Day, open_day
from pdpt.instance import KM_PER_UNIT, Instance
from pdpt.plan import Plan
from pdpt.rates import VAN_RATES, Rates
from pdpt.views.costs import cost_parts

SUFFIX = " (priced)"
FIELDS = {
    "fixed_cost": ("A vehicle", "Paid for each vehicle that is used: fixed_cost."),
    "cost_per_km": ("A kilometre", "For a unit of distance, if the day has no kilometres."),
    "cost_per_hour": ("An hour", "From leaving the depot to the end, waiting included."),
    "handover_cost": ("A hand-over", "For each parcel that is unloaded at a transfer point."),
}
_APPLIED = "rates-applied"


def panel(day: Day | None) -> None:
    """A popover that saves the day with other rates as a new day, and selects that."""
    if day is None:
        return
    instance = day.instance
    key = f"costs-{day.id}-{st.session_state.get(_APPLIED, 0)}"  # a new key closes the popover
    with st.popover("Costs", icon=":material/payments:", key=key), notices():
        rates = _own_rates(instance) if instance.priced else replace(VAN_RATES, handover_cost=0)
        with st.form(f"{key}-form", border=False, width=460):
            st.caption(
                "This day's rates. An empty box keeps rates that differ within the day."
                if instance.priced
                else "This day counts only distance. These are ordinary figures for vans."
            )
            wanted = _asked(instance, rates, key)
            row = st.container(horizontal=True)
            applied = row.form_submit_button("Use these rates", type="primary")
            usual = instance.priced and row.form_submit_button("Use ordinary van rates")
            st.caption("The result is a new day. This one stays as it is, with its runs.")
        if applied or usual:
            priced = (VAN_RATES if usual else Rates(**wanted)).applied_to(instance)
            if priced != instance:
                open_day(replace(priced, name=instance.name.removesuffix(SUFFIX) + SUFFIX))
            st.session_state[_APPLIED] = st.session_state.get(_APPLIED, 0) + 1
            st.rerun()


def parts_line(day: Day, plan: Plan) -> None:
    """On a priced day, what each part of a plan costs."""
    if day.instance.priced and plan.routes:
        units, parts = day.units, cost_parts(day.instance, plan)
        shown = (f":gray[{part.amount}] **{units.cost(part.cost)}**" for part in parts)
        with st.container(key="cost-parts"):
            st.markdown(" &nbsp;·&nbsp; ".join(shown))


def _asked(instance: Instance, rates: Rates, key: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    with st.container(horizontal=True):
        for name, (label, hint) in FIELDS.items():
            if name != "handover_cost" or instance.transfer_points:
                rate = getattr(rates, name)
                values[name] = st.number_input(
                    label,
                    value=None if rate is None else float(rate),
                    format="%g",
                    placeholder="varies",
                    help=hint,
                    key=f"{key}-{name}",
                    width=103,
                )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        currency = st.text_input("Currency", rates.currency or "", 12, f"{key}-currency", width=103)
        optional = st.toggle("All vehicles may stay home", bool(rates.optional), f"{key}-optional")
    unchanged = rates.optional is None and not optional
    return values | {"optional": None if unchanged else optional, "currency": currency.strip()}


def _own_rates(instance: Instance) -> Rates:
    """The rates that are the same throughout an instance."""
    fleet, km = instance.vehicles, KM_PER_UNIT[instance.travel.unit or "km"]
    points = map(instance.location, instance.transfer_points)
    return Rates(
        fixed_cost=_common(it.fixed_cost for it in fleet),
        cost_per_km=_common(float(f"{it.cost_per_distance / km:.12g}") for it in fleet),
        cost_per_hour=_common(it.cost_per_hour for it in fleet),
        handover_cost=_common(it.handover_cost for it in points),
        optional=_common(it.optional for it in fleet),
        currency=instance.currency,
    )


def _common(values: Iterable[Any]) -> Any:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None
