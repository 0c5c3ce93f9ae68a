"""What ASPIC's input files cannot say."""

from collections.abc import Iterator

import numpy as np

from aspicpy.formats.aspic.common import LEVELS
from aspicpy.model.assessment import Assessment, BootstrapSettings, FitSettings, Series
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.faults import dotted
from aspicpy.model.scenarios import ProjectionSettings

#: ASPIC 5's own limits. Those of version 7 are not known.
_ASPIC5_YEARS, _ASPIC5_SERIES, _ASPIC5_TRIALS = 250, 10, 1000
ASPIC5_PHI = (0.1, 0.9)
_ASPIC5_MAX_F = (2, 15)  # it replaces a value well outside these with 6


def refuse_inexpressible(assessment: Assessment, version: int) -> None:
    unwritable = [*_settings(assessment, version), *_parameters(assessment, version)]
    for j, series in enumerate(assessment.series):
        unwritable += [f"series.{j}{what}" for what in _series(assessment, series, version)]
    if unwritable:
        problem = f"ASPIC {version} cannot express {'; '.join(unwritable)}."
        raise assessment.error(f"{problem} Convert to YAML, or change these with --set KEY=VALUE (null removes a key).")


def _settings(assessment: Assessment, version: int) -> Iterator[str]:
    fit, bootstrap = assessment.fit, assessment.bootstrap
    for name in ("estimator", "search", "starts", "periods", *["reweight"] * (version == 7)):
        if getattr(fit, name) != getattr(FitSettings, name):
            yield f"fit.{name}: {str(getattr(fit, name)).lower()}"
    if fit.loss not in ("log", "absolute", *["likelihood"] * (version == 7)):
        yield f"fit.loss: {fit.loss}"
    if fit.effort_jackknife:
        yield "fit.effort_jackknife"
    if fit.extra_variance and fit.loss == "likelihood":
        yield "fit.extra_variance"
    if assessment.model.time == "discrete":
        yield "model.time: discrete"
    extensions = ("msy_covariates", "k_covariates", "areas", "fished_area", "regimes", "robust_catch")
    yield from (f"model.{name}" for name in extensions if getattr(assessment.model, name))
    for name in ("intervals", "resampling"):
        if getattr(bootstrap, name) != getattr(BootstrapSettings, name):
            yield f"bootstrap.{name}: {getattr(bootstrap, name)}"
    others = set(bootstrap.levels) - {LEVELS[0]}
    if len(others) > 1 or not all(level in range(30, 96) for level in others):
        yield "bootstrap.levels other than 80 and one whole number from 30 to 95"
    if version == 5 and not _ASPIC5_MAX_F[0] <= fit.max_f <= _ASPIC5_MAX_F[1]:
        yield "fit.max_f outside {} to {}".format(*_ASPIC5_MAX_F)
    if assessment.projection != ProjectionSettings(uncertainty=assessment.projection.uncertainty):  # as `init` writes
        yield "projection"
    sizes = (
        (len(assessment.years), _ASPIC5_YEARS, "years"),
        (len(assessment.series), _ASPIC5_SERIES, "series"),
        (bootstrap.trials, _ASPIC5_TRIALS, "bootstrap.trials"),
    )
    yield from (f"more than {most} {what}" for size, most, what in sizes if version == 5 and size > most)


def _parameters(assessment: Assessment, version: int) -> Iterator[str]:
    for key, name, given in given_parameters(assessment):
        if given.prior:
            yield f"{dotted(key)}.prior"
        if name.startswith("sigma"):
            yield dotted(key)
        if given.fixed is not None and name in ("r", "fmsy" if version == 5 else "k"):
            yield f"{dotted(key)}.fixed"
    phi = assessment.parameter("phi")
    if version == 7 and phi.grid:
        yield "parameters.phi.grid"
    values: tuple[float, ...] = (phi.start or 0, phi.fixed or 0, *(phi.bounds or ()), *(phi.grid or ()))
    if version == 5 and any(abs(100 * value - round(100 * value)) > 1e-9 for value in values):
        yield "parameters.phi in finer steps than 0.01"
    values = (*filter(None, (phi.start, phi.fixed)), *(phi.bounds or phi.grid or ())[:2])
    if version == 5 and not all(ASPIC5_PHI[0] <= value <= ASPIC5_PHI[1] for value in values):
        yield "parameters.phi outside {} to {}".format(*ASPIC5_PHI)


def _series(assessment: Assessment, series: Series, version: int) -> Iterator[str]:
    fit = assessment.fit
    if series.catchability.form != "constant":
        yield f".catchability: {series.catchability.form}"
    yield from (f".{name}" for name in ("creep", "robust") if getattr(series, name))
    if not assessment.annual_weights(series).any():
        yield ", which has no observations (put a catch in the series of an index)"
    elif series.timing not in (None, 0, 1):
        yield f".timing: {series.timing:g}"
    elif series.catch is not None and (series.timing is not None or series.biomass is not None):
        yield ", a catch beside a measure that is not average CPUE or effort (each catch needs one)"
    if series.annual_weight is not None and (version == 7 or fit.loss != "log"):
        yield ".annual_weight" + " with this loss" * (version == 5)
    if series.cv is None and fit.loss == "likelihood" and version == 7:
        yield " without a cv, under the likelihood loss"
    if series.latest:
        yield f".index in {assessment.years[-1] + 1}, the year after the last catch"
    measure = series.index if series.effort is None else series.effort
    if series.catch is None or measure is None:
        return
    if (~np.isnan(assessment.observed(series)) & (series.catch == 0)).any():
        yield ".index in a year of zero catch (fit.zero_catch_index=drop leaves it out, as ASPIC would)"
    if fit.condition_on == "effort" and np.isnan(measure + (0.0 if series.index is None else series.catch)).any():
        yield " with missing effort or CPUE, conditioned on effort"
