"""Drawing data sets from a design's stock, or from a fit."""

from dataclasses import replace

from aspicpy.analyses.simulate.area_histories import true_paths
from aspicpy.analyses.simulate.cells import as_design, blaming, check_methods, one_cell, replicate_count, set_up
from aspicpy.analyses.simulate.histories import data_set, draw, truth
from aspicpy.analyses.simulate.result import DataSet, Simulation
from aspicpy.model.assessment import Source

#: Each data set becomes a file.
MOST_DATA_SETS = 9_999


def simulate(source: object, replicates: int | None = None, cell: int | None = None) -> Simulation:
    """Data sets from a design's stock or from a fit: by default one, with the settings of the first estimator.

    They are the data sets that `study` fits. `cell`, counted from 1, picks from a design that has factors.
    """
    design = as_design(source)
    count = replicate_count(design, replicates, 1)
    if count > MOST_DATA_SETS:
        raise design.error(f"{count:,} data sets pass the limit of {MOST_DATA_SETS:,}. Ask for fewer, or use `study`.")
    (setup,), status = set_up(design, [one_cell(design, cell)])
    with blaming(design, setup.cell):
        histories = draw(setup.model, design.seed, range(count))
    check_methods(design, setup, histories)
    method = next(iter(setup.cell.estimators.values()))
    data_sets = []
    for i in range(count):
        assessment = replace(
            data_set(setup.model, method, histories, i),
            title=f"{design.title}, simulated data set {i + 1}",
            units=design.units,
            source=Source(f"data set {i + 1}"),
        )
        true, redrawn = truth(setup.model, histories, i), int(histories.redrawn[i])
        areas = tuple(true_paths(setup.model, histories.by_area[..., i], true["k"]))
        data_sets.append(DataSet(i + 1, assessment, true, redrawn, histories.biomass[:, i], histories.f[:, i], areas))
    return Simulation(
        design, status, setup.cell.factors, setup.fit.source if setup.fit else None, setup.model, tuple(data_sets)
    )
