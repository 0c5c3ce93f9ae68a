"""Robust errors, productivity regimes and creep in catchability: their rules and their wording, for every model."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.advice import set_option
from aspicpy.model.assessment import OUTLIER_PARAMETERS, Array, Assessment, Parameter, Series, Years
from aspicpy.model.faults import Fault, Key, dotted, listed, shown

#: A yearly change in catchability beyond this is far more likely a percentage than a fraction.
LARGEST_CREEP = 0.2


def regime_of(assessment: Assessment, time: Array | Years) -> NDArray[np.intp]:
    """The regime in force at each time, counted from 0. The last goes on after the data."""
    return np.searchsorted(assessment.model.regimes, time + 1e-9, side="right")


def regime_starts(assessment: Assessment) -> tuple[int, ...]:
    """The first year of every regime. Each but the last has a parameter `msy.regime.YEAR`: its MSY over the last's."""
    return int(assessment.years[0]), *assessment.model.regimes


def regime_factors(assessment: Assessment, values: Mapping[str, Any], years: Years) -> Array:
    """(..., years): MSY and Fmsy in each year over the last regime's, from one value or many of each parameter."""
    factors = np.broadcast_arrays(*(values[f"msy.regime.{year}"] for year in regime_starts(assessment)[:-1]), 1.0)
    return np.stack(factors, axis=-1)[..., regime_of(assessment, years)]


def robust_keys(assessment: Assessment) -> Iterator[Key]:
    """Those that ask for robust errors."""
    if assessment.model.robust_catch:
        yield "model", "robust_catch"
    yield from (("series", j, "robust") for j, series in enumerate(assessment.series) if series.robust)


def check_extensions(assessment: Assessment) -> None:
    first, last, regimes = int(assessment.years[0]), int(assessment.years[-1]), assessment.model.regimes
    if not (np.diff([first, *regimes, last + 1]) > 0).all():
        problem = f"the regimes start in {shown(list(regimes))}. Give rising years from {first + 1} to {last}:"
        raise Fault(f"{problem} the first year of each regime after the first.", ("model", "regimes"))
    for j, series in enumerate(assessment.series):
        _check_series(series, ("series", j))
    for name in OUTLIER_PARAMETERS:
        if assessment.parameter(name) != Parameter() and not any(robust_keys(assessment)):
            problem = "nothing has robust errors. Give a series `robust: true`, set `model.robust_catch`, or add"
            raise Fault(f"{problem} {set_option(f'parameters.{name}', None)}", ("parameters", name))
    scale = assessment.parameter("outlier_scale")
    if any(value is not None and value <= 1 for value in (scale.fixed, scale.start, *(scale.bounds or ()))):
        problem = "an outlier's sigma is this many times the usual one."
        raise Fault(f"{problem} Give values above 1, such as 15.", ("parameters", "outlier_scale"))


def _check_series(series: Series, key: Key) -> None:
    if not abs(series.creep) <= LARGEST_CREEP:
        problem = f"{shown(series.creep)} is out of range. It must be from {-LARGEST_CREEP} to {LARGEST_CREEP}."
        raise Fault(f"{problem} A rise of 2% a year is written 0.02.", (*key, "creep"))
    if series.creep and series.index is None and series.effort is None:
        problem = "only an `index` or an `effort` has a catchability to creep."
        raise Fault(f"{problem} Remove it: {set_option(dotted((*key, 'creep')), None)}", (*key, "creep"))
    if series.robust and series.abundance is None:
        problem = "this is for an index, an effort or a biomass, and the series has none. For the catch, add"
        remedy = f"{set_option(dotted((*key, 'robust')), None)} {set_option('model.robust_catch', True)}"
        raise Fault(f"{problem} {remedy}", (*key, "robust"))


def describe_extensions(assessment: Assessment) -> str:
    """Sentences to follow a model's description, each led by a space."""
    sentences = []
    for series in (series for series in assessment.series if series.creep):
        change = f"{'rise' if series.creep > 0 else 'fall'} by {100 * abs(series.creep):.3g}% a year"
        sentences.append(
            f"The catchability of {series.name} is taken to {change}; its values and q are shown as of its first year."
        )
    robust = ["the catch"] * assessment.model.robust_catch + [s.name for s in assessment.series if s.robust]
    if robust:
        sentences.append(f"Robust errors allow for outliers in {' and in '.join(robust)}.")
    if regimes := assessment.model.regimes:
        sentences.append(
            f"Productivity changes in {listed(map(str, regimes))}; reference points and projections are those of the "
            "last regime."
        )
    return "".join(f" {sentence}" for sentence in sentences)
