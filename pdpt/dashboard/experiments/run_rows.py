"""A campaign's runs, one to a row, beside the map of the chosen one."""

import pandas as pd
import streamlit as st

from pdpt.campaigns.analysis import cost_name
from pdpt.campaigns.campaign_store import CampaignStore
from pdpt.dashboard.layout import empty_state, go
from pdpt.dashboard.map_widget import base_map, show_map
from pdpt.dashboard.selection import open_day, select_run
from pdpt.dashboard.visitor import workspace
from pdpt.views.escape import markdown
from pdpt.views.maps import plan_layer

HEADINGS = {
    "instance": "Day",
    "method": "Method",
    "seed": "Seed",
    "status": "Status",
    "cost": "Distance",
    "bound": "Bound",
    "time": "Seconds",
    "transfers": "Transfers",
    "message": "Message",
}


def show(store: CampaignStore, runs: pd.DataFrame) -> None:
    """A click on a row opens its plan."""
    chosen, key = f"run-of-{store.id}", f"rows-{store.id}"

    def choose() -> None:
        for position, _ in st.session_state[key].selection.cells:
            st.session_state[chosen] = runs["run"].iloc[position]

    left, right = st.columns(2, gap="medium")
    number = st.column_config.NumberColumn(format="%.2f")
    cost = cost_name(runs).capitalize()
    left.dataframe(
        runs[list(HEADINGS)].astype({"method": str}).rename(columns=HEADINGS | {"cost": cost}),
        column_config=dict.fromkeys((cost, "Bound", "Seconds"), number),
        placeholder="–",
        hide_index=True,
        on_select=choose,
        selection_mode="single-cell",
        height=min(470, 35 * len(runs) + 38),
        key=key,
    )
    left.caption("Click a row to see its plan.")
    matching = runs[runs["run"] == st.session_state.get(chosen)]
    with right:
        _plan(store, (matching if len(matching) else runs).iloc[0])


def _plan(store: CampaignStore, row: pd.Series) -> None:
    label = f"{row['method']}, seed {row['seed']}"
    top = st.container(horizontal=True, vertical_alignment="center")
    top.markdown(f"**{markdown(row['instance'])}** · {markdown(label)}", width="stretch")
    if pd.isna(row["cost"]):
        failed = row["status"] == "failed"
        why = markdown(row["message"]) if failed else "It found none within its limit."
        empty_state("This run failed" if failed else "This run has no plan", why)
        return
    day, plan = store.instance(int(row["day"])), store.plan(int(row["run"]))
    hint = "Copies the day and this plan to your saved work."
    if top.button("Follow the parcels", icon=":material/swap_horiz:", help=hint):
        select_run(workspace().add_plan(open_day(day).id, plan, label))
        go("transfers")
    show_map(base_map(day), plan_layer(day, plan), key="experiment", reserve=330)
