"""The Python API. Nothing here prints, and only `write`, journals and `pages` write to the disk."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

from numpy.typing import ArrayLike

from aspicpy import estimators, formats, runs
from aspicpy.analyses.age_gain.compute import age_gain
from aspicpy.analyses.age_gain.result import AgeGain
from aspicpy.analyses.assess.compute import Assessed, assess_run, checked
from aspicpy.analyses.bridge import compute as bridging
from aspicpy.analyses.bridge.compute import Bridge
from aspicpy.analyses.compare import compute as comparison
from aspicpy.analyses.compare.result import Comparison
from aspicpy.analyses.diagnose import compute as diagnostics
from aspicpy.analyses.ensemble import compute as pooling
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.evaluate import compute as evaluation
from aspicpy.analyses.evaluate.result import Evaluation
from aspicpy.analyses.gain import compute as gains
from aspicpy.analyses.gain.inputs import read_gain_input
from aspicpy.analyses.gain.result import Gain
from aspicpy.analyses.grid.compute import Grid, assess_grid, read_grid
from aspicpy.analyses.grid.inputs import is_grid
from aspicpy.analyses.overview.compute import overview
from aspicpy.analyses.overview.page import Overview
from aspicpy.analyses.presenting import output_of
from aspicpy.analyses.profile import compute as profiling
from aspicpy.analyses.profile.result import Profiles
from aspicpy.analyses.project import compute as projection
from aspicpy.analyses.project.result import Projection
from aspicpy.analyses.simulate import compute as data_sets
from aspicpy.analyses.simulate.result import Simulation
from aspicpy.analyses.stocks.compute import Pages, Stocks, assess_stocks, read_batch
from aspicpy.analyses.stocks.settings import read_settings
from aspicpy.analyses.study import compute as studies
from aspicpy.analyses.study.result import Study
from aspicpy.analyses.update import compute as interim
from aspicpy.analyses.update.result import Interim, Update
from aspicpy.estimators.checks import check
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.formats.control.document import Document
from aspicpy.formats.control.overrides import apply_overrides
from aspicpy.formats.design.age_file import read_age_design
from aspicpy.formats.design.design_file import assessment_for, design_from_mapping, design_of, gives_ages, read_design
from aspicpy.model.assessment import Assessment, Purpose, advised_by_posterior
from aspicpy.model.design import Design
from aspicpy.model.diffusion_fit import DiffusionFit as DiffusionFit  # exported, as are all the results
from aspicpy.model.errors import InputError
from aspicpy.model.fit import Fit
from aspicpy.model.result import Result as Result
from aspicpy.model.trials import Bootstrap
from aspicpy.render.json_result import json_text
from aspicpy.render.saving import clear_leftovers, write_files
from aspicpy.runs.common import calibration
from aspicpy.runs.common.calibration import Calibrated
from aspicpy.runs.common.findings import Diagnostics
from aspicpy.runs.common.run import Run
from aspicpy.runs.fit.bootstrap import compute as resampling

if TYPE_CHECKING:
    from pandas import DataFrame


File: TypeAlias = str | PathLike[str]
#: Overrides, as `--set` gives them: {"model.shape": "fox"}.
Settings: TypeAlias = Mapping[str, object]
#: A file, a data frame, the keys of a control file, or what `read` or a run of one stock returned.
Stock: TypeAlias = "File | DataFrame | Mapping[str, Any] | Assessment | Fit | Bootstrap | Posterior | Overview"
#: The top-level keys that act only after the estimates, so that changing them needs no new run.
_AFTERWARDS = ("title", "units", "projection", "framework")


def read(source: "Stock | None" = None, settings: Settings | None = None, **columns: ArrayLike) -> Assessment:
    """Read and check an assessment. In place of `source`, give columns: `read(year=..., catch=..., cpue=...)`."""
    return _read(source, settings, columns, "fit")


def _read(
    source: "Stock | None", settings: Settings | None, columns: Mapping[str, ArrayLike], purpose: Purpose
) -> Assessment:
    if (source is None) != bool(columns):
        raise InputError("give either a source, or columns such as year=, catch= and cpue=, and not both.")
    if not isinstance(source, Assessment | Fit | Bootstrap | Posterior | Overview):
        return formats.read({"data": columns} if source is None else source, settings or (), purpose)
    assessment = source if isinstance(source, Assessment) else source.assessment
    if not settings and not (assessment.open_shape and assessment.posterior.conventions == "empirical"):
        check(assessment, purpose)
        return assessment
    changed = formats.read(formats.settings(assessment, data=True, defaults=False), settings or (), purpose)
    return replace(changed, source=assessment.source, aspic=assessment.aspic)


def assess(
    source: "File | DataFrame | Mapping[str, Any]",
    settings: Settings | None = None,
    *,
    catch: Sequence[float] = (),
    peels: int | None = None,
    by: str | None = None,
    stock_settings: "File | DataFrame | None" = None,
    pages: File | None = None,
    journal: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Assessed | Grid | Stocks:
    """Status, diagnostics and advice: of one stock, of a grid if it has `factors`, or of each stock in the column `by`.

    With `by`, `stock_settings` is a table of each one's own, `pages` a folder for their own pages, and `journal` a file
    that keeps finished work.
    """
    given, catches = formats.load(source).changed(settings or ()), [float(value) for value in catch]
    if by is not None:
        if pages is None and (catches or peels is not None):
            raise InputError("catch and peels act only on each stock's own page. Give a folder as pages=.")
        batch = read_batch(given, by, None if stock_settings is None else read_settings(stock_settings, by))
        wanted, kept = pages and Pages(Path(pages), catches, peels), None if journal is None else Path(journal)
        return assess_stocks(batch, pages=wanted or None, journal=kept, jobs=jobs, scheduler=scheduler)
    if any(option is not None for option in (stock_settings, pages, journal)):
        raise InputError("stock_settings, pages and journal are for many stocks. Name their column as by=.")
    if is_grid(given):
        return assess_grid(read_grid(given, catches, peels), peels, jobs=jobs, scheduler=scheduler)
    if scheduler:
        raise InputError("a scheduler shares out the runs of a grid, or many stocks. For one run, leave it out.")
    return assess_run(runs.run(checked(given, catches, peels), jobs), peels, jobs)


def bridge(
    last: "File | DataFrame | Mapping[str, Any] | Result",
    this: "File | DataFrame | Mapping[str, Any] | Result",
    settings: Settings | None = None,
    *,
    jobs: int | None = None,
) -> Bridge:
    """From one assessment to another, a change at a time. Either may be a result; `settings` change both."""
    before, after = (to_dict(end) if isinstance(end, Result) else end for end in (last, this))
    return bridging.bridge(bridging.read_bridge(before, after, settings or ()), jobs)


def fit(source: "Stock | None" = None, settings: Settings | None = None, **columns: ArrayLike) -> Fit:
    """Fit what `read` takes. A fit that cannot be trusted is still returned: look at `status.suspect`."""
    if isinstance(source, Fit | Bootstrap) and not settings and not columns:
        return source if isinstance(source, Fit) else source.fit
    return estimators.fit(read(source, settings, **columns))


def bootstrap(
    stock: Stock, *, trials: int | None = None, seed: int | None = None, jobs: int | None = None
) -> Bootstrap:
    """Confidence intervals. `trials` and `seed` replace the assessment's; `jobs` is the cores to use."""
    fitted = fit(stock)
    given = {key: value for key, value in {"bootstrap.trials": trials, "seed": seed}.items() if value is not None}
    return resampling.bootstrap(replace(fitted, assessment=read(fitted, given)), jobs)


def posterior(
    source: "Stock | None" = None, settings: Settings | None = None, *, jobs: int | None = None, **columns: ArrayLike
) -> Posterior:
    """A Bayesian assessment of what `read` takes, or of catches alone. If it has not converged, it is `suspect`."""
    from aspicpy.estimators.posterior.compute import posterior

    return posterior(_read(source, settings, columns, "posterior"), jobs)


def calibrated(stock: Stock, settings: Settings | None = None) -> Calibrated | None:
    """What a full assessment would be likely to find. None for a classical fit, which has not been measured so."""
    return calibration.calibrated(_run(stock, settings))


def profile(stock: Stock, of: str | Sequence[str] = "msy", *, levels: Sequence[float] = (80, 95)) -> Profiles:
    """Likelihood intervals for each quantity named, and for two their joint region."""
    return profiling.profile(fit(stock), [of] if isinstance(of, str) else of, levels)


def compare(runs: Mapping[str, Stock]) -> Comparison:
    """Runs side by side, by name, with AICc and F tests where they are valid."""
    return comparison.compare({name: _run(stock) for name, stock in runs.items()})


def diagnose(stock: Stock, settings: Settings | None = None, *, peels: int = 5, jobs: int | None = None) -> Diagnostics:
    """Residual tests, retrospective, hindcast, influence and the checklist."""
    return diagnostics.diagnose(_run(stock, settings, jobs), peels, jobs=jobs)


def project(
    stock: Stock, settings: Settings | None = None, *, catch: Sequence[float] = (), jobs: int | None = None
) -> Projection:
    """Project the assessment's scenarios, and a constant catch for each of `catch`."""
    return projection.project(_advising(stock, settings, catch, jobs))


def report(
    stock: Stock,
    settings: Settings | None = None,
    *,
    catch: Sequence[float] = (),
    peels: int = 5,
    jobs: int | None = None,
) -> Overview:
    """The whole assessment, which `write` turns into one HTML page."""
    return overview(_advising(stock, settings, catch, jobs), peels, jobs)


def ensemble(
    runs: Mapping[str, Stock],
    weights: Sequence[float] | None = None,
    *,
    catch: Sequence[float] = (),
    jobs: int | None = None,
) -> Ensemble:
    """Runs pooled, by name, into one status and projection. `write` makes its HTML page too."""
    members = {name: _advising(stock, None, catch, jobs) for name, stock in runs.items()}
    return replace(pooling.ensemble(members, weights), with_page=True)


def simulate(
    design: Stock, settings: Settings | None = None, *, replicates: int | None = None, cell: int | None = None
) -> Simulation:
    """Data sets from a design's stock, or with a fit as the truth. `cell` picks from a design with factors, from 1."""
    return data_sets.simulate(_design(design, settings), replicates, cell)


def study(
    design: Stock,
    settings: Settings | None = None,
    *,
    replicates: int | None = None,
    journal: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Score estimators on simulated data. A `journal` file keeps finished work, from which a study resumes."""
    kept = None if journal is None else Path(journal)
    return studies.study(_design(design, settings), replicates, journal=kept, jobs=jobs, scheduler=scheduler)


def evaluate(
    design: Stock,
    settings: Settings | None = None,
    *,
    replicates: int | None = None,
    cell: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Evaluation:
    """Test harvest rules in closed loop. The `management` settings say which, and how the stock is assessed."""
    return evaluation.evaluate(_design(design, settings), replicates, cell, jobs=jobs, scheduler=scheduler)


def gain(
    source: Stock, settings: Settings | None = None, *, refits: int | None = None, jobs: int | None = None
) -> Gain | AgeGain:
    """The gain of Walters' filter: from refits, a table of updated, predicted and direct, or a design with ages."""
    if design := read_age_design(source, settings or ()):
        return age_gain(design, refits, jobs)
    if isinstance(source, str | PathLike) or formats.is_frame(source):
        table = Path(source) if isinstance(source, str | PathLike) else source
        return gains.gain(read_gain_input(table, settings or ()), refits, jobs)
    return gains.gain(_of_its_model(source, settings), refits, jobs)


def update(stock: "Stock | None", news: Settings) -> Update:
    """An interim estimate. `news` has the keys of an update file; with `delay_difference` it needs no stock."""
    document = Document("news", {})
    apply_overrides(document, news)
    given = document.build(Interim)
    run = None if stock is None else _run(stock)
    with document.locating():
        return interim.update(given, run)


def to_dict(result: object) -> dict[str, Any]:
    """Any result as the dicts and lists of its command's JSON."""
    return dict(json.loads(json_text(output_of(result).result)))


def write(result: object, stem: File, *, csv: bool = False, plots: str | None = None, docx: bool = False) -> list[Path]:
    """Write the files that the result's command writes, as `<stem>.fit` and so on. `plots` is png, svg or pdf."""
    if plots not in (None, "png", "svg", "pdf"):
        raise InputError(f"plots is {plots!r}. Give png, svg or pdf.")
    files = {
        Path(f"{Path(stem)}{suffix}"): text for suffix, text in output_of(result, plots).contents(csv, docx).items()
    }
    clear_leftovers(Path(stem).parent)
    write_files(files, _inputs(result))
    return list(files)


def _run(stock: Stock, settings: Settings | None = None, jobs: int | None = None) -> Run:
    """The file's model. What has been computed already is reused, and keeps its model, if `settings` allow."""
    if isinstance(stock, Overview):
        stock = cast("Stock", stock.run.result)
    if not isinstance(stock, Fit | Bootstrap | Posterior):
        assessment = _read(stock, settings, {}, "advice")
        return runs.model_for(assessment).of(assessment, jobs)
    run = runs.run_of(stock)
    if not settings:
        return run
    if {"projection.uncertainty", "fit.estimator"} & set(settings):
        return _run(_read(stock, settings, {}, "advice"), None, jobs)
    assessment = _read(stock, settings, {}, run.purpose)
    return (
        run.restated(assessment)
        if all(key.partition(".")[0] in _AFTERWARDS for key in settings)
        else run.of(assessment, jobs)
    )


def _advising(stock: Stock, settings: Settings | None, catch: Sequence[float], jobs: int | None) -> Run:
    """With its uncertainty and these catches. A bare fit is no basis for advice if its file asks for the posterior."""
    if isinstance(stock, Fit) and advised_by_posterior(stock.assessment):
        stock = stock.assessment
    run = _run(stock, settings, jobs).with_intervals(jobs)
    return run.restated(projection.with_catches(run.assessment, [float(value) for value in catch]))


def _of_its_model(stock: Stock, settings: Settings | None = None) -> Assessment:
    """For an analysis that runs the model itself. A result given keeps its model, whatever its file asks for."""
    if isinstance(stock, Posterior | Fit | Bootstrap):
        own: Literal["posterior", "bootstrap"] = "posterior" if isinstance(stock, Posterior) else "bootstrap"
        stock = replace(stock.assessment, projection=replace(stock.assessment.projection, uncertainty=own))
    return _read(stock, settings, {}, "advice")


def _design(source: Stock, settings: Settings | None) -> Design:
    if isinstance(source, str | PathLike):
        return read_design(Path(source), settings or ())
    if isinstance(source, Mapping) and "data" not in source:
        return design_from_mapping(source, settings or ())
    if isinstance(source, Mapping) or formats.is_frame(source):
        return design_of(assessment_for(source, (), gives_ages(settings or ())), settings or ())
    return design_of(_of_its_model(source), settings or ())


def _inputs(result: object) -> tuple[Path, ...]:
    """The files behind a result, which its outputs must not replace."""
    if source := getattr(result, "source", None):
        return tuple(source.files)
    parts = (getattr(result, name, None) for name in ("assessment", "fit", "bootstrap", "posterior", "design", "table"))
    return next((_inputs(part) for part in parts if part is not None), ())
