"""The observation-error estimator with F constant in each quarter or month, in place of each year (Prager 1992).

The closed form holds over any span of constant F, so a period is fitted as a year in which r is r/periods. Parameters,
status and all that is done with the fit stay in years.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aspicpy.estimators.classical.observation import ObservationError
from aspicpy.estimators.classical.period_data import Placed, by_period, too_long
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.parameters import missing_efforts
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, shown, spans
from aspicpy.model.fit import ByPeriod, Fit, SeriesFit, Trajectory

_BY_YEAR = set_option("fit.periods", 1)


class Periods(ObservationError):
    wording = "observation-error estimator by period"
    method = "direct optimization, with F constant in each period"
    special_keys = (*ObservationError.special_keys, "periods")
    takes_latest = "never"

    @cached_property
    def _placed(self) -> tuple[Assessment, list[Placed]]:
        return by_period(self.assessment)

    def check(self) -> None:
        assessment, settings = self.assessment, self.assessment.fit
        refused = {
            ("model", "time"): self.discrete,
            ("fit", "effort_jackknife"): settings.effort_jackknife,
            ("fit", "zero_catch_index"): settings.zero_catch_index == "drop",
        }
        for key in (key for key, given in refused.items() if given):
            raise Fault(f"this needs whole years. Remove it, or add {_BY_YEAR}", key)
        if not any("catch" in series.dated for series in assessment.series):
            problem = "every catch is a whole year's, so there is nothing to divide the year by."
            raise Fault(f"{problem} Give catches by quarter or month, or add {_BY_YEAR}", ("fit", "periods"))
        data = self.rows()
        for j, row in missing_efforts(data):
            problem = "to be conditioned on effort, a fishery needs its catch, and its effort or CPUE, in every period."
            remedy = f"Give them, lower `fit.periods`, or add {set_option('fit.condition_on', 'yield')}"
            raise Fault(f"{problem} {remedy}", ("series", j), int(data.years[row]))

    def rows(self) -> Assessment:
        return self._placed[0]

    def prepare(self, layout: Layout) -> set[str]:
        layout.problem.settings["periods"] = self.assessment.fit.periods
        layout.problem.cells["timing"] = [placed.timing for placed in self._placed[1]]
        return super().prepare(layout)

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        return [*self._spread_catches()]

    def _spread_catches(self) -> Iterator[Notice]:
        for series in self.assessment.series:
            if years := too_long(self.assessment, series, "catch"):
                yield Notice(
                    "catch_spread",
                    f"Catches of {shown(series.name)} in {spans(years)} cover more than one period, and are spread "
                    "evenly over their time. If that fishing is seasonal, give its catch by period.",
                )

    def by_year(self, fit: Fit) -> Fit:
        periods, path = self.assessment.fit.periods, fit.trajectory
        assert path is not None
        detail = ByPeriod(
            time=path.year[:-1].astype(float) + np.resize(np.arange(periods) / periods, len(path.year) - 1),
            biomass=path.biomass[:-1],
            f=periods * path.f[:-1],
            catch=path.catch[:-1],
            observed=np.array([series.observed for series in fit.series]),
            predicted=np.array([series.predicted for series in fit.series]),
        )
        series = (_series(s, placed.stands, periods) for s, placed in zip(fit.series, self._placed[1], strict=True))
        return replace(fit, trajectory=_trajectory(path, periods), series=tuple(series), by_period=detail)


def _trajectory(path: Trajectory, periods: int) -> Trajectory:
    """A period's F is a share of the year's, like its catch."""

    def total(values: Array) -> Array:
        return np.append(values[:-1].reshape(-1, periods).sum(axis=1), np.nan)

    columns = {name: values[::periods] for name, values in vars(path).items()}
    columns |= {name: total(getattr(path, name)) for name in ("f", "f_fmsy", "catch", "production")}
    columns["mean_biomass"] = total(path.mean_biomass) / periods
    return Trajectory(**columns)


def _series(series: SeriesFit, stands: NDArray[np.bool_], periods: int) -> SeriesFit:
    """A year's values are the means over the periods that it is fitted in, or else over those that stand for it."""
    fitted = (series.weight > 0).reshape(-1, periods)
    counted = np.where(fitted.any(axis=1, keepdims=True), fitted, stands.reshape(-1, periods))

    def mean(values: Array) -> Array:
        return np.asarray(np.where(counted, values.reshape(-1, periods), 0.0).sum(axis=1) / counted.sum(axis=1))

    observed, predicted = mean(series.observed), mean(series.predicted)
    return replace(
        series,
        observed=observed,
        predicted=predicted,
        residual=np.where(fitted.any(axis=1), np.log(observed / predicted), np.nan),
        weight=mean(series.weight),
        one_step_residual=mean(series.one_step_residual),
        catchability=mean(series.catchability),
        predicted_catch=series.predicted_catch.reshape(-1, periods).sum(axis=1),
    )


ESTIMATOR = Periods
