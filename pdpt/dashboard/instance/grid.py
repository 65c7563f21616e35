"""One table of a draft, with its cells to edit."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from pdpt.dashboard.instance.draft import Draft
from pdpt.formats.spreadsheets.columns import Kind, meaning
from pdpt.formats.spreadsheets.editing import with_blank_column
from pdpt.formats.spreadsheets.grids import SheetRow
from pdpt.formats.spreadsheets.table import Table

_ROW = "row"


def editor(draft: Draft, kind: Kind, height: int) -> None:
    """The cells as text, so that what cannot be read can still be seen and corrected."""
    key = f"cells-{kind}-{draft.revision}"
    if key not in st.session_state:  # a new editor, or one whose changes Streamlit has forgotten
        draft.shown[kind] = draft.tables[kind]
    table = draft.shown[kind]
    frame = frame_of(table)
    labels = [*table.header, *[""] * len(frame.columns)]
    edited = st.data_editor(
        frame,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        height=height,
        placeholder="",
        column_config={
            _ROW: st.column_config.NumberColumn("", disabled=True, pinned=True, width=38),
            **{
                name: st.column_config.TextColumn(label or "(no header)")
                for name, label in zip(frame.columns[1:], labels, strict=False)
            },
        },
    )
    draft.tables[kind] = table if edited.equals(frame) else with_cells(table, edited)


def column_adder(draft: Draft, kind: Kind) -> None:
    """A menu of the costs and further rules that the table has no column for."""
    table, key = draft.tables[kind], f"new-column-{kind}-{draft.revision}"
    st.selectbox(
        "Add a column",
        [it.name for it in table.columns if it.pattern and not table.has(it.name)],
        index=None,
        format_func=lambda name: meaning(name).capitalize(),
        placeholder="Add a column: a cost or a rule",
        key=key,
        on_change=lambda: draft.put(
            {kind: with_blank_column(draft.tables[kind], st.session_state[key])}
        ),
        label_visibility="collapsed",
        width=280,
    )


def frame_of(table: Table) -> pd.DataFrame:
    """The table for the editor, with room for any cells beyond the header."""
    width = max([len(table.header), *(_filled_width(row.cells) for row in table.rows)])
    cells = [(*row.cells, *[""] * width)[:width] for row in table.rows]
    frame = pd.DataFrame(cells, columns=[f"c{at}" for at in range(width)], dtype="str")
    frame.insert(0, _ROW, pd.array([row.number for row in table.rows], dtype="Int64"))
    return frame


def with_cells(table: Table, frame: pd.DataFrame) -> Table:
    """The table as the editor left it. New rows are numbered on from the last."""
    rows, last = [], max((row.number for row in table.rows), default=1)
    for number, *values in frame.itertuples(index=False):
        cells = tuple("" if pd.isna(value) else str(value).strip() for value in values)
        if pd.isna(number):
            number = last = last + 1
        if any(cells):
            rows.append(
                SheetRow(int(number), cells[: max(len(table.header), _filled_width(cells))])
            )
    return replace(table, rows=tuple(rows))


def _filled_width(cells: Sequence[str]) -> int:
    return max((count for count, cell in enumerate(cells, start=1) if cell), default=0)
