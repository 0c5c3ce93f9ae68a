"""ASPICP's job: one projection from the trials in a `.bio` file, which says nothing else about their fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aspicpy.analyses.project.compute import projection_of
from aspicpy.analyses.project.result import Projection
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.model.intervals import Sample
from aspicpy.model.reference import phi_from_exponent
from aspicpy.model.scenarios import ProjectionSettings, Scenario, Step
from aspicpy.model.trials import Trials
from aspicpy.runs.common.futures import Futures

LEVELS = (80.0, 50.0)
#: ASPIC's steps through the year miss the exact dynamics by less than this share of biomass a year.
STEPPING_ERROR = 0.02
#: A `.bio` gives biomass to nine digits, and the last catch to four.
_EXACT, _CATCH_ROUNDING = 1e-6, 6e-4


@dataclass(frozen=True, eq=False)
class Extension:
    """The trials, run on through the projected years."""

    status: Status
    discrete: bool
    projection: Projection | None  # None if no year is projected
    trials: Trials = field(repr=False)  # with one more F than usual: that of the last step, kept for another year
    b_bmsy: dict[str, Array] = field(repr=False)  # by level, (low, high) at the start of each year
    f_fmsy: dict[str, Array] = field(repr=False)


def extend(trials: Trials, steps: Sequence[Step], interval_kind: str) -> Extension:
    discrete, miss = _time(trials)
    status = Status(True, False, (), ()).with_warnings(*_notices(trials, discrete, miss))
    settings = ProjectionSettings(len(steps), (Scenario("Projection", tuple(steps)),), process_error=0.0)
    futures = Futures(trials, settings, discrete)
    projection = projection_of(futures, LEVELS, interval_kind, status) if steps else None
    years = list(futures.changed(years=len(steps) + 1).run(steps or [Step("f_last", 1.0)]))
    biomass = np.column_stack([trials.biomass, *(year.biomass for year in years[:-1])])
    f = np.column_stack([trials.f, *(year.f for year in years)])

    def limits(values: Array) -> dict[str, Array]:
        return Sample(values if len(values) > 1 else values * np.nan).limits(LEVELS, interval_kind)

    return Extension(
        status=projection.status if projection else status,
        discrete=discrete,
        projection=projection,
        trials=replace(trials, biomass=biomass, f=f),
        b_bmsy=limits(biomass / trials.bmsy[:, None]),
        f_fmsy=limits(f[:, :-1] / trials.fmsy[:, None]),
    )


def _time(trials: Trials) -> tuple[bool, float]:
    """Whether the fit was in discrete time, and by what share its biomass then misses the dynamics in a year."""
    biomass, f = trials.biomass[0], trials.f[0]
    k = trials.bmsy[0] / phi_from_exponent(trials.n[:1])
    years = [Stocks(k, trials.fmsy[0], trials.n[0], kind).fish(biomass[:-1], f) for kind in (False, True)]
    misses = [float(np.mean(np.abs(year.end - biomass[1:]) / np.maximum(year.end, biomass[1:]))) for year in years]
    if min(misses) < _EXACT:
        return misses[1] < misses[0], min(misses)
    # With process error neither path matches, but only in discrete time is every trial's last catch F times B.
    harvests = trials.f[:, -1] * trials.biomass[:, -2]
    discrete = bool(trials.last_catch > 0 and np.allclose(harvests, trials.last_catch, rtol=_CATCH_ROUNDING, atol=0))
    return discrete, misses[discrete]


def _notices(trials: Trials, discrete: bool, miss: float) -> Iterator[Notice]:
    if miss > (_EXACT if discrete else STEPPING_ERROR):
        yield Notice(
            "inexact_dynamics",
            f"Biomass in the .bio file strays from the production model by {miss:.1%} a year, so its fit had process "
            "error or covariates. This projection has neither. Run `project` on the control file to allow for them.",
        )
    if len(trials.bmsy) < 2:
        message = "The .bio file holds only the fit, so there are no intervals or probabilities."
        yield Notice("too_few_trials", f"{message} Write one with trials, by `aspicpy bootstrap`.")
