"""Check a plan against the rules, and list each one that it breaks."""

import argparse

from pdpt.checker import check
from pdpt.cli.output import Exit
from pdpt.cli.progress import summary
from pdpt.formats import read, read_plan


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the instance")
    parser.add_argument("plan", metavar="PLAN", help="the plan file")


def run(arguments: argparse.Namespace) -> Exit:
    instance, plan = read(arguments.file), read_plan(arguments.plan)
    if violations := check(instance, plan):
        print(*violations, sep="\n")
        return Exit.BROKEN_RULE
    print(f"No rule is broken. {summary(instance, plan)}")
    return Exit.DONE
