"""What both age-structured assessments share. Age is the last axis of every array."""

from typing import NamedTuple

import numpy as np

from aspicpy.model.assessment import Array

#: An assessment whose last harvest rate is not inside these has failed.
HARVEST_RATES = (0.001, 0.95)


class Data(NamedTuple):
    """All that an assessment is told."""

    catch: Array  # (years, ages): the known total in numbers, split as the aged fish were
    survey: Array
    survival: float
    weight: Array
    survey_sigma: float
    absolute: bool  # whether the survey's q is known to be 1
    aged: float  # fish a year; infinite if all are
    first_full: int  # the position of the youngest age that is fully vulnerable
    plus_group: bool = False

    def first(self, years: int) -> "Data":
        return self._replace(catch=self.catch[:years], survey=self.survey[:years])


class Estimate(NamedTuple):
    numbers: Array  # (years, ages), at each year's start
    catch: Array  # (years, ages), as the assessment believes it was
    vulnerability: Array


def survey_fit(data: Data, biomass: Array) -> tuple[Array, Array]:
    """The best q, and the log residuals that it leaves. Year is the last axis."""
    ratio = np.log(data.survey / biomass)
    log_q = ratio.mean(axis=-1, keepdims=True) * (not data.absolute)
    return np.exp(log_q[..., 0]), ratio - log_q
