"""The output of `posterior`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from aspicpy.estimators.posterior.draws import STOCK_QUANTITIES
from aspicpy.estimators.posterior.influence import HEADLINES, SENSITIVE, STRONGER, WEAKER
from aspicpy.estimators.posterior.result import Dynamics, Posterior, PriorSetting, Sensitivity
from aspicpy.estimators.posterior.words import label, prior_words, rounded, together
from aspicpy.model.advice import set_option
from aspicpy.model.assessment import Assessment
from aspicpy.model.evidence import unknown_status
from aspicpy.model.extensions import describe_extensions
from aspicpy.model.framework import QUADRANTS, share_text
from aspicpy.render.document import Cell, Document, Numeral, Paragraph, Section, Table
from aspicpy.render.json_result import assessment_result
from aspicpy.render.numerals import fixed
from aspicpy.render.output import Output, document_output
from aspicpy.runs import run_of
from aspicpy.runs.common import calibration
from aspicpy.runs.fit.summary import HEADLINE_QUANTITIES, SHAPES, annual_dates
from aspicpy.runs.posterior.tables import posterior_tables

_SOURCES = {
    "data": "mostly from the data",
    "both": "from both the data and the priors",
    "prior": "mostly from the priors",
}
_CONVENTIONS = {"aspicpy": "", "empirical": ", under the empirical conventions", "jabba": ", under JABBA's conventions"}
_BRIEF = ("b_bmsy", "f_fmsy", "msy", "bmsy", "fmsy", "k", "b1_k", "phi", "sigma_process", "autocorrelation")


def posterior_output(posterior: Posterior) -> Output:
    title, generalized = posterior.assessment.title, posterior.assessment.model.shape == "generalized"
    run = run_of(posterior)
    calibrated = calibration.calibrated(run)
    result = assessment_result(
        posterior.assessment, status=posterior.status, posterior=posterior, calibrated=calibrated
    )
    brief = estimates_table(
        posterior, [name for name in _BRIEF if name in posterior.values and (name != "phi" or generalized)]
    )
    lead = Section("", [headline(posterior), brief, describe_run(posterior), status_dates(posterior)])
    summary = Document(
        title,
        [
            lead,
            *filter(None, [calibration.calibration_section(run)]),
            priors_section(posterior.assessment, posterior.priors, posterior.rules),
            Section("What the data said", list(findings(posterior))),
        ],
    )
    output = document_output("posterior", result, Document(title, sections(posterior)), summary, posterior.status)
    row = _row(posterior) | calibration.calibration_row(calibrated)
    return replace(output, tables=partial(posterior_tables, posterior), row=row)


def sections(posterior: Posterior) -> list[Section]:
    """The whole report."""
    quadrants = [
        (
            colour,
            "at or above" if high_b else "below",
            "above" if high_f else "at or below",
            Numeral(share_text(posterior.quadrants[colour])),
        )
        for colour, (high_b, high_f) in QUADRANTS.items()
    ]
    framework = posterior.assessment.framework
    columns = ["Kobe quadrant", f"B against {framework.b_name}", f"F against {framework.f_name}", "Probability"]
    kobe = Table(columns, quadrants)
    estimates = estimates_table(posterior, list(posterior.values), mixing=True)
    return [
        Section("", [headline(posterior), kobe]),
        *filter(None, [calibration.calibration_section(run_of(posterior))]),
        Section("Estimates", [estimates, describe_run(posterior)]),
        priors_section(posterior.assessment, posterior.priors, posterior.rules),
        influence_section(posterior),
        Section("Trajectory", [_trajectory(posterior)]),
    ]


def influence_section(posterior: Posterior) -> Section:
    return Section("What the data said", [*findings(posterior), *_influence_tables(posterior)])


def _status_words(posterior: Posterior) -> str:
    if unknown_status(posterior.assessment):
        return "of unknown status"
    return posterior.assessment.framework.status(
        *(float(np.median(posterior.values[name])) for name in ("b_bmsy", "f_fmsy"))
    )


def headline(posterior: Posterior) -> Paragraph:
    if unknown := calibration.unknown_headline(run_of(posterior)):
        return unknown
    lead = "This result is suspect: see the warnings. At face value" if posterior.status.suspect else "At the median"
    own = posterior.assessment.framework.chances(posterior.values["b_bmsy"], posterior.values["f_fmsy"])
    return Paragraph(f"{lead}, the stock is {_status_words(posterior)}. {own}", "headline")


def status_dates(posterior: Posterior) -> Paragraph:
    return annual_dates(posterior.assessment, any(each.weight[-1] > 0 for each in posterior.observed.values()))


def heading(posterior: Posterior, name: str) -> str:
    assessment = posterior.assessment
    last, words = int(assessment.years[-1]), label(assessment, name)
    words = words[0].upper() + words[1:] if name.startswith(("sigma", "autocorrelation", "outlier")) else words
    if name in ("msy", "k", "bmsy") and assessment.units:
        return f"{words} ({assessment.units})"
    return words + {
        "b_bmsy": f", start of {last + 1}",
        "depletion": f", start of {last + 1}",
        "f_fmsy": f", {last}",
    }.get(name, "")


def estimates_table(posterior: Posterior, names: Sequence[str], mixing: bool = False) -> Table:
    levels = list(posterior.intervals["msy"])
    columns = ["", "Median", *(f"{level}% {side}" for level in levels for side in ("low", "high"))]
    columns += ["Bulk ESS", "Tail ESS", "R-hat"] * mixing
    rows = []
    for name in names:
        row: list[Cell] = [heading(posterior, name), float(np.median(posterior.values[name]))]
        if name in posterior.ess:
            row += [limit for level in levels for limit in posterior.intervals[name][level]]
            row += [fixed(posterior.ess[name], 0), fixed(posterior.ess_tail[name], 0), fixed(posterior.r_hat[name], 3)]
        rows.append([*row, *[None] * len(columns)][: len(columns)])
    return Table(columns, rows)


def describe_run(posterior: Posterior) -> Paragraph:
    assessment, shape = posterior.assessment, SHAPES[posterior.assessment.model.shape]
    time = "discrete time, where F is the harvest rate" if posterior.rules.discrete else "continuous time"
    conventions = _CONVENTIONS[assessment.posterior.conventions]
    thinned = f", one in {posterior.thinning}" if posterior.thinning > 1 else ""
    return Paragraph(
        f"{shape[0].upper()}{shape[1:]} state-space model in {time}{conventions}; "
        f"{assessment.years[0]}-{assessment.years[-1]}. "
        f"{posterior.draws:,} draws from {posterior.chains} chains{thinned}: {mixing_words(posterior)}."
        f"{describe_extensions(assessment)}"
        f"{describe_extensions(assessment)}"
    )


def mixing_words(posterior: Posterior) -> str:
    least = np.nan_to_num([*posterior.ess.values(), *posterior.ess_tail.values()]).min()
    r_hat = np.max(list(posterior.r_hat.values()))
    return f"at least {least:,.0f} effective, R-hat at most {r_hat:.3f}, {posterior.divergences:,} divergent"


def _limits(ends: tuple[float, float]) -> str:
    return f"{ends[0]:.4g} to {ends[1]:.4g}" if ends[0] else f"below {ends[1]:.4g}"


def _assumed(each: PriorSetting) -> tuple[str, str, str]:
    """Its prior, whose that is, and its bounds."""
    if each.fixed is not None:
        return f"fixed at {each.fixed:.4g}", "", ""
    lacking = "flat in its logarithm" if "." in each.name else "follows from the others"
    bounds = _limits(each.bounds) if each.bounds else f"{_limits(each.soft_bounds)}, soft" if each.soft_bounds else ""
    return (
        prior_words(each.prior) if each.prior else lacking,
        (each.source or "default") if each.default else "yours",
        bounds,
    )


def _when(each: PriorSetting) -> str:
    return f" in {each.year}" if each.year else f", {each.span[0]}-{each.span[1]}" if each.span else ""


def _prior_rows(assessment: Assessment, priors: Sequence[PriorSetting]) -> Iterator[tuple[str, ...]]:
    """Series that all have the same prior share a row."""
    for kind, group in groupby(priors, lambda each: each.name.partition(".")[0]):
        rows = {label(assessment, each.name) + _when(each): _assumed(each) for each in group}
        if kind != "msy" and len(rows) > 1 and len(set(rows.values())) == 1:
            rows = {f"each {label(assessment, kind)}": rows.popitem()[1]}
        if kind != "n" or assessment.model.shape == "generalized":
            yield from ((name, *row) for name, row in rows.items())


def priors_section(assessment: Assessment, priors: Sequence[PriorSetting], rules: Dynamics) -> Section:
    notes = []
    if any(each.span for each in priors):
        notes.append(
            "The priors on mean status weight each year by its catch, and suppose a stock that is fished as most "
            "assessed ones are. A firm prior of yours on `b_bmsy`, `f_fmsy` or `k`, or a `biomass`, takes their place."
        )
    if any(each.name == "msy" and each.default for each in priors):
        notes.append(
            "The default prior on MSY is scaled to the catches. It supposes that the stock has been fished at a fair "
            "share of MSY; if it has barely been fished, give a prior on `msy` or `k`."
        )
    softly = f"beyond them, its logarithm meets a normal tail with sd {rules.depletion_softness:.2g}"
    notes.append(f"B/K has soft bounds ({_limits(rules.depletion_bounds)}): {softly}.")
    if rules.catch_error.any():
        errors = rules.catch_error[rules.catch_error > 0]
        size = f"up to {errors.max():.3g}" if np.ptp(errors) else f"{errors[0]:.3g}"
        notes.append(f"Catches have a log sd of {size}.")
    if rules.base_log_se:
        notes.append(f"A log sd of {rules.base_log_se:g} is added in quadrature to each index's error.")
    if rules.process_error_from:
        notes.append(f"The process sigma is 0.01 before {rules.process_error_from}.")
    if rules.recruitment_limit:
        notes.append(f"Production falls in proportion to biomass below {rules.recruitment_limit:g} K.")
    if assessment.posterior.conventions == "aspicpy":
        notes.append(
            "These are the original defaults, kept so that old results repeat. Those learnt from real stocks do better "
            f"on them: {set_option('posterior.conventions', 'empirical')}"
        )
    table = Table(["", "Prior", "Source", "Bounds"], list(_prior_rows(assessment, priors)))
    return Section("Priors", [table, Paragraph(" ".join(notes))])


def _scaled_words(posterior: Posterior, name: str) -> str:
    return {"priors": "all priors", "likelihood": "the likelihood"}.get(name) or label(posterior.assessment, name)


def findings(posterior: Posterior) -> Iterator[Paragraph]:
    """For each headline quantity: where it came from, and which priors it hangs on."""
    for name in HEADLINES:
        words = label(posterior.assessment, name)
        single = [s for s in posterior.sensitivity if s.quantity == name and s.scaled not in ("priors", "likelihood")]
        if not single:
            continue
        text = f"{words} rests on the priors."
        if moved := posterior.movement.get(name):
            median, low, high = map(rounded, (moved.prior_median, *moved.prior_interval))
            text = (
                f"{words} comes {_SOURCES[moved.source]}. Without the indices it would be {median} "
                f"(95%: {low} to {high})."
            )
        yield Paragraph(f"{text} {_hangs_on(posterior, single)}")


def _hangs_on(posterior: Posterior, single: list[Sensitivity]) -> str:
    telling = sorted((each for each in single if each.sensitivity >= SENSITIVE), key=lambda each: -each.sensitivity)
    if not telling:
        return "No single prior sways it."
    names = together([_scaled_words(posterior, each.scaled) for each in telling])
    first = "the first" if len(telling) > 1 else "that"
    return (
        f"It is sensitive to the prior{'s' * (len(telling) > 1)} on {names}: weakening {first} by a fifth moves its "
        f"median by {telling[0].weakened:+.1%}, and the width of its interval by {telling[0].widened:+.0%}."
    )


def _influence_tables(posterior: Posterior) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            *(label(posterior.assessment, name), moved.prior_median, *moved.prior_interval),
            *(float(np.median(posterior.values[name])), fixed(moved.shift, 1, "+"), fixed(100 * moved.narrowing, 0)),
        ]
        for name, moved in posterior.movement.items()
    ]
    if rows:
        columns = [
            "",
            "Prior median",
            "95% low",
            "95% high",
            "Posterior median",
            "Shift (prior sd)",
            "Variance gone (%)",
        ]
        yield Table(columns, rows, "From the priors and the catches alone, to the posterior:")
    by_part: dict[str, list[Cell]] = {}
    for each in posterior.sensitivity:
        changes = (fixed(100 * change, 1, "+") for change in (each.weakened, each.strengthened))
        by_part.setdefault(each.scaled, [_scaled_words(posterior, each.scaled)]).extend(
            [fixed(each.sensitivity), *changes]
        )
    quantities = [
        label(posterior.assessment, name) for name in dict.fromkeys(s.quantity for s in posterior.sensitivity)
    ]
    if by_part:
        caption = (
            f"Power-scaling each prior. Under each quantity is its sensitivity, which is slight below {SENSITIVE}; and "
            f"then the percent change in its median at the powers {WEAKER} and {STRONGER}:"
        )
        columns = ["Prior on", *(word for name in quantities for word in (name, "weaker", "stronger"))]
        yield Table(columns, list(by_part.values()), caption)


def _trajectory(posterior: Posterior) -> Table:
    path, level = posterior.trajectory, max(posterior.intervals["msy"], key=float)
    bands = {"Biomass": path.biomass, "B/Bmsy": path.b_bmsy, "F/Fmsy": path.f_fmsy}
    numbers = np.column_stack([part for band in bands.values() for part in (band.median, band.intervals[level])])
    rows = [(year, *row) for year, row in zip(path.year.tolist(), numbers.tolist(), strict=True)]
    caption = f"Medians and {level}% intervals. Biomass is at the start of the year."
    return Table(["Year", *(word for name in bands for word in (name, "low", "high"))], rows, caption)


def _row(posterior: Posterior) -> dict[str, Cell]:
    """In a batch's summary table."""
    assessment = posterior.assessment
    row: dict[str, Cell] = {
        "title": assessment.title,
        "conventions": assessment.posterior.conventions,
        "shape": assessment.model.shape,
        "last_year": int(assessment.years[-1]),
        "stock_status": _status_words(posterior),
        **{name: float(np.median(posterior.values[name])) for name in STOCK_QUANTITIES},
        **posterior.quadrants,
        "draws": posterior.draws,
        "thinning": posterior.thinning,
        "divergences": posterior.divergences,
        "least_ess": float(np.min([*posterior.ess.values(), *posterior.ess_tail.values()])),
        "highest_r_hat": float(np.max(list(posterior.r_hat.values()))),
    }
    for name in HEADLINE_QUANTITIES:
        for level, (low, high) in posterior.intervals[name].items():
            row |= {f"{name}_low_{level}": low, f"{name}_high_{level}": high}
    return row
