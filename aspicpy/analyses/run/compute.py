"""What `run` computes beyond a fit."""

import math
from dataclasses import replace

from aspicpy import estimators
from aspicpy.model.fit import Fit, ShapeTest


def beside_logistic(fox: Fit) -> Fit:
    """ASPIC reports the logistic fit beside a Fox one. They have as many parameters, so there is no F test."""
    assessment = fox.assessment
    logistic = estimators.fit(replace(assessment, model=replace(assessment.model, shape="logistic")))
    return replace(fox, shape_test=ShapeTest(logistic.optima[0], logistic.statistics.aicc, math.nan, (0, 0), math.nan))
