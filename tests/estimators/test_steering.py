"""Unstable stocks, for which MSY and every year's F are solved for together."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from stocks import published, with_parameters

from aspicpy.estimators import fit, resume
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optima import DESCENT_STEPS
from aspicpy.estimators.classical.search.optimizer import describe, run
from aspicpy.formats import read
from aspicpy.kernels import problem as at
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Model, Parameter
from aspicpy.runs.fit.bootstrap.resampling import Residuals

HARD = Path(__file__).parents[1] / "hard"


def end_biomass(point, catches):
    stocks, path = Stocks(point[at.K], point[at.FMSY], point[at.N]), [point[at.B1]]
    for catch in catches:
        path.append(stocks.take(path[-1], catch).end[0])
    return np.array(path[1:])


@pytest.mark.parametrize("scale", ["k", "fmsy"])
@pytest.mark.parametrize("phi", [0.3, 0.5, 0.6])
def test_the_msy_found_gives_the_wanted_level_to_a_stock_left_to_its_catches(phi, scale):
    given = with_parameters(replace(published("hake", b1_k=0.9), model=Model("generalized")), phi=Parameter(fixed=phi))
    layout, optima = resume(fit(with_parameters(given, **{scale: Parameter(start={"k": 3000, "fmsy": 0.2}[scale])})))
    problem, wanted = layout.problem, describe(layout, optima[0])[0, at.LEVEL] - 0.1
    problem.years["start_f"] = problem.years["f"]
    problem.settings["steered"], problem.settings["wanted_level"] = True, wanted
    assert objective_of(layout).score()(problem) < at.INFEASIBLE
    ends = end_biomass(problem.values, given.total_catch)
    assert problem.values[at.MSY] < optima[0, at.MSY]
    assert np.log(ends.mean() / problem.values[at.K]) == pytest.approx(wanted, abs=1e-8)
    assert problem.years["end"][:-1] == pytest.approx(ends, rel=1e-8)


@pytest.mark.parametrize("name", ["most_unstable", "greatest_yield"])
def test_a_descent_alone_reaches_an_optimum_that_lies_against_a_wall(name):
    layout, optima = resume(fit(read(HARD / f"{name}.yaml")))
    observed = Residuals(layout, optima[0], 1.0, layout.assessment.bootstrap).draw(np.random.default_rng(0), 12)
    points = run(layout, np.tile(optima[0], (12, 1)), DESCENT_STEPS, observed=observed)
    assert points[:, at.CONVERGED].all()
    assert (run(layout, points, observed=observed)[:, at.UNTAKEN] == 0.0).all()
    # The simplex, with MSY solved for alone, knows nothing of the walls and so may use the margin that they leave.
    layout.problem.settings["steerable"] = False
    polished = run(layout, points, DESCENT_STEPS, at.IF_NEEDED, observed=observed)
    assert polished[:, at.SCORE] == pytest.approx(points[:, at.SCORE], abs=0.01)
