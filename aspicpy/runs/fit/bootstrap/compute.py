"""The bootstrap: refit to many data sets like the real one, and see how far the estimates move."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from aspicpy.estimators import remedies, resume
from aspicpy.estimators.classical.area_paths import area_trials
from aspicpy.estimators.classical.assembly import quantities
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import objective_of
from aspicpy.estimators.classical.search.optima import refit_data
from aspicpy.estimators.classical.search.optimizer import describe, run
from aspicpy.estimators.classical.trust import step_for, suggests_process_error
from aspicpy.estimators.definition import estimator_of
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.extensions import regime_factors
from aspicpy.model.fit import Fit
from aspicpy.model.intervals import Sample
from aspicpy.model.reference import phi_from_exponent
from aspicpy.model.trials import Bootstrap, Intervals, Spread, Trials
from aspicpy.parallel.threads import Progress, thread_map
from aspicpy.runs.fit.bootstrap.resampling import Residuals

#: The bootstrap gives up after this many attempts for each trial wanted.
ATTEMPTS_A_TRIAL = 10
#: Above this share of attempts replaced, the intervals describe only the data sets that behave.
MANY_REPLACED = 0.1
# Attempts share a random stream in blocks of a fixed size, so that no result depends on the number of threads.
_BLOCK, _COSTLY_BLOCK = 125, 10

Draw = Callable[[Layout, np.random.Generator, int], Array]


@dataclass(frozen=True)
class _Block:
    points: Array
    paths: Array
    causes: list[str]  # why each attempt failed, or "" if it is a trial


def bootstrap(fit: Fit, jobs: int | None = None, progress: Progress | None = None) -> Bootstrap:
    """Run `fit.assessment.bootstrap.trials` trials on `jobs` threads. The result depends on the seed alone."""
    if estimator_of(fit.assessment).has_own_intervals:
        raise fit.assessment.error(
            f"the {fit.assessment.fit.estimator} estimator has no bootstrap, since `aspicpy fit` gives its intervals. "
            "`aspicpy profile` gives others that need no normal approximation, and `aspicpy project` gives advice."
        )
    settings, whole = fit.assessment.bootstrap, fit.statistics
    layout, optima = resume(fit)
    points = np.empty((settings.trials, len(layout.start)))
    paths = np.empty((settings.trials, 2, len(layout.problem.years)))
    points[0] = describe(layout, optima[0], paths=paths[:1])
    inflation = (
        1.0
        if layout.estimator.has_process_error
        else math.sqrt(whole.observations / max(1, whole.observations - whole.parameters))
    )

    kept, causes = 1, Counter[str]()
    if points[0, at.SCORE] < at.INFEASIBLE and settings.trials > 1:
        for block in _blocks(layout, optima, _drawer(layout, points[0], inflation), jobs):
            good = [row for row, cause in enumerate(block.causes) if not cause][: settings.trials - kept]
            points[kept : kept + len(good)], paths[kept : kept + len(good)] = block.points[good], block.paths[good]
            kept += len(good)
            causes.update(filter(None, block.causes[: good[-1] if kept == settings.trials else None]))
            if progress:
                progress(kept, settings.trials)
            if kept == settings.trials:
                break
    return _summarize(fit, layout, points[:kept], paths[:kept], causes, inflation)


def _drawer(layout: Layout, point: Array, inflation: float) -> Draw:
    if layout.estimator.has_process_error:
        return lambda own, generator, count: objective_of(own).simulate(own, point, generator, count)
    residuals = Residuals(layout, point, inflation, layout.assessment.bootstrap)
    return lambda _, generator, count: residuals.draw(generator, count)


def _blocks(layout: Layout, optima: Array, draw: Draw, jobs: int | None) -> Iterator[_Block]:
    """Blocks of attempts, in order, until enough have succeeded or the attempts run out."""
    trials = layout.assessment.bootstrap.trials
    size = min(_COSTLY_BLOCK if objective_of(layout).costly else _BLOCK, max(10, trials // 8))
    wanted, done, most = trials - 1, 0, math.ceil(ATTEMPTS_A_TRIAL * trials / size)
    while wanted > 0 and done < most:
        numbers = range(done, min(most, done + math.ceil(wanted / size)))
        for block in thread_map(lambda number: _attempt(layout.copy(), optima, draw, number, size), numbers, jobs):
            wanted -= block.causes.count("")
            yield block
        done = numbers.stop


def _attempt(layout: Layout, optima: Array, draw: Draw, number: int, size: int) -> _Block:
    generator = np.random.default_rng([abs(layout.assessment.seed), number])
    observed = draw(layout, generator, size)
    alive = ~np.isnan(observed).all(axis=(1, 2))
    points, paths = np.tile(optima[0], (size, 1)), np.empty((size, 2, len(layout.problem.years)))
    points[alive] = refit_data(layout, optima, observed[alive])
    if layout.estimator.has_process_error:
        # A simulated stock has a history of its own. What is wanted is the real stock under this trial's parameters,
        # so its path is drawn from what the real data allow. A trial's sigma often falls to zero, with which the path
        # could not follow those data at all, so the fit's own sigmas serve where they are larger.
        sigmas = [position for name, position in layout.names.items() if name.startswith("sigma")]
        real = points.copy()
        real[:, sigmas] = np.maximum(points[:, sigmas], optima[0, sigmas])
        real = describe(layout, real, shocks=generator.standard_normal(paths[:, 0].shape), paths=paths)
        points[:, at.STATUS], alive = real[:, at.STATUS], alive & (real[:, at.SCORE] < at.INFEASIBLE)
    else:
        points = run(layout, points, observed=observed, paths=paths)
    converged = (points[:, at.CONVERGED] == 1.0) & (points[:, at.SCORE] < at.INFEASIBLE)
    causes = np.where(converged, "", "no_convergence").astype(object)
    for name, pressed in reversed(layout.at_bound(points).items()):
        causes[pressed] = name
    causes[~alive] = "extinct"
    return _Block(points, paths, list(causes))


def _summarize(
    fit: Fit, layout: Layout, points: Array, paths: Array, causes: Counter[str], inflation: float
) -> Bootstrap:
    settings = fit.assessment.bootstrap
    values = _values(layout, points)
    table = np.column_stack(list(values.values()))
    if len(points) < 2:  # the fit alone is no interval
        table = np.vstack([table, table * np.nan]) * np.nan
    sample = Sample(table)

    def intervals(kind: str) -> dict[str, Intervals]:
        limits = {level: rows.tolist() for level, rows in sample.limits(settings.levels, kind).items()}
        return {name: {level: tuple(rows[i]) for level, rows in limits.items()} for i, name in enumerate(values)}

    kinds = {kind: intervals(kind) for kind in ("bias_corrected", "percentile")}
    quartile = sample.corrected if settings.intervals == "bias_corrected" else sample.quantile
    estimates = np.array([column[0] for column in values.values()])
    columns = (sample.quantile(0.5), (table - estimates).mean(axis=0), (table - estimates).std(axis=0, ddof=1))
    spreads = np.column_stack([estimates, *columns, quartile(0.75) - quartile(0.25)]).tolist()
    stocks = _stocks(fit, layout, points, paths) if layout.estimator.has_trajectory else None
    return Bootstrap(
        fit=fit,
        status=fit.status.with_warnings(*_notices(fit, len(points), causes)),
        trials=len(points),
        replaced=causes.total(),
        replaced_by_cause=dict(causes.most_common()),
        method="parametric" if layout.estimator.has_process_error else settings.resampling,
        inflation=inflation,
        interval_kind=settings.intervals,
        **kinds,
        intervals=kinds[settings.intervals],
        spread={name: Spread(*row) for name, row in zip(values, spreads, strict=True)},
        trajectory=_bands(stocks, fit, values) if stocks else {},
        values={**values, "objective": points[:, at.OBJECTIVE]},
        stocks=stocks,
    )


def _values(layout: Layout, points: Array) -> dict[str, Array]:
    values = {name: column for name, column in quantities(layout, points).items() if not np.isnan(column[0])}
    first, *others = [j for j in range(len(layout.weights)) if f"q.{j}" in values] or [0]
    return values | {f"q_ratio.{j}": values[f"q.{j}"] / values[f"q.{first}"] for j in others}


def _stocks(fit: Fit, layout: Layout, points: Array, paths: Array) -> Trials:
    assert fit.trajectory is not None
    observed = float(fit.assessment.total_catch[-1])
    last_catch = float(fit.trajectory.catch[-2]) if math.isnan(observed) else observed
    (bmsy, fmsy, n), areas = points[:, [at.BMSY, at.FMSY, at.N]].T, area_trials(layout, points)
    periods = fit.assessment.fit.periods
    biomass, f = paths[:, 0, ::periods], paths[:, 1, :-1].reshape(len(paths), -1, periods).sum(axis=2)
    return Trials(fit.assessment.years, bmsy, fmsy, n, biomass, f, last_catch, areas)


def _bands(stocks: Trials, fit: Fit, values: dict[str, Array]) -> dict[str, dict[str, Array]]:
    settings = fit.assessment.bootstrap
    fmsy = stocks.fmsy[:, None] * regime_factors(fit.assessment, values, fit.assessment.years)

    def limits(values: Array) -> dict[str, Array]:
        return Sample(values if len(values) > 1 else values * np.nan).limits(settings.levels, settings.intervals)

    def f_limits(f: Array) -> dict[str, Array]:
        return {level: np.vstack([rows, [np.nan, np.nan]]) for level, rows in limits(f / fmsy).items()}

    b_bmsy = stocks.biomass / stocks.bmsy[:, None]
    bands = {"biomass": limits(stocks.biomass), "b_bmsy": limits(b_bmsy), "f_fmsy": f_limits(stocks.f)}
    for area, density, f in zip(fit.areas, stocks.areas.density, stocks.areas.f, strict=True) if stocks.areas else ():
        exists = np.where(area.share > 0.0, 1.0, np.nan)[:, None]
        ratios = {"b_bmsy": limits((density / phi_from_exponent(stocks.n)).T), "f_fmsy": f_limits(f.T)}
        bands |= {f"{n}.{area.name}": {level: exists * v for level, v in ends.items()} for n, ends in ratios.items()}
    return bands


def _step(fit: Fit, causes: Counter[str]) -> str:
    posterior = remedies.posterior_call(fit.assessment)
    if posterior and 2 * causes["extinct"] > causes.total():  # which no prior would mend
        return f"Take intervals from {posterior}, which needs no simulated stocks."
    return step_for(fit, list(causes))


def _notices(fit: Fit, kept: int, causes: Counter[str]) -> Iterator[Notice]:
    wanted, replaced = fit.assessment.bootstrap.trials, causes.total()
    words = {"no_convergence": "did not converge", "extinct": "died out"}
    reasons = "; ".join(
        f"{count} {words.get(cause, f'had {cause} at a bound')}" for cause, count in causes.most_common()
    )
    if kept < wanted:
        message = f"Only {kept} of {wanted} bootstrap trials succeeded ({reasons or 'the fit itself is impossible'})."
        yield Notice("too_few_trials", f"{message} Do not use the intervals. {_step(fit, causes)}")
    elif replaced > MANY_REPLACED * (kept + replaced):
        yield Notice(
            "many_replaced",
            f"{replaced / (kept + replaced):.0%} of bootstrap attempts were replaced ({reasons}). The intervals leave "
            f"those out, so they are too narrow. {_step(fit, causes)}",
        )
    if suggests_process_error(fit) and not fit.status.suspect:
        yield Notice(
            "process_error",
            "The residuals stay on one side for years, which suggests process error. The bootstrap assumes none, so "
            f"its intervals are likely far too narrow. {remedies.for_runs(fit.assessment)}",
        )
    if fit.shape_grid:
        message = "The bootstrap holds phi at the best of its grid, so it leaves out doubt about the shape."
        yield Notice("shape_held", f"{message} {remedies.FREE_SHAPE}")
