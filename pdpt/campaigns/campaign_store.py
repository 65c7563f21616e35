"""A campaign in a file of its own: its instances, its methods, and a row for each run."""

import itertools
import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from filelock import FileLock, Timeout

from pdpt.campaigns import results
from pdpt.campaigns.campaign_schema import MIGRATIONS
from pdpt.campaigns.design import Design, Entry, Method, Workload
from pdpt.campaigns.trial import Outcome, Trial
from pdpt.checker import check
from pdpt.errors import InputError
from pdpt.formats import instance_json, plan_json
from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.plan import Plan
from pdpt.runs.database import Database, inflated, insert
from pdpt.runs.records import Mark
from pdpt.runs.store import history_from, new_id, options_json
from pdpt.solvers.registry import SOLVERS

SUFFIX = ".sqlite"
_PAGE = 500
_ROWS = """
    SELECT runs.id AS run, day, name AS instance, family, requests, windows, label AS method,
        solver, seed, transfers_allowed, status, cost, bound, gap, time, time_to_best, transfers,
        unserved, versions, message, handover_cost,
        json_extract(options, '$.time_limit') AS time_limit,
        json_extract(options, '$.threads') AS threads
    FROM runs JOIN days ON days.id = day JOIN methods ON methods.id = method
    WHERE status IS NOT NULL
"""


class Tally(NamedTuple):
    """How far a campaign has come. Failed runs count as done."""

    done: int
    failed: int
    planned: int


def folder_of(home: Path, workspace: str = "local") -> Path:
    """Where a workspace keeps its campaigns."""
    return home / "campaigns" / workspace


class CampaignStore:
    """Whatever is stored has passed the checker, and passes it again when it is read."""

    def __init__(self, path: Path) -> None:
        self.id, self.path = path.stem, path
        self._database = Database(path, MIGRATIONS)
        self.instance = lru_cache(maxsize=8)(self._read_instance)

    @classmethod
    def create(cls, folder: Path, design: Design) -> Self:
        """A new campaign. Its file appears whole or not at all."""
        draft = cls(folder / f"{new_id()}.part")
        try:
            with draft._database.transaction() as connection:
                insert(connection, "campaign", {"title": design.title, "created": time.time()})
            draft.extend(design)
            draft.close()
            return cls(draft.path.rename(draft.path.with_suffix(SUFFIX)))
        finally:
            draft.path.unlink(missing_ok=True)

    def close(self) -> None:
        self._database.close()

    @property
    def title(self) -> str:
        return str(self._database.rows("SELECT title FROM campaign")[0][0])

    @property
    def created(self) -> float:
        return float(self._database.rows("SELECT created FROM campaign")[0][0])

    @contextmanager
    def held(self) -> Iterator[None]:
        """The sole right to run or delete the campaign, among all processes."""
        lock = FileLock(self.path.with_suffix(".lock"), timeout=0.3)
        try:
            lock.acquire()
        except Timeout:
            raise InputError("this campaign is at work already, in another process") from None
        except OSError as error:
            raise InputError(f"{lock.lock_file}: cannot be written: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()

    @property
    def at_work(self) -> bool:
        """Whether any process holds the campaign."""
        with suppress(OSError):
            try:
                with FileLock(self.path.with_suffix(".lock"), timeout=0):
                    pass
            except Timeout:
                return True
        return False

    def extend(self, design: Design) -> None:
        """Plan those runs of `design` that are not planned yet."""
        with self._database.transaction() as connection:
            instance_ids = [_instance_id(connection, entry) for entry in design.instances]
            methods = [(_method_id(connection, it), it.options.transfers) for it in design.methods]
            runs = itertools.product(instance_ids, range(design.seeds), methods)
            connection.executemany(
                "INSERT OR IGNORE INTO runs (day, seed, method, transfers_allowed) "
                "VALUES (?, ?, ?, ?)",
                ((instance_id, seed, *method) for instance_id, seed, method in runs),
            )

    def methods(self) -> dict[int, Method]:
        rows = self._database.rows("SELECT id, solver, options FROM methods ORDER BY id")
        with self._database.decoding():
            return {key: _stored_method(solver, text) for key, solver, text in rows}

    def tally(self) -> Tally:
        query = (
            "SELECT count(status), count(*) FILTER (WHERE status = 'failed'), count(*) FROM runs"
        )
        return Tally(*self._database.rows(query)[0])

    def workload(self) -> Workload:
        """How many runs each method has still to make."""
        query = "SELECT count(*), method FROM runs WHERE status IS NULL GROUP BY method"
        methods = self.methods()
        return [(count, methods[key]) for count, key in self._database.rows(query)]

    def pending(self) -> Iterator[Trial]:
        """The runs still to be made, read as they are asked for."""
        methods = self.methods()
        document = lru_cache(maxsize=1)(self._document)
        query = "SELECT id, day, method, seed FROM runs WHERE status IS NULL"
        for run, instance_id, key, seed in self._paged(query):
            method = methods[key]
            yield Trial(
                run,
                instance_id,
                document(instance_id),
                method.solver,
                replace(method.options, seed=seed),
            )

    def record(self, ended: Iterable[tuple[Trial, Outcome]]) -> list[int]:
        """Store outcomes, and return the runs that had none before."""
        judged = [
            (trial, results.judged(self.instance(trial.instance_id), trial, it))
            for trial, it in ended
        ]
        with self._database.transaction() as connection:
            return [trial.id for trial, it in judged if results.store(connection, trial, it)]

    def forget_failures(self) -> None:
        """Plan the runs that failed once more."""
        with self._database.transaction() as connection:
            connection.execute("UPDATE runs SET status = NULL WHERE status = 'failed'")

    def rows(self, runs: Sequence[int] | None = None) -> Iterator[sqlite3.Row]:
        """A row for each run that has been made, or for each of `runs`."""
        if runs is None:
            return self._paged(_ROWS)
        return (it for run in runs for it in self._database.rows(f"{_ROWS} AND runs.id = ?", run))

    def plan(self, run: int) -> Plan:
        query = "SELECT day, plan FROM plans JOIN runs ON id = run WHERE run = ?"
        if not (rows := self._database.rows(query, run)):
            raise InputError("This run has no plan.")
        with self._database.decoding():
            plan = plan_json.loads(inflated(rows[0]["plan"]))
        if violations := check(self.instance(rows[0]["day"]), plan):
            raise self._database.damaged(f"a saved plan breaks a rule: {violations[0]}")
        return plan

    def history(self, run: int) -> tuple[Mark, ...]:
        rows = self._database.rows("SELECT history FROM plans WHERE run = ?", run)
        with self._database.decoding():
            return tuple(mark for [text] in rows for mark in history_from(text))

    def _paged(self, query: str) -> Iterator[sqlite3.Row]:
        """The rows of a query whose first column is the run, without holding them all."""
        query, last = f"{query} AND runs.id > ? ORDER BY runs.id LIMIT {_PAGE}", 0
        while rows := self._database.rows(query, last):
            yield from rows
            last = rows[-1][0]

    def _document(self, instance_id: int) -> Any:
        return self._database.rows("SELECT document FROM days WHERE id = ?", instance_id)[0][0]

    def _read_instance(self, instance_id: int) -> Instance:
        with self._database.decoding():
            return instance_json.loads(inflated(self._document(instance_id)))


def _instance_id(connection: sqlite3.Connection, entry: Entry) -> int:
    """Different instances of one name are told apart by a number."""
    find = "SELECT id FROM days WHERE digest = ?"
    if found := connection.execute(find, [entry.digest]).fetchone():
        return int(found[0])
    name, numbers = entry.name, itertools.count(2)
    while connection.execute("SELECT 1 FROM days WHERE name = ?", [name]).fetchone():
        name = f"{entry.name} ({next(numbers)})"
    stored = {key: value for key, value in vars(entry).items() if key != "has_rules"}
    return insert(connection, "days", stored | {"name": name})


def _stored_method(solver: str, text: str) -> Method:
    """A campaign goes on as it began, also where a later parameter has changed the default."""
    options, parameters = (
        Options(**json.loads(text)),
        SOLVERS[solver].parameters if solver in SOLVERS else (),
    )
    former = {it.name: it.formerly for it in parameters if it.formerly is not None}
    return Method(solver, replace(options, parameters=former | dict(options.parameters)))


def _method_id(connection: sqlite3.Connection, method: Method) -> int:
    row = {"label": method.label, "solver": method.solver, "options": options_json(method.options)}
    found = connection.execute(
        "SELECT id, options FROM methods WHERE label = :label", row
    ).fetchone()
    if found is None:
        return insert(connection, "methods", row)
    before, now = json.loads(found["options"]), json.loads(row["options"])
    # A parameter that is newer than the campaign is no difference: see `_stored_method`.
    now["parameters"] = {k: v for k, v in now["parameters"].items() if k in before["parameters"]}
    for name in (name for name in before if before[name] != now[name]):
        raise InputError(
            f"its runs of {method.label} have the {name.replace('_', ' ')} {before[name]}, not "
            f"{now[name]}. Give the same settings to go on, or choose another file"
        )
    return int(found["id"])
