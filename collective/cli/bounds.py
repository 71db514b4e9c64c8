"""`collective bounds`: a proved interval for an energy or a mean."""

import math
from typing import Any

from collective import plots
from collective.cli import inputs, potentials
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import Report, exported, print_json, records, save_plot
from collective.models.reading import parse
from collective.proofs.bounds import bounds, integral_bounds
from collective.proofs.result import Bounds
from collective.support.files import require_writable


def register(commands: Commands) -> None:
    summary = "prove bounds on the ground energy, or on a mean at N = ∞"
    parser = shared.command(commands, "bounds", summary, run)
    shared.add_size(parser, required=False, d=None, may_be_infinite=True)
    given = parser.add_mutually_exclusive_group()
    given.add_argument(
        "--potential", default="0", help='added to H, such as "tr(X^4)/N"; or "H = ..."'
    )
    given.add_argument("--action", help='of a matrix integral, such as "N tr(X^2/2 + X^4/4)"')
    parser.add_argument("--mean", metavar="OPERATOR", help="bound this in place of the energy")
    parser.add_argument("--level", type=int, help="the last one (default: as the effort allows)")
    potentials.add_effort(parser)
    parser.add_argument("--no-symmetries", action="store_true", help="assume none to be unbroken")
    parser.add_argument("--save", metavar="FILE", help="write the certificate")
    parser.add_argument("--plot", metavar="FILE", help="draw the bounds against the level")
    shared.add_output(parser, table=True)


def _solved(options: Options) -> Bounds:
    with inputs.in_flag("--mean"):
        operator = None if options.mean is None else parse(options.mean, d=options.d)
    keywords: dict[str, Any] = {"level": options.level, "effort": options.effort}
    keywords["symmetries"] = not options.no_symmetries
    if options.action is None:
        potential = potentials.read_term(options)
        return bounds(
            math.inf if options.N is None else options.N,
            options.d,
            potential,
            operator,
            model=options.model,
            **keywords,
        )
    if operator is None or options.N not in (None, "inf"):
        raise ValueError("an --action needs a --mean, and has bounds only at N = ∞")
    with inputs.in_flag("--action"):
        action = parse(options.action, d=options.d)
    return integral_bounds(action, operator, options.d, model=options.model or "U(N)", **keywords)


def report_of(found: Bounds) -> Report:
    names = ("N", "d", "model", "potential", "operator", "lower", "upper", "exact", "assumptions")
    units = {"units": found._units} if found._units else {}
    return {name: getattr(found, name) for name in (*names, "doubts")} | units


def print_claim(found: Bounds) -> None:
    kind = "action" if found._statement.is_integral else "potential"
    size = "∞" if math.inf == found.N else found.N
    print(f"{found.model} at N = {size}, d = {found.d}, with the {kind} {found.potential}")
    if found._units:
        print(f"Here {found._units}.")
    print(found._facts()["proved"])
    if found.assumptions:
        print("\n  ".join(["\nAssumptions", *found.assumptions]))


def run(options: Options) -> int:
    for path in {options.save, options.plot} - {None}:
        require_writable(path)
    found = _solved(options)
    if options.save is not None:
        found.save(options.save)
    if options.plot is not None:
        save_plot(options.plot, lambda ax: plots.bounds(found, ax=ax))
    if options.json:
        print_json({**report_of(found), "history": records(found.history)})
    elif not exported(options, found.history):
        print_claim(found)
    return int(not math.isfinite(found.upper - found.lower))
