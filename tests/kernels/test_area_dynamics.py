"""A year in two areas, against scipy's solution of the unsplit equations and against one area."""

import numpy as np
import pytest
from area_stocks import ode_areas
from scipy.optimize import brentq, minimize_scalar
from stocks import growth

from aspicpy.kernels.dynamics.area_stocks import AreaStocks
from aspicpy.kernels.dynamics.areas import Range, greatest_yield
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.kernels.dynamics.year import Dynamics

X, F = np.array([0.3, 0.9]), np.array([0.6, 0.1])


@pytest.mark.parametrize("n", [0.6, 1.0, 2.0, 4.0])
@pytest.mark.parametrize(("mixing", "error"), [(0, 1e-6), (0.2, 1e-4), (2, 1e-3), (50, 1e-2)])
def test_a_year_follows_the_equations(n, mixing, error):
    """The error is that of splitting, which grows with the rate of mixing."""
    year = AreaStocks(100, 0.25, n, mixing, 0.3).fish(X, F, [0.4])
    end, mean = ode_areas(X, F, 0.3, mixing, 0.25, n)
    assert year.end[:, 0] == pytest.approx(end, rel=error)
    assert year.catch[:, 0] == pytest.approx(F * mean * [30, 70], rel=2 * error)
    assert year.seen[0, :, 0] == pytest.approx(ode_areas(X, F, 0.3, mixing, 0.25, n, 0.4)[0], rel=error)


@pytest.mark.parametrize("n", [1.0, 2.0, 5.0])
@pytest.mark.parametrize("mixing", [0, 0.3, 50])
def test_both_catches_are_taken_together_or_cut_at_max_f(n, mixing):
    generator = np.random.default_rng(1)
    stocks = AreaStocks(100, generator.uniform(0.02, 1.5, 500), n, mixing, generator.uniform(0.02, 0.98, 500))
    x, f = np.exp(generator.uniform(-4, 0.3, (2, 500))), np.exp(generator.uniform(-5, 1.5, (2, 500)))
    fished = stocks.fish(x, f)
    taken, greedy = stocks.take(x, fished.catch), stocks.take(x, 3 * fished.catch)
    assert not taken.cut.any()
    assert (taken.f <= f * (1 + 1e-8)).all()  # past the F of greatest yield, a lower one takes the same
    assert stocks.fish(x, taken.f).catch == pytest.approx(fished.catch, rel=1e-8)
    assert stocks.fish(x, taken.f).end == pytest.approx(taken.end, rel=1e-8)
    assert greedy.cut.any() and (greedy.f[greedy.cut] == 8).all()
    assert greedy.catch == pytest.approx(stocks.fish(x, greedy.f).catch, rel=1e-8)
    assert greedy.catch[~greedy.cut] == pytest.approx(3 * fished.catch[~greedy.cut], rel=1e-8)


def test_movement_conserves_biomass_and_stops_at_equal_densities():
    still = AreaStocks(100, 1e-12, 2, 1.5, 0.3).fish(X, 0 * F).end[:, 0]
    assert still @ [0.3, 0.7] == pytest.approx(X @ [0.3, 0.7], rel=1e-10)
    assert still[1] - still[0] == pytest.approx(0.6 * np.exp(-1.5), rel=1e-9)
    level = AreaStocks(100, 0.25, 2, 1.5, 0.3).fish(np.full(2, 0.4), np.full(2, 0.3)).end
    assert level == pytest.approx(Stocks(1, 0.25, 2).fish(0.4, 0.3).end[0], rel=1e-12)


@pytest.mark.parametrize(("share", "after"), [(0.3, 0.8), (0.8, 0.3), (0.3, 1.0), (1.0, 0.3)])
def test_total_biomass_does_not_jump_with_the_fished_area(share, after):
    stocks = AreaStocks(100, 0.25, 2, 0.2, share)
    before, moved = (stocks.fish(X, F * [1, 0], (), to).end[:, 0] for to in (share, after))
    assert moved @ [after, 1 - after] == pytest.approx(before @ [share, 1 - share], rel=1e-12)
    shrinking = int(after > share)  # the area that gives up ground keeps its density
    assert moved[shrinking] == before[shrinking]


@pytest.mark.parametrize(("n", "mixing", "share"), [(2, 0.1, 0.3), (1, 0.5, 0.6), (3, 0.02, 0.1), (2, 5, 0.01)])
def test_the_greatest_yield_of_a_fished_area_is_that_of_the_best_f(n, mixing, share):
    def lasting(f):
        def unfished(x):
            return brentq(lambda y: growth(y, 0.2, n) + mixing * share * (x - y), x, 1.0)

        x = brentq(lambda x: growth(x, 0.2, n) - f * x + mixing * (1 - share) * (unfished(x) - x), 1e-9, 1 - 1e-9)
        return f * share * x

    top = 8 if mixing > 1 else 0.6  # in the last case, max_f is what limits the yield
    best = minimize_scalar(lambda f: -lasting(f), bounds=(0.01, top), method="bounded", options={"xatol": 1e-9})
    assert greatest_yield(Range(share, mixing, Dynamics(0.2 * n, n - 1.0, False, 8.0))) == pytest.approx(-best.fun)
