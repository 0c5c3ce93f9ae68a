"""Rules for the years and the series: their sizes, and which mixes of zero and missing values mean something."""

import numpy as np
from numpy.typing import NDArray

from aspicpy.model.advice import BY_DIFFUSION, set_option
from aspicpy.model.areas import area_names
from aspicpy.model.assessment import Array, Assessment, Catchability, Parameter, Series
from aspicpy.model.dates import with_latest_year
from aspicpy.model.faults import Fault, Key, dotted, shown
from aspicpy.model.limits import MAX_SERIES, MAX_YEARS

#: Beyond this size, or its inverse, squares and products of values overflow. No unit of measure needs more.
LARGEST_VALUE = 1e30
MEASURES = ("index", "effort", "biomass")
#: The fields of a series that hold a value for each year.
ANNUAL = ("catch", *MEASURES, "annual_weight", "cv", "catch_weight")


def check_data(assessment: Assessment, missing_catch: bool = False) -> None:
    _check_years(assessment)
    longer = with_latest_year(assessment)
    for j, series in enumerate(assessment.series):
        _check_parts(series, ("series", j))
        _check_values(longer, longer.series[j], ("series", j))
        _check_fishing(assessment, series, ("series", j), missing_catch)
        _check_catchability(assessment, series, ("series", j, "catchability"))
    for key in ("msy_covariates", "k_covariates"):
        _check_covariates(assessment, getattr(assessment.model, key), ("model", key))
    if not any(s.catch is not None and (s.catch > 0).any() for s in assessment.series):
        raise Fault("there is no catch above zero, so nothing sets the size of the stock. Give a series a `catch`.")


def check_size(years: int, series: int) -> None:
    """Readers call this before they gather the data, so that an oversized input is refused at once."""
    if not 1 <= years <= MAX_YEARS:
        problem = f"the data span {years:,} years. There must be at least 1, and the limit is {MAX_YEARS:,}."
        raise Fault(f"{problem} Look for a mistyped year, or choose the first and last with `years`.")
    if not 1 <= series <= MAX_SERIES:
        problem = f"there are {series:,} series. There must be at least 1, and the limit is {MAX_SERIES}."
        raise Fault(f"{problem} One series can add up several catches, as in `catch: [north, south]`.")


def _check_years(assessment: Assessment) -> None:
    years = assessment.years
    check_size(len(years), len(assessment.series))
    for t in np.flatnonzero(np.diff(years) != 1):
        raise Fault(f"{years[t + 1]} follows {years[t]}. Give each year once, in order, with none skipped.")


def _refuse(assessment: Assessment, wrong: NDArray[np.bool_], values: Array, key: Key, rule: str) -> None:
    """Name the first year that is `wrong`, and its value."""
    if wrong.any():
        t, others = int(wrong.argmax()), int(wrong.sum()) - 1
        value = "missing" if np.isnan(values[t]) else shown(float(values[t]))
        more = f" (the first of {others + 1} such years)" if others else ""
        what = str(key[-1]).replace("_", " ")
        raise Fault(f"the {what} is {value}{more}. {rule}", key, int(assessment.years[t]))


def _check_parts(series: Series, key: Key) -> None:
    measures = [name for name in MEASURES if getattr(series, name) is not None]
    if len(measures) > 1:
        raise Fault(
            f"a series has one measure of abundance, not {' and '.join(measures)}. Give each a series of its own.", key
        )
    if series.catch is None and not measures:
        raise Fault("the series has no data. Name its `catch`, its `index`, `effort` or `biomass`, or both.", key)
    if series.catch is None and series.effort is not None:
        raise Fault("effort says nothing of abundance without its catch. Name the series' `catch`.", (*key, "effort"))
    if series.biomass is not None:
        for name, default in (("q", Parameter()), ("catchability", Catchability())):
            if getattr(series, name) != default:
                problem = f"absolute biomass has q = 1. Remove `{name}`, or call the column an `index`."
                raise Fault(problem, (*key, name))


def _check_values(assessment: Assessment, series: Series, key: Key) -> None:
    for name in ANNUAL:
        values = getattr(series, name)
        if values is None:
            continue
        if values.shape != assessment.years.shape:
            problem = f"there are {values.size} values for {len(assessment.years)} years. Give one for each year."
            raise Fault(problem, (*key, name))
        unusable = (values != 0) & ((values < 1 / LARGEST_VALUE) | (values > LARGEST_VALUE))
        rule = f"Values other than 0 must be from {1 / LARGEST_VALUE:g} to {LARGEST_VALUE:g}; correct it or its units."
        _refuse(assessment, unusable, values, (*key, name), rule)
        if name in ("index", "biomass"):
            rule = "It must be positive; if it is unknown, mark it as missing (empty in a table, -1 in an ASPIC file)."
            _refuse(assessment, values == 0, values, (*key, name), rule)
    if series.annual_weight is not None:
        unweighted = np.isnan(assessment.annual_weights(series))
        rule = "Each observation needs a weight; 0 leaves it out."
        _refuse(assessment, unweighted, series.annual_weight, (*key, "annual_weight"), rule)
    if series.cv is not None:
        unknown = (assessment.annual_weights(series) > 0) & np.isnan(series.cv)
        rule = "Each observation needs one. Fill it in, or give the series one number in place of the column."
        _refuse(assessment, unknown, series.cv, (*key, "cv"), rule)


def _check_fishing(assessment: Assessment, series: Series, key: Key, missing_catch: bool) -> None:
    catch, effort = series.catch, series.effort
    if catch is None:
        return
    if assessment.fit.condition_on == "yield" and not missing_catch:
        caught = assessment.years[~np.isnan(catch)]
        rule = "This model needs every catch. Write 0 only if nobody fished, since 0 is a closure."
        remedies = [] if area_names(assessment.model) else [f"to have unknown catches estimated, {BY_DIFFUSION}"]
        if 0 < len(caught) < len(catch) and caught[-1] - caught[0] + 1 == len(caught):
            # The year after the catches may keep its index, unless another series has a catch in it.
            after = assessment.years == caught[-1] + 1
            spare = after.any() and all(s.catch is None or np.isnan(s.catch[after]).all() for s in assessment.series)
            spare = spare or (not after.any() and any(s.latest for s in assessment.series))
            span = [int(caught[0]), int(caught[-1]) + int(spare)]
            remedies.append(f"to fit only the years that have this catch, add {set_option('years', span)}")
        rule += f" {'; '.join(remedies)}".replace("to", "To", 1) if remedies else ""
        _refuse(assessment, np.isnan(catch), catch, (*key, "catch"), rule)
    if effort is not None:
        unknown = set_option(dotted((*key, "missing")), 0)
        rule = f"There is a catch that year, which takes effort. If 0 stands for an unknown effort: {unknown}"
        _refuse(assessment, (effort == 0) & (catch > 0), effort, (*key, "effort"), rule)
        rule = "With effort that year, CPUE would be 0. For a closure make both 0, or else mark the effort as missing."
        _refuse(assessment, (catch == 0) & (effort > 0), catch, (*key, "catch"), rule)
    if assessment.fit.condition_on == "effort":
        _check_effort(assessment, series, catch, key)


def _check_effort(assessment: Assessment, series: Series, catch: Array, key: Key) -> None:
    name = "index" if series.effort is None else "effort"
    values = getattr(series, name)
    if values is None:
        problem = "conditioned on effort, each catch needs its `effort` or CPUE (`index`). Name it, or add"
        raise Fault(f"{problem} {set_option('fit.condition_on', 'yield')}", key)
    if series.timing is not None:
        problem = "conditioned on effort, a fishery's CPUE is the year's average. If it is, add"
        remedy = (
            f"{set_option(dotted((*key, 'timing')), 'average')} and if not, {set_option('fit.condition_on', 'yield')}"
        )
        raise Fault(f"{problem} {remedy}", (*key, "timing"))
    if assessment.fit.missing_effort == "refuse":
        estimate = set_option("fit.missing_effort", "estimate")
        rule = f"Conditioned on effort, every year needs it. Fill it in, or add {estimate}"
        _refuse(assessment, np.isnan(values), values, (*key, name), rule)
    unknown = np.isnan(catch) if name == "index" else np.isnan(catch) & np.isnan(values)
    rule = "That year's effort is not given either, {}. Give one; 0 is a closure."
    if assessment.fit.missing_effort == "refuse":
        _refuse(assessment, unknown, catch, (*key, "catch"), rule.format("and `fit.missing_effort` is `refuse`"))
    observed = np.any([s.weight * assessment.annual_weights(s) > 0 for s in assessment.series], axis=0)
    if not any(s.latest for s in assessment.series):
        unseen = unknown & ~np.logical_or.accumulate(observed[::-1])[::-1]
        _refuse(assessment, unseen, catch, (*key, "catch"), rule.format("and no later observation can show it"))
    if not assessment.annual_weights(series).any():
        raise Fault("no year has both a catch and its effort, so q is unknown. Give at least one.", key)


def _check_catchability(assessment: Assessment, series: Series, key: Key) -> None:
    catchability = series.catchability
    if catchability == Catchability():
        return
    for form in ("blocks", "covariates"):
        if (catchability.form == form) != bool(getattr(catchability, form)):
            raise Fault(f"the form `{form}` and a list of {form} go together. Write {{{form}: [...]}}.", key)
    observed = assessment.years[assessment.annual_weights(series) > 0]
    if len(observed) < 2:
        problem = "catchability cannot vary in a series with under 2 observations."
        raise Fault(f"{problem} Remove this key, or add {set_option(dotted(key), 'constant')}", key)
    _check_covariates(assessment, catchability.covariates, key)
    first, last = int(assessment.years[0]), int(assessment.years[-1])
    for start, end in zip((first, *catchability.blocks), (*catchability.blocks, last + 1), strict=True):
        if not start < end <= last + 1:
            problem = f"the blocks start in {shown(list(catchability.blocks))}. Give rising years from {first + 1}"
            raise Fault(f"{problem} to {last}: the first year of each block after the first.", key)
        if not ((observed >= start) & (observed < end)).any():
            blocks = [year for year in catchability.blocks if year != (end if start == first else start)]
            merged = set_option(dotted(key), {"blocks": blocks} if blocks else "constant")
            problem = f"the block {start}-{end - 1} has no observation, so its q is unknown."
            raise Fault(f"{problem} Merge it with its neighbour: {merged}", key)


def _check_covariates(assessment: Assessment, names: tuple[str, ...], key: Key) -> None:
    for name in names:
        values = assessment.covariates.get(name)
        if values is None or values.shape != assessment.years.shape:
            raise Fault(f"there is no covariate {shown(name)} with a value for each year. Add it to the data.", key)
        if names.count(name) > 1:
            raise Fault(f"{shown(name)} is listed twice. Keep one.", key)
        rule = f"A covariate needs a value in every year, under {LARGEST_VALUE:g}. Fill it in, or fit fewer `years`."
        _refuse(assessment, ~(np.abs(values) <= LARGEST_VALUE), values, ("covariates", name), rule)
        if np.ptp(values) < 1 / LARGEST_VALUE:
            raise Fault(f"{shown(name)} is the same in every year, so it can explain nothing. Remove it.", key)
