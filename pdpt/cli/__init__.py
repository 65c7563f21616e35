"""The `pdpt` command. Each subcommand is a module with `configure(parser)` and `run(arguments)`.

A subcommand imports heavy libraries inside `run`, so that `pdpt --help` is quick.
"""

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pdpt.cli import app, bench, check, export, generate, importing, price, solve, worth
from pdpt.cli.output import Exit, use_utf8
from pdpt.errors import InputError, InputWarning, SolverError

COMMANDS = {
    "app": app,
    "generate": generate,
    "import": importing,
    "price": price,
    "solve": solve,
    "worth": worth,
    "check": check,
    "export": export,
    "bench": bench,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    use_utf8()
    parser = argparse.ArgumentParser(
        prog="pdpt", description="Pickup and delivery with time windows and transfers."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        module.configure(commands.add_parser(name, help=module.__doc__, description=module.__doc__))
    arguments = parser.parse_args(argv)
    try:
        with _plain_warnings():
            return int(COMMANDS[arguments.command].run(arguments))
    except (InputError, SolverError) as error:
        print(f"pdpt: {error}", file=sys.stderr)
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.SOLVER_FAILED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print what the readers warn of as a line of its own, without Python's file and line."""
    with warnings.catch_warnings(action="always", category=InputWarning):
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if category is InputWarning:
                print(f"pdpt: warning: {message}", file=sys.stderr)
            else:
                usual(message, category, *place, **more)

        warnings.showwarning = show
        yield
