"""What a full assessment would be likely to find, given what a production model found.

    ln(full assessment's ratio) = ln(a draw of the model's ratio) + shift + error

for B/Bmsy and F/Fmsy. The errors stand for those in the reference points, so a draw keeps its own through time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.evidence import line_to_paste, unknown_status
from aspicpy.model.fit import NOT_IN_JSON
from aspicpy.model.intervals import level_name
from aspicpy.model.quadrants import share_text
from aspicpy.model.reference import not_overfished, not_overfishing
from aspicpy.model.trials import Intervals
from aspicpy.render.document import Cell, Paragraph, Section, Table
from aspicpy.runs.common.run import Run

#: The models that have been measured against full assessments, by `Run.name`.
MEASURED = ("posterior", "diffusion")
#: A run's draws are repeated, each time with other errors, until there are this many.
_DRAWS = 20_000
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
    draws: tuple[Array, Array] = field(repr=False, metadata=NOT_IN_JSON)  # of B/Bmsy and F/Fmsy together


def factors(run: Run, count: int) -> tuple[Array, Array] | None:
    """What `count` draws' B/Bmsy and F/Fmsy are multiplied by, in every year, to become calibrated ones.

    They are seeded, and independent of the draws. None for a model that has not been measured.
    """
    if run.name not in MEASURED:
        return None
    generator = np.random.default_rng([run.assessment.seed, _STREAM])
    b, f = generator.standard_normal((2, count))
    return np.exp(0.55 * b), np.exp(0.1 + 0.75 * (-0.5 * b + 0.75**0.5 * f))


def calibrated(run: Run, levels: Sequence[float] | None = None) -> Calibrated | None:
    """None for a model that has not been measured, or a run with no uncertainty."""
    own = run.status_draws() if run.name in MEASURED else None
    if own is None:
        return None
    count = -(-_DRAWS // len(own[0])) * len(own[0])
    b_bmsy, f_fmsy = (np.resize(ratio, count) * by for ratio, by in zip(own, factors(run, count) or (), strict=True))
    unknown = unknown_status(run.assessment) is not None
    return Calibrated(
        _summarized(b_bmsy, levels or run.levels),
        _summarized(f_fmsy, levels or run.levels),
        p_overfished=float(1.0 - not_overfished(b_bmsy).mean()),
        p_overfishing=float(1.0 - not_overfishing(f_fmsy).mean()),
        status_unknown=unknown,
        line_to_paste=line_to_paste(run.assessment) if unknown else None,
        draws=(b_bmsy, f_fmsy),
    )


def _summarized(draws: Array, levels: Sequence[float]) -> CalibratedRatio:
    ends = np.quantile(draws, [(0.5 - level / 200, 0.5 + level / 200) for level in levels]).tolist()
    intervals = {level_name(level): (low, high) for level, (low, high) in zip(levels, ends, strict=True)}
    return CalibratedRatio(float(np.median(draws)), intervals)


def unknown_headline(run: Run) -> Paragraph | None:
    """What a run with thin data leads with, in place of its status."""
    notice = unknown_status(run.assessment)
    return Paragraph(notice.message, "headline") if notice else None


def chances(result: Calibrated) -> str:
    """A sentence to follow the model's own probabilities."""
    overfished, overfishing = (share_text(min(max(p, 0.02), 0.98)) for p in (result.p_overfished, result.p_overfishing))
    return (
        f"The chance that a full assessment would find it overfished is about {overfished}, "
        f"and of overfishing about {overfishing}."
    )


def explanation() -> Paragraph:
    return Paragraph(
        "The model's own interval holds only if the stock behaves as the model does, and real stocks often do not. "
        "The calibrated one adds how far this model was from the full assessments of 213 real stocks."
    )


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
    return Section("What a full assessment would be likely to find", [calibration_table(run, result), explanation()])
