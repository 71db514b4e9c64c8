"""`collective large-n`: the ground energy and the lowest singlet frequencies at N = ∞."""

from collective import plots
from collective.cli import options as shared
from collective.cli import potentials
from collective.cli.options import Commands, Options
from collective.cli.output import exported, print_json, records, save_plot
from collective.engine.saddle.solver import Saddles
from collective.models.table import able, model_for
from collective.saddle.large_n import large_n
from collective.support.accuracy import Estimate
from collective.support.arguments import integer
from collective.support.files import require_writable
from collective.support.table import Table


def register(commands: Commands) -> None:
    summary = "the ground energy and the lowest gaps at N = ∞, with their errors"
    parser = shared.command(commands, "large-n", summary, run)
    shared.add_dimension(parser, None)
    potentials.add_terms(parser)
    parser.add_argument("-k", type=int, default=6, help="how many frequencies (default: 6)")
    shared.add_representation(parser)
    potentials.add_accuracy(parser)
    potentials.add_length(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw the density")
    shared.add_output(parser, table=True)


def run(options: Options) -> int:
    polynomial, forces = potentials.read(options, effective=False)
    count = integer(options.k, "-k", 1)
    if options.plot is not None:
        require_writable(options.plot)
    accuracy = {name: getattr(options, name) for name in ("tolerance", "length", "effort")}
    found = large_n([polynomial, *forces], options.d, model=options.model, **accuracy)
    modes = found.table(count, representation=options.representation)
    if options.plot is not None:
        save_plot(options.plot, lambda ax: plots.density(found, ax=ax))
    if options.json:
        energy = {"energy": found.energy, "error": found.error, "is_converged": found.is_converged}
        tables = {"history": records(found.history), "frequencies": records(modes)}
        print_json({"d": found.d, "model": found.model, **energy, "doubts": found.doubts, **tables})
    elif not exported(options, modes):
        name = "E/N²" if able(model_for(found.model), Saddles).energy_power == 2 else "E/N"
        gaps = map(Estimate, modes.column("frequency"), modes.column("error"))
        rows = tuple(zip(gaps, modes.column("symmetry"), strict=True))
        print(f"{found.model} at N = ∞, d = {found.d}, with the error of the last digit")
        print(f"{name} = {found.estimate}\n\nLowest {options.representation} gaps")
        print(Table(("gap", "symmetry"), rows))
    return int(not found.is_converged and options.length != found.history.rows[-1][0])
