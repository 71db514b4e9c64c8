"""`collective fock`: the levels and the lowest energies of a truncation."""

from functools import partial

import mpmath

from collective.cli import options as shared
from collective.cli import potentials
from collective.cli.options import Commands, Options
from collective.cli.output import exported, print_json, records, save_plot
from collective.hilbert.fock import FockSpace
from collective.plots.spectra import best_estimates, draw_convergence, draw_levels
from collective.storage.matrix_files import require_matrix_path, write_matrix
from collective.support.files import require_writable
from collective.support.table import Table


def register(commands: Commands) -> None:
    summary = "the level table and the lowest energies of a Fock truncation"
    parser = shared.command(commands, "fock", summary, run)
    shared.add_size(parser)
    parser.add_argument("--max-level", type=int, metavar="L", help="the most quanta in a state")
    parser.add_argument(
        "--multidegree", type=int, nargs="+", metavar="M", help="one sector instead"
    )
    potentials.add_options(parser)
    parser.add_argument("--effective", action="store_true", help="use effective pair forces")
    parser.add_argument("--plot", metavar="FILE", help="draw the levels, or their convergence")
    parser.add_argument("--digits", type=int, help="diagonalise the exact matrix to these digits")
    parser.add_argument("--convergence", action="store_true", help="also try lower --max-level")
    parser.add_argument("--save", metavar="FILE", help="write the matrix and labels (.npz or .mtx)")
    shared.add_memory_limit(parser)
    shared.add_output(parser, table=True)


def run(options: Options) -> int:
    polynomial, forces = potentials.read(options, options.effective)
    potential, keywords = [polynomial, *forces], potentials.keywords(options, polynomial)
    keywords["multidegree"] = options.multidegree
    space = FockSpace(options.N, options.d, options.max_level, **keywords)
    if options.plot is not None:
        require_writable(options.plot)
    if options.save is not None:
        require_matrix_path(options.save)
        write_matrix(options.save, space.hamiltonian(potential), space.states)
    spectrum = space.spectrum(potential, options.k, digits=options.digits)
    energies = [mpmath.nstr(e, options.digits) if options.digits else float(e) for e in spectrum]
    tables = {"levels": space.level_table()}
    if options.convergence:
        tables["convergence"] = space.convergence(potential, options.k)
    if options.plot is not None:
        table = tables.get("convergence")
        draw = partial(draw_levels, space, spectrum)
        if table:
            draw = partial(draw_convergence, space, table, best_estimates(space, potential, table))
        save_plot(options.plot, draw)
    if options.json:
        size = {name: getattr(space, name) for name in ("N", "d", "model", "max_level", "dim")}
        rows = {name: records(table) for name, table in tables.items()}
        given = {"potential": polynomial, "forces": forces}
        print_json({**size, **given, **rows, "energies": energies})
        return 0
    if exported(
        options, tables.get("convergence", Table(("n", "energy"), (*enumerate(energies),)))
    ):
        return 0
    print(space, *tables.values(), sep="\n\n")
    method = f"to {options.digits} digits" if options.digits else "in floating point"
    terms = " + ".join(str(term) for term in potential if term != 0)
    if terms.startswith("H ="):
        print(f"\nLowest energies of {terms}, {method}; truncation makes them upper bounds")
    elif terms and options.effective:
        print(f"\nLowest energies of H + ({terms}), {method}; they are no bounds")
    elif terms:
        print(f"\nLowest energies of H + ({terms}), {method}; truncation makes them upper bounds")
    else:
        print(f"\nLowest energies of H, {method}")
    for energy in energies:
        print(f"  {energy}" if options.digits else f"  {energy:.12g}")
    return 0
