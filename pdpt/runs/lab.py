"""The saved work under one folder, and each visitor's share of it."""

import hashlib
import secrets
import time
from dataclasses import dataclass, replace
from pathlib import Path

from pdpt.checker import check
from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.plan import Plan
from pdpt.runs.best_known import BestKnown
from pdpt.runs.records import Mark, Run, SavedInstance, Snapshot, without_claims
from pdpt.runs.run_limits import RunLimits
from pdpt.runs.runner import Runner
from pdpt.runs.store import Store, new_id
from pdpt.solvers.registry import solver_named
from pdpt.solving import settled

STORE_NAME = "lab.sqlite"


class Lab:
    """One store, and the runs that this process makes in it."""

    def __init__(self, folder: Path, limits: RunLimits | None = None) -> None:
        self.limits = limits or RunLimits.for_one()
        self.opened = time.time()
        self.store = Store(folder / STORE_NAME)
        self.runner = Runner(self.store, self.limits)

    def workspace(self, name: str = "local") -> "Workspace":
        """A workspace of the product's own, which no link leads to."""
        self.store.add_workspace(name)
        return Workspace(self, name)

    def admit(self) -> str:
        """Make a workspace for a new visitor, and return the secret that opens it."""
        secret = secrets.token_hex(16)
        self.store.add_workspace(_digest(secret))
        return secret

    def visit(self, secret: str) -> "Workspace | None":
        """The workspace that a secret opens, if there is one."""
        name = _digest(secret)
        return Workspace(self, name) if self.store.has_workspace(name) else None

    def close(self) -> None:
        """Interrupt the runs at work, keeping their best plans."""
        self.runner.close()


@dataclass(frozen=True)
class Workspace:
    """One person's instances and runs. Another's ids are refused as if they did not exist."""

    lab: Lab
    id: str

    def add_instance(self, instance: Instance) -> str:
        """Save an instance, and return its id. Saving it again gives the same id."""
        if len(self.instances()) >= (most := self.lab.limits.instances_each):
            raise InputError(f"You have {most:,} saved days, which is the limit. Delete one first.")
        return self.lab.store.add_instance(self.id, instance)

    def instances(self) -> list[SavedInstance]:
        """The saved instances, the newest first."""
        return self.lab.store.instances(self.id)

    def instance(self, instance_id: str) -> Instance:
        self._require_instance(instance_id)
        return self.lab.store.instance(instance_id)

    def delete_instance(self, instance_id: str) -> None:
        """Delete an instance, and stop and delete its runs."""
        runs = self.runs(instance_id)
        self.lab.store.delete_instance(instance_id)
        for run in runs:
            self.lab.runner.stop(run.id)

    def start(
        self,
        instance_id: str,
        solver: str,
        options: Options,
        label: str = "",
        *,
        background: bool = False,
        handover_price: float | None = None,
    ) -> str:
        """Queue a run, and return its id at once. In the `background`, it waits for idle cores."""
        instance = self.instance(instance_id)
        options = settled(solver, options)
        solved = instance if options.transfers else instance.without_transfers()
        solver_named(solver).require_support(solved)
        run = _new_run(instance_id, solver, label, options)
        run = replace(run, background=background, handover_price=handover_price)
        self.lab.runner.submit(self.id, run, instance, options)
        return run.id

    def add_plan(self, instance_id: str, plan: Plan, label: str = "") -> str:
        """Keep a plan made elsewhere as a finished run. Its bound is not taken on trust."""
        instance = self.instance(instance_id)
        if violations := check(instance, plan):
            raise InputError(f"The plan breaks a rule: {violations[0]}")
        plan = without_claims(plan)
        run = _new_run(instance_id, plan.solver, label, Options(transfers=plan.transfers_allowed))
        run = replace(run.with_plan(instance, plan), state="finished", seconds=plan.seconds)
        history = (Mark(plan.seconds, "plan", plan.cost or 0.0),) if plan.complete else ()
        return self.add_copy(instance_id, Snapshot(run, plan, history))

    def add_copy(self, instance_id: str, ended: Snapshot) -> str:
        """Keep a run that has ended on an equal instance, and return the copy's id."""
        self._require_instance(instance_id)
        run = replace(ended.run, id=new_id(), instance_id=instance_id)
        return self.lab.store.add_run(replace(ended, run=run), self.lab.runner.process).id

    def runs(self, instance_id: str) -> list[Run]:
        """The runs of an instance, the newest first."""
        self._require_instance(instance_id)
        return [self._fresh(run) for run in self.lab.store.runs(instance_id)]

    def best_known(self, instance_id: str, *, transfers: bool) -> BestKnown:
        """What all the runs of an instance have found and proven, with or without transfers."""
        same = not self.instance(instance_id).transfer_points
        return BestKnown.of(self.runs(instance_id), transfers=transfers, same=same)

    def inherited_bound(self, instance_id: str, *, transfers: bool) -> float | None:
        """The bound for a new run to begin with. A run at work may yet fail, and lose its own."""
        same = not self.instance(instance_id).transfer_points
        runs = [
            replace(run, bound=None, status="unknown") if run.active else run
            for run in self.runs(instance_id)
        ]
        return BestKnown.of(runs, transfers=transfers, same=same).bound

    def run(self, run_id: str) -> Run:
        return self._fresh(self._stored(run_id))

    def snapshot(self, run_id: str) -> Snapshot:
        """A run with its best plan and its history."""
        self._stored(run_id)
        if live := self.lab.runner.snapshot(run_id):
            return live
        run = self._stored(run_id)  # again: it may have ended in between
        return Snapshot(run, self.lab.store.plan(run), self.lab.store.history(run))

    def plan(self, run_id: str) -> Plan:
        """The best plan of a run so far. Before the first, it has no routes."""
        return self.snapshot(run_id).plan

    def history(self, run_id: str) -> tuple[Mark, ...]:
        """The plans, bounds and cuts of a run, in the order of time."""
        run = self._stored(run_id)
        live = self.lab.runner.snapshot(run_id)
        return live.history if live else self.lab.store.history(run)

    def stop(self, run_id: str) -> None:
        """Ask a run to stop. It keeps its best plan."""
        if self.run(run_id).active and not self.lab.runner.stop(run_id) and self.run(run_id).active:
            raise InputError("This run belongs to another copy of the app. Stop it there.")

    def delete_run(self, run_id: str) -> None:
        """Stop a run, and delete it."""
        self.stop(run_id)
        self.lab.store.delete_run(run_id)

    def _require_instance(self, instance_id: str) -> None:
        if not self.lab.store.has_instance(self.id, instance_id):
            raise InputError("There is no such day in this workspace. It may have been deleted.")

    def _stored(self, run_id: str) -> Run:
        if (run := self.lab.store.run(self.id, run_id)) is None:
            raise InputError("There is no such run in this workspace. It may have been deleted.")
        return run

    def _fresh(self, run: Run) -> Run:
        if not run.active:
            return run
        live = self.lab.runner.snapshot(run.id)
        return live.run if live else self.lab.store.run(self.id, run.id) or run


def _new_run(instance_id: str, solver: str, label: str, options: Options) -> Run:
    stored = replace(options, start=None, bound=None, trace=False)
    return Run(new_id(), instance_id, 0, solver, label, stored, created=time.time())


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
