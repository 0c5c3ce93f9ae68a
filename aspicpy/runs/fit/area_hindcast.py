"""What each series would see in the year after a peel, when the stock has two areas."""

from collections.abc import Sequence

import numpy as np

from aspicpy.kernels.dynamics.area_stocks import AreaStocks
from aspicpy.kernels.dynamics.areas import redrawn
from aspicpy.model.areas import area_catches, area_positions
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Fit


def seen_by_area(
    peel: Fit, whole: Assessment, k: float, fmsy: float, timings: Sequence[float | None], lead: Sequence[int]
) -> Array:
    """`k` and `fmsy` are that year's. A series with a `lead` sees the start of the year after it."""
    found, t, column = peel.estimates, len(peel.assessment.years), whole.model.fished_area
    last = float(peel.areas[0].share[-1])
    share, next_share = np.pad(whole.covariates[column], (0, 1), "edge")[t : t + 2] if column else (last, last)
    first, second = (np.nan_to_num(area.b_bmsy[-1], nan=1.0) * found.bmsy / k for area in peel.areas)
    stocks = AreaStocks(k, fmsy, found.n, found.areas["mixing"], share, whole.fit.max_f)
    year = stocks.take(np.array(redrawn((first, second), last, share)), area_catches(whole)[:, t], timings, next_share)
    seen = []
    for j, (series, i) in enumerate(zip(whole.series, area_positions(whole), strict=True)):
        own, density = (next_share, year.end[i, 0]) if lead[j] else (share, year.seen[j, i, 0])
        seen.append(k * density * (1.0 if column and series.biomass is None else (own, 1.0 - own)[i]))
    return np.array(seen)
