"""Put rates on a day. What is not given stays as the day has it."""

import argparse
from dataclasses import fields, replace

from pdpt.cli.output import Exit, add_output, deliver, require_writable
from pdpt.errors import InputError
from pdpt.formats import dumps, read
from pdpt.rates import VAN_RATES, Rates


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an instance file or a benchmark file")
    add_rates(parser)
    add_output(parser, "the instance file")


def run(arguments: argparse.Namespace) -> Exit:
    require_writable(arguments.output)
    if (rates := rates_of(arguments)) == Rates():
        raise InputError("give --van-rates, or a rate such as --cost-per-hour")
    deliver(dumps(rates.applied_to(read(arguments.file))), arguments.output)
    return Exit.DONE


def add_rates(parser: argparse.ArgumentParser) -> None:
    """Give a command a flag for each field of `Rates`."""
    add, van = parser.add_argument_group("rates").add_argument, VAN_RATES
    usual = f"{van.fixed_cost:g} a van, {van.cost_per_km:.2f} a km, {van.cost_per_hour:.2f} an hour"
    add("--van-rates", action="store_true", help=f"begin with {usual}, and optional vans")
    add("--fixed-cost", type=float, metavar="X", help="for each vehicle that is used")
    add("--cost-per-km", type=float, metavar="X", help="for each kilometre")
    add("--cost-per-hour", type=float, metavar="X", help="for each hour on duty, waiting included")
    add("--handover-cost", type=float, metavar="X", help="for each load left at a transfer point")
    add("--optional", action=argparse.BooleanOptionalAction, help="vehicles may stay home")
    add("--currency", metavar="SIGN", help="how money is shown")


def rates_of(arguments: argparse.Namespace) -> Rates:
    """The rates that those flags ask for."""
    values = {field.name: getattr(arguments, field.name) for field in fields(Rates)}
    given = {name: value for name, value in values.items() if value is not None}
    return replace(VAN_RATES if arguments.van_rates else Rates(), **given)
