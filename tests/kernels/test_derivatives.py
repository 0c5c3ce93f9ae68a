"""Each hand-written derivative of the dynamics, against central differences of its own value. Kernels run as Python.

A difference over 1e-5 is right to about 1e-9, and a mean that is integrated to 1e-6 moves with its panels.
"""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from stocks import published, with_parameters

from aspicpy.estimators import fit, resume
from aspicpy.estimators.classical.search.optimizer import describe
from aspicpy.kernels import problem as at
from aspicpy.kernels.dynamics import areas, continuous
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.kernels.dynamics.year import Dynamics, production
from aspicpy.kernels.objectives import steering
from aspicpy.model.assessment import Model, Parameter

STEP = 1e-5
SHAPES = pytest.mark.parametrize("p", [-0.4, 0.0, 1e-9, 1.0, 3.0])


def slope(function, value):
    return (np.array(function(value + STEP)) - np.array(function(value - STEP))) / (2 * STEP)


def year(x, f, c, p):
    return continuous.through_year(x, continuous.to_linear(x, p), f, c, p)


@pytest.mark.parametrize("a", [-3.0, -0.51, -0.49, 0.0, 1e-9, 0.49, 0.51, 3.0])
def test_the_slope_of_growth_on_both_sides_of_its_series(a):
    expected = (np.exp(a), continuous.growth(a), slope(continuous.growth, a))
    assert continuous._exponentials(a) == pytest.approx(expected, rel=1e-8)


@SHAPES
def test_the_linear_state_by_f_and_a_panels_weight_by_its_rates(p):
    by_f = continuous._linear_at(0.7, 0.4, 0.6, 0.5, p)[1]
    assert by_f == pytest.approx(slope(lambda f: continuous._linear_at(0.7, f, 0.6, 0.5, p)[0], 0.4), rel=1e-8)
    _, by_g, by_a = continuous._end_weight(0.3, -0.4, p)
    assert by_g == pytest.approx(slope(lambda g: continuous._end_weight(g, -0.4, p)[0], 0.3), rel=1e-7)
    assert by_a == pytest.approx(slope(lambda a: continuous._end_weight(0.3, a, p)[0], -0.4), rel=1e-7)


@SHAPES
@pytest.mark.parametrize(("x", "f", "c"), [(0.6, 0.3, 0.5), (1.4, 0.01, 2.0), (0.05, 5.0, 0.3), (1e-6, 0.5, 0.5)])
def test_a_years_mean_and_end_by_f(x, f, c, p):
    """The last stock is so small that, for the most skewed shape, it grows as if it had no limit."""
    assert year(x, f, c, p)[1::2] == pytest.approx(slope(lambda f: year(x, f, c, p)[::2], f), rel=1e-5)


@SHAPES
@pytest.mark.parametrize("steady", [False, True])
def test_a_year_by_its_first_biomass(p, steady):
    x, c = 0.6, 0.5
    f = production(x, c, p) / x if steady else 0.7
    expected, end = slope(lambda x: year(x, f, c, p)[::2], x), year(x, f, c, p)[2]
    first, last = (production(biomass, c, p) / biomass - f for biomass in (x, end))
    assert steering._by_start(x, end, first, last, p * f - c) == pytest.approx(expected, rel=1e-5)
    assert areas._step(x, f, 1.0, Dynamics(c, p, False, 8.0))[2] == pytest.approx(expected, rel=1e-5)


@SHAPES
@pytest.mark.parametrize("mixing", [0.0, 0.4, 20.0])
def test_two_areas_by_each_ones_f(p, mixing):
    def course(first, second):
        return areas._course((0.3, 0.9), (first, second), 1.0, areas.Range(0.3, mixing, Dynamics(0.5, p, False, 8.0)))

    by_first = slope(lambda f: [part.value for part in course(f, 0.1)], 0.6)
    by_second = slope(lambda f: [part.value for part in course(0.6, f)], 0.1)
    assert np.array([part.by_first for part in course(0.6, 0.1)]) == pytest.approx(by_first, rel=1e-5)
    assert np.array([part.by_second for part in course(0.6, 0.1)]) == pytest.approx(by_second, rel=1e-5)


@pytest.mark.parametrize("scale", ["k", "fmsy"])
@pytest.mark.parametrize("shape", ["logistic", "fox"])
def test_steering_knows_how_each_f_and_the_level_move_with_msy(shape, scale):
    start = {scale: Parameter(start={"k": 3000, "fmsy": 0.2}[scale])}
    given = with_parameters(replace(published("hake", b1_k=0.9), model=Model(shape)), **start)
    layout, optima = resume(fit(given))
    point = describe(layout, optima[0])[0]

    def log_f_and_level(size):
        k, fmsy = point[[at.K, at.FMSY]] * np.exp([0.0, size] if scale == "k" else [size, 0.0])
        years, biomass = [], point[at.B1_K] * k
        for catch in given.total_catch:
            years.append(Stocks(k, fmsy, point[at.N]).take(biomass, catch))
            biomass = years[-1].end
        return np.log([*(each.f[0] for each in years), np.mean([each.end for each in years]) / k])

    settings, years = (rows.view(np.recarray) for rows in (layout.problem.settings, layout.problem.years))
    settings.wanted_level = point[at.LEVEL] + 0.01
    resize = steering._follow(SimpleNamespace(settings=settings, values=point, years=years), 0.0)
    expected = slope(log_f_and_level, 0.0)
    assert years.step_by_size[:-1] == pytest.approx(expected[:-1], rel=1e-4, abs=1e-6)
    assert resize == pytest.approx(0.01 / expected[-1], rel=1e-4)
