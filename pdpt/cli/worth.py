"""Find the price of a hand-over at which transfers stop paying."""

import argparse
import csv
import io
import sys

from pdpt.cli.output import Exit, add_output, deliver, require_writable
from pdpt.cli.price import add_rates, rates_of
from pdpt.cli.status import status_line
from pdpt.formats import read
from pdpt.handover_prices import RUNS, break_even
from pdpt.views.escape import printable
from pdpt.views.price_words import ESTIMATE, price_rows, price_verdict
from pdpt.views.units import Units, counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an instance file or a benchmark file")
    add("--time-limit", type=float, metavar="S", help=f"of each of the {RUNS} runs (default: 10)")
    add("--iterations", type=int, metavar="N", help="of each run; it makes the result repeatable")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--threads", type=int, default=1, metavar="N", help="default: %(default)s")
    add_rates(parser)
    add_output(parser, "the saving by price, as CSV")


def run(arguments: argparse.Namespace) -> Exit:
    require_writable(arguments.output)
    instance = rates_of(arguments).applied_to(read(arguments.file))
    with status_line() as report:
        curve = break_even(
            instance,
            time_limit=arguments.time_limit,
            iterations=arguments.iterations,
            seed=arguments.seed,
            threads=arguments.threads,
            report=report,
        )
    table = io.StringIO()
    writer = csv.DictWriter(table, ("price", "handovers", "cost", "saving"), lineterminator="\n")
    writer.writeheader()
    writer.writerows(price_rows(curve))
    deliver(table.getvalue(), arguments.output)
    headline, figures = price_verdict(Units.of(instance, printable), curve)
    print(f"{headline}. {figures} {ESTIMATE}", file=sys.stderr)
    if curve.lines and (unserved := curve.lines[0].plan.unserved):
        print(f"These plans leave out {counted(len(unserved), 'request')}.", file=sys.stderr)
    return Exit.DONE if curve.lines and curve.lines[0].plan.complete else Exit.NOT_ALL_SERVED
