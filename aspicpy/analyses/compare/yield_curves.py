"""Catch against effort, with each run's equilibrium curve (Polacheck, Hilborn and Punt 1993, Fig. 2)."""

from collections.abc import Mapping

import numpy as np

from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.fit import Fit
from aspicpy.render.document import Table


def has_curve(fit: Fit) -> bool:
    """A stock in two areas has no one curve, since its yield depends on where the effort goes."""
    return bool(np.isfinite(fit.estimates.effort_msy).any()) and not fit.areas


def equilibrium_curve(fit: Fit, j: int) -> tuple[Array, Array]:
    """Effort in the units of series `j`, and yield: Y = q E K (1 - p q E/r)^(1/p), from an unfished stock to none."""
    estimates = fit.estimates
    b_k = np.union1d(np.linspace(0.0, 1.0, 400)[1:], [estimates.phi, 1e-4])[::-1]
    f_fmsy = (
        Stocks(1.0, 1.0, estimates.n, discrete=True).fish(b_k, 0.0).end / b_k - 1.0
    )  # the F that takes all production
    b_bmsy, power = b_k / estimates.phi, estimates.coefficients.get(f"q.{j}.density", 1.0)
    return estimates.effort_msy[j] * f_fmsy * b_bmsy ** (1.0 - power), estimates.msy * f_fmsy * b_bmsy


def fishery(fit: Fit) -> int:
    """The first series that has an effort at MSY."""
    return int(np.isfinite(fit.estimates.effort_msy).argmax())


def _cpue(fit: Fit) -> Array:
    return fit.series[fishery(fit)].observed[: len(fit.assessment.years)]


def same_units(first: Fit, second: Fit) -> bool:
    _, here, there = np.intersect1d(first.assessment.years, second.assessment.years, return_indices=True)
    ratio = _cpue(first)[here] / _cpue(second)[there]
    shared = ratio[~np.isnan(ratio)]
    return bool(len(shared)) and np.allclose(shared, 1.0, rtol=1e-3)


def effort_and_catch(fit: Fit) -> tuple[Array, Array]:
    """By year. Effort is the total catch over the CPUE of the `fishery`."""
    return fit.assessment.total_catch / _cpue(fit), fit.assessment.total_catch


def yield_table(fits: Mapping[str, Fit]) -> Table:
    """A row of the curve has no year."""
    rows = []
    for name, fit in ((name, fit) for name, fit in fits.items() if has_curve(fit)):
        years = zip(fit.assessment.years.tolist(), *(each.tolist() for each in effort_and_catch(fit)), strict=True)
        rows += [[name, *row] for row in years]
        rows += [[name, None, *row] for row in np.transpose(equilibrium_curve(fit, fishery(fit))).tolist()]
    return Table(["run", "year", "effort", "catch"], rows, name="yield_effort")
