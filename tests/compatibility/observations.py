"""What is noted of a release, as plain data. This runs on the first release and on today's."""

import argparse
import hashlib
import inspect
import json
import pkgutil
from dataclasses import asdict, replace

import numpy as np

import pdpt
from pdpt.cli import COMMANDS
from pdpt.formats import dumps


def document(item):
    """An instance or a plan, as its file has it."""
    return json.loads(dumps(item))


def digest(value):
    """Of the numbers to six decimals, since platforms differ in the last bit of a sine."""
    rounded = json.loads(json.dumps(value), parse_float=lambda text: round(float(text), 6))
    return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]


def instance_digest(instance):
    """The provenance is left out: it may name further settings."""
    return digest(document(replace(instance, provenance={})))


def in_whole_numbers(requests, windows, seed, vehicles):
    """A generated instance whose sums are exact, so that ties fall alike on every platform.

    Its arcs are longer in one direction, and some between pickups and deliveries are closed.
    """
    instance = pdpt.generate(requests, windows, seed, sketch=True, vehicles=vehicles)
    tail, head = np.indices(instance.distances.shape)
    metres = np.round(100 * instance.distances) + 50 * (tail < head)
    metres[((7 * tail + head) % 31 == 1) & (np.maximum(tail, head) < 2 * requests)] = np.inf
    np.fill_diagonal(metres, 0)
    minutes = np.round(16 * instance.durations) / 16
    return replace(instance, travel=pdpt.Travel("matrix", distance=metres, duration=minutes))


def heuristic_plan(instance, options, at_earliest=lambda _, plan: plan):
    """The routes are noted at their earliest times, which are those of the first release."""
    day = in_whole_numbers(*instance)
    plan = at_earliest(day, pdpt.solve(day, **options))
    return {
        "cost": plan.cost,
        "unserved": [entry.request for entry in plan.unserved],
        "routes": digest(document(plan)["routes"]),
    }


def workspace_content(workspace):
    def run_content(run):
        history = [asdict(mark) for mark in workspace.history(run.id)]
        return asdict(run) | {"history": history, "plan": document(workspace.plan(run.id))}

    return [
        asdict(saved)
        | {
            "instance": document(workspace.instance(saved.id)),
            "runs": [run_content(run) for run in workspace.runs(saved.id)],
        }
        for saved in workspace.instances()
    ]


def campaign_content(store):
    def run_content(row):
        return dict(row) | {
            "document": document(store.instance(row["day"])),
            "plan": document(store.plan(row["run"])),
            "history": [asdict(mark) for mark in store.history(row["run"])],
        }

    return {
        "title": store.title,
        "created": store.created,
        "runs": [run_content(row) for row in store.rows()],
        "pending": [[trial.id, trial.solver, asdict(trial.options)] for trial in store.pending()],
    }


def streets_content(streets):
    roads = streets.roads
    lines = {"shapes": roads.shapes, **streets.layer}
    arrays = [streets.nodes, roads.tails, roads.heads, roads.metres, roads.connected]
    return {
        "record": streets.record,
        "graph": digest([array.tolist() for array in arrays]),
        "lines": {
            name: digest([it.points.tolist(), it.offsets.tolist()]) for name, it in lines.items()
        },
    }


def flags(command):
    """For each flag and positional argument, how many values it takes and which."""
    parser = argparse.ArgumentParser()
    COMMANDS[command].configure(parser)
    found, positions = {}, iter(range(9))
    for action in parser._actions:
        for name in action.option_strings or [f"argument {next(positions)}"]:
            found[name] = {"values": action.nargs} | dict.fromkeys(action.choices or (), True)
    return found


def interface(name):
    """How a function or class such as "pdpt:solve" is called, and the same for its members."""
    item = pkgutil.resolve_name(name)
    if not inspect.isclass(item):
        return _parameters(item)
    if issubclass(item, Exception):
        return {base.__name__: "base" for base in item.__mro__}
    members = {
        f".{member}": _parameters(value) if inspect.isfunction(value) else "attribute"
        for member, value in inspect.getmembers(item)
        if not member.startswith("_")
    }
    return _parameters(item) | members


def _parameters(function):
    found = {}
    for position, it in enumerate(inspect.signature(function).parameters.values()):
        found[it.name] = {"position": position} if it.kind is it.POSITIONAL_OR_KEYWORD else {}
        if it.default is None or isinstance(it.default, str | int | float | tuple):
            found[it.name]["default"] = repr(it.default)
    return found
