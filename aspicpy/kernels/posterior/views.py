"""One year of the stock, as the next year, the observations and the priors see it, with derivatives."""

from math import exp, inf, log

from aspicpy.kernels.arrays import Records
from aspicpy.kernels.compilation.decorators import kernel
from aspicpy.kernels.dynamics.year import LAST_EXACT_STEP, Dynamics, biomass_at, discrete_step, production, take_again
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.problem import AVERAGE

# F in continuous time is itself found by iteration, to its last digit or so, and derivatives by a step of this size.
_DIFFERENCE = 1e-7


@kernel
def recruited(x: float, limit: float) -> float:
    """The share of its production that a stock below the recruitment limit keeps."""
    return x / limit if x < limit else 1.0


@kernel
def in_regime(stock: Dynamics, regime: Records) -> Dynamics:
    """A regime multiplies r, and so MSY and Fmsy. It leaves K and n alone."""
    return Dynamics(stock.c * regime.value, stock.p, stock.discrete, stock.max_f)


@kernel
def production_by_n(log_x: float, x: float, growth: float, stock: Dynamics) -> float:
    """The derivative of `production`, which is `growth` at x, with respect to ln n at a constant r."""
    p = stock.p
    if abs(p) < 1e-5:
        return -0.5 * stock.c * x * log_x * log_x
    return (1.0 + p) * ((p * growth - stock.c * x) * log_x - growth) / p


@kernel
def _set(view: Records, value: float, share: float, end: Records) -> None:
    """A view of which `share` comes from the year's end, and the rest from its start."""
    view.value, view.by_state, view.adjoint = value, 1.0 + share * (end.by_state - 1.0), 0.0
    view.by_share, view.by_r, view.by_n = share * end.by_share, share * end.by_r, share * end.by_n


@kernel
def discrete_year(settings: Records, year: Records, views: Records, stock: Dynamics) -> bool:
    """Fill in the year's views. Returns whether the catch can be taken."""
    x, end = exp(year.state), views[year.last_view]
    growth, kept = production(x, stock.c, stock.p), recruited(x, settings.limit)
    step = discrete_step(x, kept * growth, year.share, stock.max_f if settings.floor == 0.0 else inf)
    if settings.floor == 0.0 and step.untaken > 0.0:
        return False
    left = step.end
    year.end, year.f = max(left, settings.floor), year.share / x
    unit = 1.0 / left if left > settings.floor else 0.0
    end.value, end.adjoint = log(year.end), 0.0
    end.by_state = unit * (x + kept * ((stock.p + (2.0 if kept < 1.0 else 1.0)) * growth - stock.c * x))
    end.by_share, end.by_r = -unit * year.share, unit * kept * growth
    end.by_n = unit * kept * production_by_n(year.state, x, growth, stock)
    for i in range(year.first_view, year.last_view):
        view = views[i]
        if view.timing == 0.0:
            _set(view, year.state, 0.0, end)
        elif view.timing == at.FISHING:
            _set(view, log(year.f), 0.0, end)
            view.by_state, view.by_share = -1.0, 1.0
        else:
            level = biomass_at(view.timing, x, year.f, 0.5 * (x + year.end), year.end, stock)
            _set(view, log(level), (0.5 if view.timing == AVERAGE else view.timing) * year.end / level, end)
    return True


@kernel
def continuous_year(year: Records, views: Records, stock: Dynamics, shape_is_free: bool) -> bool:
    """`discrete_year` in continuous time. The year is run again with each of its inputs nudged."""
    first, correction = exp(year.state), 0.0
    for nudged in range(5 if shape_is_free else 4):
        x = first * (1.0 + _DIFFERENCE * (nudged == 1))
        share = year.share * (1.0 + _DIFFERENCE * (nudged == 2))
        c, p = stock.c * (1.0 + _DIFFERENCE * (nudged == 3)), stock.p + (1.0 + stock.p) * _DIFFERENCE * (nudged == 4)
        varied = Dynamics(c, p, False, stock.max_f)
        run, correction = take_again(x, share, varied, correction, LAST_EXACT_STEP)
        if run.untaken > 0.0:
            return False
        for i in range(year.first_view, year.last_view + 1):
            view = views[i]
            level = run.f if view.timing == at.FISHING else biomass_at(view.timing, x, run.f, run.mean, run.end, varied)
            slope = (log(level) - view.value) / _DIFFERENCE
            if nudged == 0:
                view.value, view.by_n, view.adjoint = log(level), 0.0, 0.0
                year.end, year.f = run.end, run.f
            elif nudged == 1:
                view.by_state = slope
            elif nudged == 2:
                view.by_share = slope
            elif nudged == 3:
                view.by_r = slope
            else:
                view.by_n = slope
    return True
