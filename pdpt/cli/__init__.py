"""The `pdpt` command. Each subcommand is a module with `configure(parser)` and `run(arguments)`.

A subcommand imports heavy libraries inside `run`, so that `pdpt --help` is quick.
"""

import argparse
import sys
from collections.abc import Sequence

from pdpt.cli import app, bench, check, export, generate, importing, solve
from pdpt.cli.output import Exit
from pdpt.errors import InputError, SolverError

COMMANDS = {
    "app": app,
    "generate": generate,
    "import": importing,
    "solve": solve,
    "check": check,
    "export": export,
    "bench": bench,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="pdpt", description="Pickup and delivery with time windows and transfers."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        module.configure(commands.add_parser(name, help=module.__doc__, description=module.__doc__))
    arguments = parser.parse_args(argv)
    try:
        return int(COMMANDS[arguments.command].run(arguments))
    except (InputError, SolverError) as error:
        print(f"pdpt: {error}", file=sys.stderr)
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.SOLVER_FAILED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
