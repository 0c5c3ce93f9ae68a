"""The kernels' year against scipy's ODE solver and against closed forms."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from stocks import growth, ode_year

from aspicpy.kernels.dynamics.stocks import Stocks, exponent_from_phi, new_memory
from aspicpy.model.reference import phi_from_exponent

# The quadrature promises 1e-6 in the mean; the end of the year is exact, so only the ODE solver's error shows.
MEAN, END = 1e-6, 1e-9
EXPONENTS = [0.2, 0.7, 1 - 1e-9, 1.0, 1 + 1e-9, 1.001, 1.5, 2.0, 2 + 1e-9, 4.0, 12.0]


@pytest.mark.parametrize("n", EXPONENTS)
def test_a_year_agrees_with_the_ode_solver(n):
    nearest = 1.0 if abs(n - 1) < 1e-8 else n  # the plain formula loses its digits this close to 1
    for x, fmsy, f in itertools.product([0.02, 0.4, 1.0, 1.8], [0.02, 0.3, 1.5], [0.0, 0.3, 2.0, 8.0]):
        year = Stocks(1.0, fmsy, n).fish(x, f, [0.3])
        end, mean = ode_year(x, f, fmsy, nearest)
        assert year.mean[0] == pytest.approx(mean, rel=MEAN)
        assert year.end[0] == pytest.approx(end, rel=END + 100 * abs(n - nearest))
        assert year.seen[0, 0] == pytest.approx(ode_year(x, f, fmsy, nearest, 0.3)[0], rel=1e-7)


@pytest.mark.parametrize("n", [0.06, 35.0, 90.0])  # phi is 0.05, 0.9 and 0.95
def test_extreme_shapes_hold_from_a_collapsed_stock_to_one_far_above_k(n):
    for x, fmsy, f in itertools.product([1e-11, 1e-4, 0.5, 1.1], [0.01, 1.0, 5.0], [0.0, 1.0, 8.0]):

        def change(_, state, fmsy=fmsy, f=f, x=x):  # of ln x, and of the mean over x at first
            return n * fmsy * -np.expm1((n - 1) * min(state[0], 1.0)) / (n - 1) - f, np.exp(state[0]) / x

        log_end, mean = solve_ivp(change, (0, 1), [np.log(x), 0.0], "LSODA", rtol=1e-12, atol=1e-12).y[:, -1]
        year = Stocks(1.0, fmsy, n).fish(x, f, [1 - 1e-12])
        assert year.mean[0] == pytest.approx(mean * x, rel=MEAN, abs=0)
        assert year.seen[0, 0] == pytest.approx(np.exp(log_end), rel=1e-7, abs=0)


@pytest.mark.parametrize(("n", "singular_f"), [(2.0, 0.6), (3.0, 0.45)])
@pytest.mark.parametrize("offset", [0.0, 1e-13, -1e-9, 1e-5, -2e-4])
def test_nothing_happens_where_f_equals_the_rate_of_growth(n, singular_f, offset):
    stocks, f = Stocks(1.0, 0.3, n), singular_f + offset
    end, mean = ode_year(0.6, f, 0.3, n)
    assert stocks.fish(0.6, f).mean[0] == pytest.approx(mean, rel=MEAN)
    assert stocks.take(0.6, f * mean).end[0] == pytest.approx(end, rel=MEAN)


@pytest.mark.parametrize("n", [0.5, 1.0, 2.0, 3.0])
@pytest.mark.parametrize("discrete", [False, True])
def test_taking_a_catch_finds_the_f_that_yielded_it(n, discrete):
    x, f = (
        grid.ravel() for grid in np.meshgrid([0.05, 0.5, 1.3], [0.0, 1e-9, 1e-4, 0.1, 0.7] + [2.5] * (not discrete))
    )
    stocks = Stocks(700.0, 0.25, n, discrete)
    fished = stocks.fish(700 * x, f)
    taken = stocks.take(700 * x, fished.catch)
    assert not taken.cut.any()
    assert taken.f == pytest.approx(f, rel=1e-7, abs=1e-14)
    assert taken.end == pytest.approx(fished.end, rel=1e-7)


def test_of_two_values_of_f_that_take_a_catch_the_lower_is_found():
    stocks = Stocks(1.0, 1.5, 2.0, max_f=30.0)  # so productive that the yield peaks and then falls with F
    catch = stocks.fish(0.3, 20.0).catch
    year = stocks.take(0.3, catch)
    assert year.f[0] < 3.0
    assert stocks.fish(0.3, year.f).catch == pytest.approx(catch, rel=1e-9)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_catch_too_large_is_cut_and_leaves_a_stock(discrete):
    year = Stocks(100.0, 0.2, 2.0, discrete).take(10.0, 50.0)
    assert year.cut[0]
    assert 9.0 < year.catch[0] < 14.0
    assert 0.0 < year.end[0] < 0.01


@pytest.mark.parametrize("n", [0.5, 1.0, 2.0, 3.0])
def test_discrete_time_adds_a_year_of_production(n):
    year = Stocks(200.0, 0.2, n, discrete=True).take(80.0, 10.0, [None, 0.25])
    end = 80.0 + 200.0 * growth(0.4, 0.2, n) - 10.0
    assert (year.end[0], year.f[0]) == pytest.approx((end, 10.0 / 80.0))
    assert year.seen[:, 0] == pytest.approx([(80.0 + end) / 2, 0.75 * 80.0 + 0.25 * end])


@pytest.mark.parametrize("phi", [0.02, 0.2, np.exp(-1), np.exp(-1) + 1e-9, 0.45, 0.5, 0.7, 0.97])
def test_the_exponent_gives_back_its_shape_and_msy_at_bmsy(phi):
    n = exponent_from_phi(float(phi))
    assert phi_from_exponent(np.array(n)) == pytest.approx(phi, rel=1e-10)
    year = Stocks(1.0, 0.3, n).fish(phi, 0.3)
    assert (year.end[0], year.catch[0]) == pytest.approx((phi, 0.3 * phi), rel=1e-8)


def test_remembering_a_collapsed_stocks_year_changes_nothing_that_shows():
    generator, count = np.random.default_rng(1), 50
    stocks = Stocks(1000.0, generator.uniform(0.05, 0.4, count), 1.0)
    biomass, memory = np.full(count, 300.0), new_memory(count)
    for _ in range(40):
        remembered, afresh = stocks.take(biomass, 80.0, memory=memory), stocks.take(biomass, 80.0)
        assert remembered.end == pytest.approx(afresh.end, rel=1e-8) and (remembered.cut == afresh.cut).all()
        assert remembered.catch == pytest.approx(afresh.catch, abs=1e-8)  # ten times the least biomass
        biomass = afresh.end * generator.lognormal(0.0, 0.1, count)
    assert 0.2 < afresh.cut.mean() < 0.9
