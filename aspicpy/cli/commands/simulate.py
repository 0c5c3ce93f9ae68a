"""`simulate`."""

from aspicpy.cli import steps
from aspicpy.cli.options import CellNumber, DesignFile, Options, Replicates, with_options
from aspicpy.cli.steps import read_design_file


@with_options("out", "set", "seed", "quiet", "json", "plots")
def simulate(options: Options, file: DesignFile = None, replicates: Replicates = None, cell: CellNumber = None) -> None:
    """Make data sets from stated parameters or from a fit.

    Writes NAME.sim0001.yaml and so on for `fit`, all the data as NAME.simulated.csv, and the truth as NAME.truth.csv.
    """
    from aspicpy.analyses.simulate import compute as data_sets

    path, design = read_design_file(file, options)
    simulation = data_sets.simulate(design, replicates, cell)
    steps.conclude(simulation, path, design.source.files, options)
