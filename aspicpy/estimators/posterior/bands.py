"""Medians and equal-tailed intervals of the draws."""

from collections.abc import Iterator, Sequence

import numpy as np

from aspicpy.estimators.posterior.draws import Draws
from aspicpy.estimators.posterior.result import Band, Path, Posterior, SeriesPrediction
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.intervals import level_name


def band(draws: Array, levels: Sequence[float], length: int | None = None) -> Band:
    """Of each column, and NaN for any further ones up to `length`."""
    ordered = np.full((length or draws.shape[1], len(draws)), np.nan)
    ordered[: draws.shape[1]] = draws.T
    ordered.sort(axis=1)

    def at(share: float) -> Array:
        below, part = divmod(share * (len(draws) - 1), 1.0)
        low = ordered[:, int(below)]
        return np.asarray(low + part * (ordered[:, int(below) + 1] - low))

    limits = {level_name(level): np.column_stack([at(0.5 - level / 200), at(0.5 + level / 200)]) for level in levels}
    return Band(at(0.5), limits)


def path_of(assessment: Assessment, draws: Draws) -> Path:
    years, levels = np.append(assessment.years, assessment.years[-1] + 1), assessment.posterior.levels
    deviations = np.log(draws.biomass[:, 1:] / draws.ends)
    paths = (draws.biomass, draws.b_bmsy, draws.f, draws.f_fmsy, draws.catches, deviations)
    return Path(years, *(band(path, levels, len(years)) for path in paths))


def predictions(posterior: Posterior) -> Iterator[SeriesPrediction]:
    assessment = posterior.assessment
    levels, noise = (
        assessment.posterior.levels,
        np.random.default_rng([assessment.seed, 2]).standard_normal((posterior.draws, 1)),
    )
    for j, observed in posterior.observed.items():
        predicted = np.where(observed.weight > 0, posterior.predicted(j), np.nan)
        bands = (band(each, levels) for each in (predicted, predicted * np.exp(noise * posterior.observation_sd(j))))
        yield SeriesPrediction(assessment.series[j].name, j, observed.values, *bands)
