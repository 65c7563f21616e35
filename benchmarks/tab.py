"""A browser tab without the browser: it speaks Streamlit's protocol, and times each answer.

Thirty Chromiums would take the cores from the server that is to be measured.
"""

import asyncio
import time
from dataclasses import dataclass, field
from typing import Any

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

PATIENCE_SECONDS = 120


@dataclass
class Record:
    """The seconds that answers took, by what was asked, and the errors that pages showed."""

    seconds: dict[str, list[float]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


class Tab:
    """One visitor. Like a browser it keeps the link, the cache and the fragments' timers."""

    def __init__(self, socket: ClientConnection, record: Record) -> None:
        self._socket, self._record = socket, record
        self._page = self._page_hash = self._query = ""
        self._cache: dict[str, ForwardMsg] = {}
        self._elements: dict[tuple[int, ...], tuple[Any, str]] = {}
        self._timers: dict[str, float] = {}
        self._values: dict[str, WidgetState] = {}

    @classmethod
    async def to(cls, url: str, record: Record) -> "Tab":
        address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
        return cls(await connect(address, max_size=None, proxy=None, open_timeout=60), record)

    async def close(self) -> None:
        await self._socket.close()

    async def open(self, page: str, query: str | None = None) -> None:
        self._page, self._query = page, self._query if query is None else query
        self._page_hash = ""
        self._values.clear()
        await self._ask(f"open {page or 'start'}")

    def set(self, label: str, **value: Any) -> None:
        """Change a widget. The server hears of it with the next request."""
        widget, _ = self._widget(label)
        self._values[widget.id] = WidgetState(id=widget.id, **value)

    async def press(self, label: str) -> None:
        widget, fragment = self._widget(label)
        await self._ask(f"press {label}", fragment, WidgetState(id=widget.id, trigger_value=True))

    async def watch(self, *words: str) -> None:
        """Follow the live updates until the page says one of `words`."""
        while not any(map(self.says, words)):
            if not self._timers:
                raise LookupError(f"the page has come to rest without saying {words}")
            await asyncio.sleep(min(self._timers.values()))
            for fragment in list(self._timers):
                if fragment in self._timers:
                    await self._ask("live update", fragment)

    def says(self, words: str) -> bool:
        return any(words in getattr(it, "body", "") for it, _ in self._elements.values())

    def _widget(self, label: str) -> tuple[Any, str]:
        return next(it for it in self._elements.values() if getattr(it[0], "label", "") == label)

    async def _ask(self, what: str, fragment: str = "", *triggers: WidgetState) -> None:
        request = BackMsg()
        state = request.rerun_script
        state.page_name, state.query_string, state.fragment_id = self._page, self._query, fragment
        state.page_script_hash = self._page_hash
        state.is_auto_rerun = bool(fragment) and not triggers
        state.cached_message_hashes.extend(self._cache)
        state.widget_states.widgets.extend([*self._values.values(), *triggers])
        began = time.perf_counter()
        await self._socket.send(request.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not self._hear(ForwardMsg.FromString(await self._socket.recv(decode=False))):
                pass
        self._record.seconds.setdefault(what, []).append(time.perf_counter() - began)

    def _hear(self, message: ForwardMsg) -> bool:
        """Take in one message, and say whether the page is complete."""
        path = tuple(message.metadata.delta_path)
        if message.ref_hash:
            message = self._cache[message.ref_hash]
        elif message.metadata.cacheable:
            self._cache[message.hash] = message
        match message.WhichOneof("type"):
            case "new_session" if not message.metadata.run.fragment_ids:
                self._elements.clear()
                self._timers.clear()
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "auto_rerun":
                self._timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            case "stop_auto_rerun":
                for fragment in message.stop_auto_rerun.fragment_ids:
                    self._timers.pop(fragment, None)
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                element = getattr(message.delta.new_element, kind)
                self._elements[path] = element, message.delta.fragment_id
                if kind == "exception" or (kind == "alert" and element.format == Alert.ERROR):
                    self._record.failures.append(str(element))
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return False
