"""`collective spectrum`: the lowest physical energies, with their errors."""

from collective.cli import options as shared
from collective.cli import potentials
from collective.cli.options import Commands, Options
from collective.cli.output import exported, print_json, records, save_plot
from collective.hilbert.converged.spectrum import converged_spectrum
from collective.plots.spectra import convergence
from collective.support.files import require_writable


def register(commands: Commands) -> None:
    summary = "the lowest energies of the untruncated system, each with its error"
    parser = shared.command(commands, "spectrum", summary, run)
    shared.add_size(parser)
    potentials.add_options(parser)
    potentials.add_accuracy(parser)
    parser.add_argument("--plot", metavar="FILE", help="draw how the energies converge")
    shared.add_memory_limit(parser)
    shared.add_output(parser, table=True)


def run(options: Options) -> int:
    polynomial, forces = potentials.read(options, effective=True)
    if options.plot is not None:
        require_writable(options.plot)
    potential, k = [polynomial, *forces], options.k
    keywords = potentials.keywords(options, polynomial) | {"effort": options.effort}
    found = converged_spectrum(options.N, options.d, potential, k, options.tolerance, **keywords)
    if options.plot is not None:
        save_plot(options.plot, lambda ax: convergence(found, k=options.k, ax=ax))
    space = found.space
    if options.json:
        history = records(found.history)
        size = {"N": space.N, "d": space.d, "model": space.model, "max_level": space.max_level}
        levels = {"energies": found.energies.tolist(), "errors": found.errors.tolist()}
        levels |= {"spins": found.spins} if found.spins else {}
        verdict = {"is_converged": found.is_converged, "doubts": found.doubts}
        print_json({**size, **levels, **verdict, "history": history})
    elif not exported(options, found.table()):
        print(f"Lowest energies, with the error of the last digit, from {space}")
        for n, estimate in enumerate(found.estimates):
            print(f"  {estimate}" + (f"  spin {found.spins[n]:g}" if found.spins else ""))
    return int(not found.is_converged)
