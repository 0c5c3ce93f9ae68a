"""What a full assessment would be likely to find, given what a production model found.

With x = ln(B/Bmsy) or -ln(F/Fmsy), so that lower is worse:

    a full assessment's x = a draw of the model's x + shift + error
    shift = offset + by_age age - shrinkage median(x)

`age` is from 0 if the catches start with the fishery to 1 if they start long after. The error is a Student's t with a
scale for each side. It stands for errors in the reference points, so a draw keeps its own through time.
`benchmarks/fit_calibration.py` finds the constants.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aspicpy.model import evidence
from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.fit import NOT_IN_JSON
from aspicpy.model.framework import Framework
from aspicpy.model.intervals import level_name
from aspicpy.model.trials import Intervals
from aspicpy.render.document import Cell, Paragraph, Section, Table
from aspicpy.runs.common.calibration_constants import CONSTANTS, CORRELATION, Errors
from aspicpy.runs.common.run import Run

#: The models that have been measured against full assessments, by `Run.name`.
MEASURED = ("posterior", "diffusion")
#: Of the error's t distribution.
DEGREES = 2
#: A shift for the better fades between these B/Bmsy, so that a collapsed stock is never drawn toward the average.
COLLAPSED, CLEAR = 0.3, 1.0
#: A ratio beyond this or its inverse is at a bound, and is taken as this in the shift.
FARTHEST = 1e3
#: A run's draws are repeated, each time with other errors, until there are this many.
_DRAWS = 20_000
#: So many are taken from an ensemble's members together.
_POOLED = 100_000
#: The shift was measured without a firm prior on any of these, so with one it is never for the better.
_TAILORING = ("r", "fmsy", "b1_k", "phi", "n")
#: The t's tails are so long that a draw in a million would overflow, if its logarithm were not held to this.
_WILDEST = 50.0
#: `explanation`, for a terminal.
IN_BRIEF = (
    "The model's own intervals hold only if the stock behaves as the model does. The calibrated ones add how far it "
    "has been from full assessments of real stocks."
)
_STREAM = 21  # keeps these random numbers apart from the run's own


@dataclass(frozen=True)
class CalibratedRatio:
    median: float
    intervals: Intervals


@dataclass(frozen=True, eq=False)
class Calibrated:
    """Field names are the keys of `calibrated` in the JSON result."""

    b_bmsy: CalibratedRatio
    f_fmsy: CalibratedRatio
    p_overfished: float
    p_overfishing: float
    status_unknown: bool  # whether the data are too thin to show it
    line_to_paste: str | None  # if so, the option that takes the evidence that would settle it
    framework: Framework = field(repr=False, metadata=NOT_IN_JSON)  # whose thresholds the probabilities are for
    draws: tuple[Array, Array] = field(repr=False, metadata=NOT_IN_JSON)  # of B/Bmsy and F/Fmsy together


class Situation(NamedTuple):
    """All that the calibration takes from a run, besides its draws."""

    model: str  # `diffusion`, or the posterior's conventions
    thin: bool  # whether the indices are too few to show status
    age: float
    medians: tuple[float, float]  # of B/Bmsy and F/Fmsy
    informed: bool  # whether the user gave evidence of the stock's status or size, which no shift may override
    prior_log_sds: tuple[float, float]  # of the user's priors on the two
    tailored: bool = False  # whether the user gave the stock's productivity, shape or first biomass


def situation(model: str, assessment: Assessment, b_bmsy: Array, f_fmsy: Array) -> Situation:
    return Situation(
        assessment.posterior.conventions if model == "posterior" else model,
        evidence.thin_data(assessment) is not None,
        evidence.fishery_age(assessment.total_catch),
        (float(np.median(b_bmsy)), float(np.median(f_fmsy))),
        evidence.knows_status(assessment) or evidence.knows_size(assessment),
        (evidence.status_log_sd(assessment, ("b_bmsy", "depletion")), evidence.status_log_sd(assessment, ("f_fmsy",))),
        any(evidence.log_sd(assessment.parameter(name)) <= evidence.WIDEST_EVIDENCE for name in _TAILORING),
    )


def shift_and_scales(errors: Errors, case: Situation, ratio: int) -> tuple[float, float, float]:
    """Of x, for B/Bmsy (0) or F/Fmsy (1): the shift, and the error's scales on the worse side and the better."""
    b_bmsy, own = (math.log(min(max(case.medians[i], 1.0 / FARTHEST), FARTHEST)) for i in (0, ratio))
    shift = errors.offset + errors.by_age * case.age - errors.shrinkage * (-own if ratio else own)
    if shift > 0.0:
        shift *= (not case.tailored) * min(max((b_bmsy - math.log(COLLAPSED)) / math.log(CLEAR / COLLAPSED), 0.0), 1.0)
    worse, better = errors.worse * math.exp(errors.worse_by_age * case.age), errors.better
    # The user's prior is on the real ratio, so the firmer it is, the less of the model's error is left.
    left = 1.0 / (1.0 + worse * better / case.prior_log_sds[ratio] ** 2)
    return 0.0 if case.informed else shift * left, worse * left, better * left


def factors_for(case: Situation, errors: tuple[Errors, Errors], seed: int, count: int) -> tuple[Array, Array]:
    generator = np.random.default_rng([seed, _STREAM])
    first, second = generator.standard_normal((2, count)) / np.sqrt(generator.chisquare(DEGREES, count) / DEGREES)
    changes = []
    for ratio, error in enumerate((first, CORRELATION * first + math.sqrt(1.0 - CORRELATION**2) * second)):
        shift, worse, better = shift_and_scales(errors[ratio], case, ratio)
        changes.append(np.clip(shift + error * np.where(error < 0.0, worse, better), -_WILDEST, _WILDEST))
    return np.exp(changes[0]), np.exp(-changes[1])


@lru_cache(maxsize=2)
def _measured(run: Run) -> tuple[Situation, Array, Array] | None:
    draws = run.status_draws() if run.name in MEASURED else None
    if draws is None:
        return None
    b_bmsy, f_fmsy = (np.minimum(each, FARTHEST**4) for each in draws)  # a diffusion's can overflow
    return situation(run.name, run.assessment, b_bmsy, f_fmsy), b_bmsy, f_fmsy


def factors(run: Run, count: int) -> tuple[Array, Array] | None:
    """What `count` draws' B/Bmsy and F/Fmsy are multiplied by, in every year, to become calibrated ones.

    They are seeded, and independent of the draws. None for a model that has not been measured, or without uncertainty.
    """
    if (measured := _measured(run)) is None:
        return None
    case = measured[0]
    errors = CONSTANTS.get((case.model, case.thin)) or CONSTANTS[case.model, False]
    return factors_for(case, errors, run.assessment.seed, count)


def calibrated(run: Run, levels: Sequence[float] | None = None) -> Calibrated | None:
    """None for a model that has not been measured, or a run with no uncertainty."""
    if (measured := _measured(run)) is None:
        return None
    (_, *own), assessment = measured, run.assessment
    count = math.ceil(_DRAWS / len(own[0])) * len(own[0])
    b_bmsy, f_fmsy = (np.resize(ratio, count) * by for ratio, by in zip(own, factors(run, count) or (), strict=True))
    return _of_draws(b_bmsy, f_fmsy, levels or run.levels, [assessment])


def pooled(runs: Sequence[Run], weights: Sequence[float], levels: Sequence[float]) -> Calibrated | None:
    """Of an ensemble, whose weights sum to 1. None unless every member has been measured."""
    pieces = []
    for stream, (run, weight) in enumerate(zip(runs, weights, strict=True)):
        if (own := calibrated(run)) is None:
            return None
        chosen = np.random.default_rng(stream).integers(len(own.draws[0]), size=round(_POOLED * weight))
        pieces.append(np.array(own.draws)[:, chosen])
    b_bmsy, f_fmsy = np.hstack(pieces)
    return _of_draws(b_bmsy, f_fmsy, levels, [run.assessment for run in runs])


def _of_draws(b_bmsy: Array, f_fmsy: Array, levels: Sequence[float], assessments: Sequence[Assessment]) -> Calibrated:
    assessment, unknown = assessments[0], any(map(evidence.unknown_status, assessments))
    probabilities = assessment.framework.probabilities(b_bmsy, f_fmsy)
    return Calibrated(
        _summarized(b_bmsy, levels),
        _summarized(f_fmsy, levels),
        p_overfished=probabilities["overfished"],
        p_overfishing=probabilities["overfishing"],
        status_unknown=unknown,
        line_to_paste=evidence.line_to_paste(assessment) if unknown else None,
        framework=assessment.framework,
        draws=(b_bmsy, f_fmsy),
    )


def _summarized(draws: Array, levels: Sequence[float]) -> CalibratedRatio:
    ends = np.quantile(draws, [(0.5 - level / 200, 0.5 + level / 200) for level in levels]).tolist()
    intervals = {level_name(level): (low, high) for level, (low, high) in zip(levels, ends, strict=True)}
    return CalibratedRatio(float(np.median(draws)), intervals)


def unknown_headline(run: Run) -> Paragraph | None:
    """What a run with thin data leads with, in place of its status."""
    notice = evidence.unknown_status(run.assessment)
    return Paragraph(notice.message, "headline") if notice else None


def chances(result: Calibrated) -> str:
    """A sentence to follow the model's own probabilities."""
    ices = result.framework.name == "ices"
    low, high = ("it below MSY Btrigger", "F above Fmsy") if ices else ("it overfished", "overfishing")
    return (
        f"The chance that a full assessment would find {low} is {_roughly(result.p_overfished)}, "
        f"and {high} {_roughly(result.p_overfishing)}."
    )


def _roughly(chance: float) -> str:
    """Some two hundred stocks measure a chance no better than this."""
    return "under 10%" if chance < 0.075 else "over 90%" if chance > 0.925 else f"about {round(20 * chance) * 5}%"


def explanation() -> Paragraph:
    return Paragraph(
        "The model's own interval holds only if the stock behaves as the model does, and real stocks often do not. "
        "The calibrated one adds how far this model was from the full assessments of 213 real stocks. "
        "Those were mostly managed, temperate fish with one good index, so it may be too narrow or too hopeful for an "
        "unmanaged or short-lived stock, for a commercial catch rate, or for a stock that was depleted long ago."
    )


def calibration_row(result: Calibrated | None) -> dict[str, Cell]:
    """For a batch's summary table."""
    if result is None:
        return {}
    row: dict[str, Cell] = {}
    for name, ratio in (("calibrated_b_bmsy", result.b_bmsy), ("calibrated_f_fmsy", result.f_fmsy)):
        row[name] = ratio.median
        for level, (low, high) in ratio.intervals.items():
            row |= {f"{name}_low_{level}": low, f"{name}_high_{level}": high}
    return row | {"calibrated_p_overfished": result.p_overfished, "calibrated_p_overfishing": result.p_overfishing}


def calibration_table(run: Run, result: Calibrated) -> Table:
    """Each ratio as the model has it, above the calibrated one."""
    levels, own = list(result.b_bmsy.intervals), run.estimates([float(level) for level in result.b_bmsy.intervals])
    rows: list[list[Cell]] = []
    for name, label, wider in (("b_bmsy", "B/Bmsy", result.b_bmsy), ("f_fmsy", "F/Fmsy", result.f_fmsy)):
        rows.append([f"{label}, this model", own[name].value, *(x for at in levels for x in own[name].limits(at))])
        rows.append([f"{label}, calibrated", wider.median, *(x for at in levels for x in wider.intervals[at])])
    return Table(["", "Median", *(f"{level}% {side}" for level in levels for side in ("low", "high"))], rows)


def calibration_section(run: Run) -> Section | None:
    """For summaries, reports and pages."""
    if (result := calibrated(run)) is None:
        return None
    lead = [] if result.status_unknown else [Paragraph(chances(result))]
    return Section(
        "What a full assessment would be likely to find", [*lead, calibration_table(run, result), explanation()]
    )
