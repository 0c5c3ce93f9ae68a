"""The data as the diffusion estimator sees them: the total catch, and each index or effort, at their own dates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aspicpy.estimators.latest import extended
from aspicpy.model.assessment import Array, Assessment, Dated, Series
from aspicpy.model.dates import SAME_TIME, chosen
from aspicpy.model.diffusion_fit import Measure
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, Key, listed, shown

#: Dates this close, in years, are one date. Months are often written to two decimals.
SAME_DATE = 0.004


@dataclass(frozen=True, eq=False)
class Stream:
    """Observations that share a catchability and a sigma. All have a positive value and weight."""

    name: str
    measure: Measure
    series: int | None  # None for the catch
    data: Dated
    robust: bool = False

    @property
    def key(self) -> Key:
        return () if self.series is None else ("series", self.series)


def streams(assessment: Assessment) -> list[Stream]:
    """The catch comes first."""
    candidates = [Stream("Catch", "catch", None, _total_catch(assessment), assessment.model.robust_catch)]
    data = extended(assessment)
    for j, series in enumerate(data.series):
        if series.weight > 0 and series.abundance is not None:
            measure: Measure = "effort" if _is_all_effort(data, series) else "index"
            candidates.append(Stream(series.name, measure, j, _abundance(data, series, measure), series.robust))
    kept = (replace(s, data=chosen(s.data, (s.data.value > 0) & (s.data.weight > 0))) for s in candidates)
    return [stream for stream in kept if len(stream.data.time) or stream.series is None]


def closures(assessment: Assessment) -> tuple[tuple[float, float], ...]:
    """The start and length of each interval whose total catch, or whole effort, is 0 and is given any weight."""
    amounts = [_total_catch(assessment)]
    amounts += [_abundance(assessment, s, "effort") for s in assessment.series if _is_all_effort(assessment, s)]
    closed = (chosen(amount, (amount.value == 0) & (amount.weight > 0)) for amount in amounts)
    return tuple(sorted({interval for dated in closed for interval in _intervals(dated)}))


def _is_all_effort(assessment: Assessment, series: Series) -> bool:
    """Effort measures F only if its fishery takes the whole catch. Any other fishery's CPUE is an index."""
    return series.effort is not None and sum(s.catch is not None for s in assessment.series) == 1


def _yearly(assessment: Assessment, values: Array, weights: Array | None, timing: float | None = None) -> Dated:
    ones = np.ones(len(values))
    time, duration = assessment.years.astype(float) + (timing or 0.0), ones * (timing is None)
    return Dated(time, duration, values, ones if weights is None else weights)


def _abundance(assessment: Assessment, series: Series, measure: Measure) -> Dated:
    dated = series.dated.get("index") or series.dated.get("biomass") or series.dated.get("effort")
    if dated is None:
        exerted = series.effective_effort if measure == "effort" else None
        values, timing = (assessment.observed(series), series.timing) if exerted is None else (exerted, None)
        dated = _yearly(assessment, values, series.annual_weight, timing)
    else:
        efficiency = series.efficiency(dated.time - assessment.years[0])
        dated = replace(dated, value=dated.value / efficiency if series.effort is None else dated.value * efficiency)
        if series.effort is not None and measure == "index":
            dated = _catch_per_effort(assessment, series, dated)
    cv = dated.cv if series.dated.keys() - {"catch"} else series.cv
    return Dated(dated.time, dated.duration, dated.value, dated.weight * series.weight, cv)


def _catch_per_effort(assessment: Assessment, series: Series, effort: Dated) -> Dated:
    catch = _catch(assessment, series)
    taken = dict(zip(_intervals(catch), catch.value.tolist(), strict=True))
    catches = np.array([taken.get(interval, np.nan) for interval in _intervals(effort)])
    cpue = np.divide(catches, effort.value, out=np.zeros(len(catches)), where=effort.value > 0)
    return Dated(effort.time, effort.duration, cpue, effort.weight, effort.cv)


def _intervals(dated: Dated) -> list[tuple[float, float]]:
    return list(zip(np.round(dated.time, 6).tolist(), np.round(dated.duration, 6).tolist(), strict=True))


def _catch(assessment: Assessment, series: Series) -> Dated:
    assert series.catch is not None
    return series.dated.get("catch") or _yearly(assessment, series.catch, series.catch_weight)


def _total_catch(assessment: Assessment) -> Dated:
    """NaN where any fishery's catch is unknown. A fishery without `catch_weight` takes that of the others."""
    fleets = [(j, s, _catch(assessment, s)) for j, s in enumerate(assessment.series) if s.catch is not None]
    if len(fleets) == 1:
        return fleets[0][2]
    intervals = sorted({interval for _, _, catch in fleets for interval in _intervals(catch)})
    rows = {interval: row for row, interval in enumerate(intervals)}
    total, weight = np.zeros(len(intervals)), np.full(len(intervals), np.nan)
    for j, series, catch in fleets:
        own, at = np.full(len(intervals), np.nan), [rows[interval] for interval in _intervals(catch)]
        own[at] = catch.value
        total += own
        if series.catch_weight is not None or (catch.weight != 1).any():
            if (np.abs(weight[at] - catch.weight) > 0).any():
                problem = "the diffusion estimator fits the total catch, so the fisheries cannot differ in its weight."
                raise Fault(f"{problem} Give `catch_weight` to one series only.", ("series", j, "catch_weight"))
            weight[at] = catch.weight
    time, duration = np.array(intervals).T
    return Dated(time, duration, total, np.nan_to_num(weight, nan=1.0))


def check_dates(assessment: Assessment) -> None:
    """Each stream's dates rise, and no two of its intervals overlap."""
    given = [(("series", j, name), dated) for j, s in enumerate(assessment.series) for name, dated in s.dated.items()]
    for key, dated in given:
        for i in np.flatnonzero(np.diff(dated.time) < 0):
            problem = f"{dated.time[i + 1]:g} follows {dated.time[i]:g}."
            raise Fault(f"{problem} Put the dates in order, and check that none is mistyped.", key)
        _check_overlaps(dated, key, "Give each interval once.")
    _check_overlaps(_total_catch(assessment), (), "Give every fishery's catch by the same intervals.")


def _check_overlaps(dated: Dated, key: Key, remedy: str) -> None:
    ends = dated.time + dated.duration
    for i in np.flatnonzero(ends[:-1] > dated.time[1:] + SAME_TIME):
        first, second = (f"{dated.time[k]:.7g} to {ends[k]:.7g}" for k in (i, i + 1))
        raise Fault(f"the {key[-1] if key else 'catch'} of {first} overlaps that of {second}. {remedy}", key)


def left_out(assessment: Assessment) -> Iterator[Notice]:
    """What is not fitted as it was given."""
    catch = _total_catch(assessment)
    closed = np.isin(catch.time.round(6), [time for time, _ in closures(assessment)])
    if len(unknown := catch.time[np.isnan(catch.value) & ~closed]):
        message = (
            f"The total catch is unknown in {dates(unknown)}, so it is estimated. Check that none is just omitted."
        )
        yield Notice("missing_catch", message)
    efforts = [s for s in assessment.series if s.effort is not None and s.weight > 0]
    if shared := [shown(s.name) for s in efforts if not _is_all_effort(assessment, s)]:
        message = (
            f"The effort of {listed(shared)} takes only part of the catch, so catch over effort is fitted as an index."
        )
        yield Notice("effort_as_index", message)
    elif efforts and efforts[0].timing is not None:
        yield Notice(
            "unused_setting", f"The timing of {shown(efforts[0].name)} is not used: effort spans its interval."
        )


def dates(times: Array) -> str:
    return listed((f"{round(time, 2):g}" for time in times.tolist()), 8)
