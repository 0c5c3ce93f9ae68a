"""A run as one stock: what Walters' filter carries forward, and what a simulation takes for the truth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from aspicpy.model.areas import AreaFit
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import Status

if TYPE_CHECKING:
    from aspicpy.kernels.dynamics.stocks import Stocks


@dataclass(frozen=True, eq=False)
class FittedIndex:
    """Arrays run over the years of the catches, and the next if a value of that year is fitted."""

    name: str
    observed: Array
    weight: Array
    catchability: Array
    q: float  # in the first year or block, or at B = K, where it varies
    hyperstability: float | None  # None unless it is estimated
    timing: float | None  # None is the year's average
    sigma: float  # of log observation error from all sources, in a typical year

    @property
    def last_q(self) -> float:
        estimated = self.catchability[np.isfinite(self.catchability)]
        return float(estimated[-1]) if len(estimated) else np.nan


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedStock:
    assessment: Assessment
    status: Status
    source: str  # the model, in words that follow "from"
    k: float
    fmsy: float
    n: float
    phi: float
    bmsy: float  # by which the run judges status
    b1_k: float
    depletion: float
    discrete: bool
    sigma_process: float  # NaN in a model without process error
    autocorrelation: float = 0.0  # of process error from one year to the next
    last_deviation: float = 0.0  # the process error that led to the last biomass, where it carries forward
    biomass: Array  # at the start of each year and of the year after
    f: Array
    catch: Array  # the model's
    indices: Mapping[int, FittedIndex]  # by position among the assessment's series
    # From a series' position and a number of jobs: the CV of q times the last biomass, and the status of that estimate.
    final_cv: Callable[[int, int | None], tuple[float, Status]]
    areas: tuple[AreaFit, ...] = ()
    mixing: float | None = None

    @property
    def dynamics(self) -> "Stocks":
        from aspicpy.kernels.dynamics.stocks import Stocks

        return Stocks(self.k, self.fmsy, self.n, self.discrete, self.assessment.fit.max_f)
