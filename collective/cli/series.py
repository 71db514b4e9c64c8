"""`collective molien` and `collective thermo`: the series, and the numbers that it gives."""

import mpmath

from collective import plots
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import print_table, save_plot
from collective.hilbert.fock import FockSpace
from collective.invariants.molien import METHODS, molien
from collective.support.table import Table
from collective.thermal.thermodynamics import thermodynamics
from collective.thermal.zeros import lee_yang_zeros


def register(commands: Commands) -> None:
    summary = "the Molien numerator, the level degeneracies or the Lee-Yang zeros"
    series = shared.command(commands, "molien", summary, run_molien)
    view = series.add_mutually_exclusive_group()
    view.add_argument("--by-degree", action="store_true", help="the numerator in one variable")
    view.add_argument("--max-level", type=int, metavar="L", help="the degeneracies up to level L")
    view.add_argument("--zeros", action="store_true", help="the zeros of the numerator")
    series.add_argument("--method", choices=METHODS, default="recursion", help="default: recursion")

    shared.add_representation(series)

    summary = "free energy, energy, entropy, heat capacity and condensate"
    thermo = shared.command(commands, "thermo", summary, run_thermo)
    heat = thermo.add_mutually_exclusive_group()
    heat.add_argument("--temperature", nargs="+", metavar="T", help="in place of --beta")
    betas = ["0.1", "0.2", "0.5", "1", "2", "5", "10"]
    meaning = "inverse temperatures (default: seven from 0.1 to 10)"
    heat.add_argument("--beta", nargs="+", default=betas, help=meaning)
    thermo.add_argument(
        "--mu", nargs="+", default=["0"], help="one chemical potential, or d of them (default: 0)"
    )
    for parser in (series, thermo):
        shared.add_size(parser, may_be_infinite=parser is thermo)
        parser.add_argument("--digits", type=int, default=15, help="default: 15")
        parser.add_argument("--plot", metavar="FILE", help="also draw a picture (.png, .pdf, .svg)")
        shared.add_output(parser, table=True)


def _molien_table(options: Options) -> tuple[str, str, Table]:
    N, d = options.N, options.d
    keywords = {"model": options.model, "representation": options.representation}
    series = molien(N, d, method=options.method, **keywords)
    if options.representation != "singlet" and (options.zeros or options.plot):
        raise ValueError("--zeros and --plot are for the series of the singlets")
    if options.max_level is not None:
        space = FockSpace(N, d, options.max_level, **keywords)
        return "levels", "Level degeneracies", space.level_table()
    if options.zeros:
        zeros = lee_yang_zeros(N, d, digits=options.digits, model=options.model)
        parts = (tuple(mpmath.nstr(x, options.digits) for x in (z.real, z.imag)) for z in zeros)
        return "zeros", "Lee-Yang zeros", Table(("real", "imaginary"), tuple(parts))
    if options.by_degree or not series._counting.has_refined_series(series._size, d):
        table = Table(("degree", "secondaries"), tuple(enumerate(series.numerator_by_degree)))
    else:
        rows = tuple((*multidegree, count) for multidegree, count in series.numerator.items())
        table = Table((*map(str, series.variables), "secondaries"), rows)
    factors = series.denominator.items() if series._size <= 12 else ()
    below = " ".join(f"(1-x^{k})^{n}" for k, n in factors)
    return "numerator", f"Molien numerator over {below}" if below else "Molien numerator", table


def _require_one_species(options: Options) -> None:
    """The pictures would take several numbers for several systems."""
    if options.plot is not None and isinstance(options.N, tuple):
        raise ValueError("--plot is not built for several species here")


def run_molien(options: Options) -> int:
    _require_one_species(options)
    N, d = options.N, options.d
    name, title, table = _molien_table(options)

    def draw(ax: plots.Axes) -> None:
        if options.zeros:
            plots.zeros(N, d, ax=ax, model=options.model)
        elif options.max_level is not None:
            plots.degeneracies(N, d, options.max_level, ax=ax, model=options.model)
        elif d == 1 or "degree" in table.columns:
            plots.degeneracies(N, d, ax=ax, model=options.model)
        else:
            plots.secondaries(N, d, ax=ax, model=options.model)

    if options.plot is not None:
        save_plot(options.plot, draw)
    print_table(options, name, title, table)
    return 0


def run_thermo(options: Options) -> int:
    _require_one_species(options)
    mu = options.mu if len(options.mu) > 1 else options.mu[0]
    heat = {"temperature": options.temperature} if options.temperature else {"beta": options.beta}
    N, d, model = options.N, options.d, options.model
    result = thermodynamics(N, d, **heat, mu=mu, digits=options.digits, model=model)
    if options.plot is not None:
        save_plot(options.plot, lambda ax: plots.heat_capacity(N, d, ax=ax, model=model))
    print_table(options, "thermodynamics", "Thermodynamics", result.table())
    return 0
