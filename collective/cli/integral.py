"""`collective integral`: means and the free energy of a matrix integral at N = ∞."""

from collective import plots
from collective.algebra.fields import N, field
from collective.cli import inputs, potentials
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import exported, print_json, records, save_plot
from collective.models.reading import parse
from collective.notation.reading import labels_of
from collective.saddle.integral import matrix_integral
from collective.support.files import require_writable
from collective.support.table import Table


def register(commands: Commands) -> None:
    summary = "the means of loops in a matrix integral at N = ∞, with their errors"
    parser = shared.command(commands, "integral", summary, run)
    parser.add_argument("--action", required=True, help='such as "N tr(X^2/2 + X^4/4)"')
    shared.add_dimension(parser, None)
    about = 'such as "tr(X^2)/N" (default: the loops of the action)'
    parser.add_argument("--mean", nargs="+", metavar="OPERATOR", help=about)
    parser.add_argument("--free-energy", action="store_true", help="also give −ln(Z/Z0)/N²")
    potentials.add_accuracy(parser)
    potentials.add_length(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the density of the first matrix")
    shared.add_output(parser, table=True)


def run(options: Options) -> int:
    with inputs.in_flag("--action"):
        action = parse(options.action, d=options.d)
    with inputs.in_flag("--mean"):
        operators = [parse(text, d=options.d) for text in options.mean or ()]
    if options.plot is not None:
        require_writable(options.plot)
    accuracy = {name: getattr(options, name) for name in ("tolerance", "length", "effort")}
    found = matrix_integral(action, options.d, model=options.model or "U(N)", **accuracy)
    loops = sorted(labels_of(action), key=lambda loop: (len(loop), loop))
    means = {str(x): found.expectation(x) for x in operators or [field(w) / N for w in loops]}
    if options.free_energy:
        means["free energy"] = found.free_energy
    if options.plot is not None:
        save_plot(options.plot, lambda ax: plots.density(found, ax=ax))
    rows = tuple((name, mean.value, mean.error) for name, mean in means.items())
    table = Table(("quantity", "value", "error"), rows)
    if options.json:
        verdict = {"is_converged": found.is_converged, "doubts": found.doubts}
        tables = {"history": records(found.history), "means": records(table)}
        print_json({"d": found.d, "model": found.model, **verdict, **tables})
    elif not exported(options, table):
        print(f"{found.model} at N = ∞, d = {found.d}, with the error of the last digit")
        print(Table(("quantity", "value"), tuple(means.items())))
    return int(not found.is_converged and options.length != found.history.rows[-1][0])
