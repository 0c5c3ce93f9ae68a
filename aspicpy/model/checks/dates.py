"""What an estimator that works in whole years refuses of dated observations, and what it makes of the rest."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from aspicpy.model.advice import BY_DIFFUSION, set_option
from aspicpy.model.assessment import Assessment, Dated, Series
from aspicpy.model.dates import (
    AMOUNTS,
    SAME_TIME,
    dated_level,
    several_a_year,
    straddles,
    usual_timing,
    year_of,
)
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, shown, spans


def check_summable(assessment: Assessment) -> None:
    for j, series in enumerate(assessment.series):
        for name in AMOUNTS:
            if (dated := series.dated.get(name)) is None:
                continue
            for i in np.flatnonzero(straddles(dated)):
                start, end = dated.time[i], dated.time[i] + dated.duration[i]
                problem = (
                    f"the {name} from {start:.7g} to {end:.7g} falls in two years, so it cannot be summed by year."
                )
                remedy = "Date each one at the start of its interval, or give fishing years as whole numbers."
                raise Fault(
                    f"{problem} {remedy} If the dates are right, {BY_DIFFUSION}", ("series", j, name), int(start)
                )
        if (dated := series.dated.get("catch")) and series.catch is not None:
            for year in assessment.years[np.isnan(series.catch)].tolist():
                if dated.time[0] < year + 1 and year <= dated.time[-1]:
                    problem = f"no catch is given from {_first_gap(dated, year)}, so the year's total is unknown."
                    remedy = f"Give it, as 0 only if nobody fished. To have it estimated, {BY_DIFFUSION}"
                    raise Fault(f"{problem} {remedy}", ("series", j, "catch"), year)


def _first_gap(dated: Dated, year: int) -> str:
    reached = float(year)
    for start, duration in zip(dated.time.tolist(), dated.duration.tolist(), strict=True):
        if start > reached + SAME_TIME:
            return f"{reached:.7g} to {min(start, year + 1):.7g}"
        reached = max(reached, start + duration)
    return f"{reached:.7g} to {year + 1}"


def dated_notices(assessment: Assessment, by_date: bool) -> Iterator[Notice]:
    """`by_date` is whether the estimator takes each observation at its own date."""
    for j, series in enumerate(assessment.series):
        level = dated_level(series)
        if by_date or assessment.fit.periods > 1:
            if level and series.timing != usual_timing(level):
                message = f"series.{j}.timing is not used: each value of {shown(series.name)} is at its own date."
                yield Notice("unused_setting", message)
            yield from () if by_date else _left_out(assessment, series)
            continue
        if amounts := [name for name in AMOUNTS if name in series.dated]:
            what = f"The {' and '.join(amounts)} of the series {shown(series.name)} {'are' if amounts[1:] else 'is'}"
            remedy = f"set `fit.periods` (observation estimator), or {BY_DIFFUSION}"
            yield Notice("summed_by_year", f"{what} summed by year. To fit each part of the year, {remedy}")
        if level:
            yield Notice("dated_index", _about_level(series, level, j))
        yield from _left_out(assessment, series)


def _about_level(series: Series, dated: Dated, j: int) -> str:
    timing = "the year's average" if series.timing is None else f"the stock at {series.timing:g} of the year"
    name, usual = shown(series.name), usual_timing(dated)
    if several_a_year(dated):
        counts = Counter(year_of(dated).tolist())
        most = Counter(counts.values()).most_common(1)[0][0]
        message = f"{name} has several values a year. Their mean is taken as {timing}."
        if uneven := [year for year, count in counts.items() if count != most]:
            message += (
                f" Most years have {most}, but not {spans(uneven)}, where a seasonal pattern would bias the mean."
            )
        return f"{message} To fit each at its date, {BY_DIFFUSION}"
    early, late = (f"{extreme(dated.time % 1):.3g}" for extreme in (np.min, np.max))
    message = f"{name} is dated {f'at {early}' if early == late else f'from {early} to {late}'} of the year"
    if series.timing != usual:
        return f"{message}, but is taken as {timing}. To use its date, add {set_option(f'series.{j}.timing', usual)}"
    if early == late:
        return f"{message}, which is taken as its timing."
    return f"{message}, and is taken as {timing}. To fit each value at its date, {BY_DIFFUSION}"


def _left_out(assessment: Assessment, series: Series) -> Iterator[Notice]:
    first, last = int(assessment.years[0]), int(assessment.years[-1])
    for name, dated in series.dated.items():
        when = sorted(set(year_of(dated).tolist()))
        if outside := [year for year in when if not first <= year <= last + (name not in AMOUNTS)]:
            message = f"The {name} of {shown(series.name)} is left out in {spans(outside)}, since only {first}-{last}"
            yield Notice("outside_catch_years", f"{message} have a whole year's catch. To use it, {BY_DIFFUSION}")
    if "effort" in series.dated and series.effort is not None:
        partial = np.isnan(series.effort) & np.isin(assessment.years, year_of(series.dated["effort"]))
        if partial.any():
            message = f"The effort of {shown(series.name)} covers only part of {spans(assessment.years[partial])},"
            yield Notice("part_of_year", f"{message} and is taken as missing there. Write 0 where nobody fished.")
