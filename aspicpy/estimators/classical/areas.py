"""The observation-error estimator for a stock in two areas (Prager 1992): limited mixing, or a fished area."""

import math
from collections.abc import Iterator

import numpy as np

from aspicpy.estimators.classical.observation import ObservationError
from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Score
from aspicpy.estimators.classical.search.optima import DESCENT_STEPS, refit
from aspicpy.estimators.classical.search.optimizer import run, standard_errors
from aspicpy.estimators.classical.search.starts import spread_starts
from aspicpy.kernels import problem as at
from aspicpy.model.advice import set_option
from aspicpy.model.areas import MOST_MIXING, area_catches, area_names, area_positions
from aspicpy.model.assessment import Array
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, listed, shown
from aspicpy.model.likelihood import Z_95

# The shared search starts from one mixing rate and one share. These pairs are tried too; None keeps the usual share.
_OTHER_STARTS = ((0.01, None), (5.0, None), (0.05, 0.25), (0.05, 0.75), (1.0, 0.25), (1.0, 0.75))
_HELD = 1e-3  # a parameter is held within this much on the log scale, which leaves room for its derivative
_ROUGH, _HOPELESS_RISE = 1e-3, 8.0  # in log likelihood
# A share is in doubt past this standard error; or past this rate, at which the areas mix within one step of the year.
_VAGUE_SHARE, _FAST_MIXING = 0.1, 12.0
_ON_EFFORT = set_option("fit.condition_on", "effort")


class TwoAreas(ObservationError):
    special_keys = ("areas", "fished_area")

    def score(self) -> Score:
        from aspicpy.kernels.objectives.areas import score_areas

        return score_areas

    def check(self) -> None:
        super().check()
        if self.discrete:
            raise Fault("fish move between areas in continuous time. Remove this key.", ("model", "time"))
        for j, series in enumerate(self.assessment.series):
            if series.catchability.form == "density":
                problem = "catchability cannot depend on density as well as on area. Choose another form."
                raise Fault(problem, ("series", j, "catchability"))

    def prepare(self, layout: Layout) -> set[str]:
        assessment, problem = self.assessment, layout.problem
        settings, column = problem.settings[0], assessment.model.fished_area
        settings["areas"], settings["fished_area"] = layout.names["mixing"], column is not None
        settings["by_second_share"] = any(s.name == f"share.{area_names(assessment.model)[1]}" for s in layout.slots)
        problem.series["area"] = area_positions(assessment)
        problem.years["area_catch"][:-1] = area_catches(assessment).T
        if column is not None:
            problem.series["sees_density"] = [series.biomass is None for series in assessment.series]
            problem.years["share"] = np.pad(assessment.covariates[column], (0, 1), "edge")
        return super().prepare(layout)

    def own_starts(self, layout: Layout) -> Array:
        starts, tried = [super().own_starts(layout)], {layout.start.tobytes()}
        for mixing, share in _OTHER_STARTS:
            other = layout.copy()
            other.start = layout.start.copy()
            for slot in layout.free:
                if value := {"mixing": mixing, "share": share}.get(slot.name.partition(".")[0]):
                    other.start[layout.names[slot.name]] = np.clip(value, *slot.bounds)
            if other.start.tobytes() not in tried:
                tried.add(other.start.tobytes())
                starts.append(spread_starts(other, max(1, self.assessment.fit.starts // 6)))
        return np.vstack(starts)

    def notices(self, layout: Layout, point: Array) -> list[Notice]:
        notices = [*super().notices(layout, point), *_mixing_notices(layout, point), *_share_notices(layout, point)]
        fisheries = [s.is_fishery and s.timing is None for s in self.assessment.series if s.catch is not None]
        if not point[at.CONVERGED] and layout.pinnable and all(fisheries):
            message = (
                "Areas that are fished hard for years are unstable under given catches, which can stall the search."
            )
            notices.append(Notice("unstable_areas", f"{message} Under given effort they are not: {_ON_EFFORT}"))
        absolute = [shown(series.name) for series in self.assessment.series if series.biomass is not None]
        if absolute and self.assessment.model.fished_area:
            message = f"The absolute biomass of {listed(absolute)} is taken to be that of the fished area alone."
            notices.append(
                Notice("fished_biomass", f"{message} If it covers the whole range, this model does not suit.")
            )
        return notices


def _mixing_notices(layout: Layout, point: Array) -> Iterator[Notice]:
    """The rate is determined if its 95% likelihood interval reaches neither of its bounds."""
    which = next((i for i, slot in enumerate(layout.free) if slot.name == "mixing"), None)
    if which is None or point[at.SCORE] >= at.INFEASIBLE:
        return
    ends = {bound: _held(layout, point, which, side) for side, bound in enumerate(layout.free[which].bounds)}
    rivals = {bound: end for bound, end in ends.items() if end[at.SCORE] < point[at.SCORE] + Z_95**2 / 2.0}
    if not rivals:
        return
    fits = " and ".join(
        f"{_rate_in_words(bound)} (MSY {end[at.MSY]:.5g}, B/Bmsy {end[at.B_BMSY]:.2f}, F/Fmsy {end[at.F_FMSY]:.2f})"
        for bound, end in rivals.items()
    )
    limit = "do not determine" if len(rivals) == 2 else f"set no {'lower' if min(ends) in rivals else 'upper'} limit on"
    message = f"The data {limit} the mixing rate: at the 95% level they also allow {fits}."
    farthest = max(rivals, key=lambda bound: abs(math.log1p(bound) - math.log1p(point[layout.names["mixing"]])))
    if math.isclose(farthest, point[layout.names["mixing"]], rel_tol=0.1, abs_tol=0.01):  # it is the estimate itself
        farthest = 1.0 if farthest > 1.0 else 0.1
    step = "Give the rate a prior, or compare runs at the rates that you find plausible"
    yield Notice("mixing_undetermined", f"{message} {step}: {set_option('parameters.mixing.fixed', farthest)}")


def _share_notices(layout: Layout, point: Array) -> Iterator[Notice]:
    """Under fast mixing the areas have one density, and a share cannot be told from its series' q."""
    for slot, free in zip(layout.free, layout.problem.free, strict=True):
        if slot.name.startswith("share.") and point[at.SCORE] < at.INFEASIBLE:
            error = standard_errors(layout.copy(), point).get(slot.name, 0.0) * free["unit"]
            if error > _VAGUE_SHARE or point[layout.names["mixing"]] > _FAST_MIXING:
                yield Notice(
                    "share_undetermined",
                    f"The data say little about {slot.name}, and so about each area's biomass and F. Fix it from the "
                    f"areas' habitat or a survey, with parameters.{slot.name}.fixed; or give it a prior.",
                )


def _rate_in_words(rate: float) -> str:
    return "no mixing" if rate == 0.0 else "full mixing" if rate >= MOST_MIXING else f"a rate of {rate:g}"


def _held(layout: Layout, point: Array, which: int, upper: int) -> Array:
    """The best fit that `point` leads to as a free parameter is taken, by stages, to its lower or upper bound.

    It stops short where the fit has become hopeless.
    """
    held, hopeless = layout.copy(), point[at.SCORE] + _HOPELESS_RISE
    free = held.problem.free[which]
    here, end = math.log(point[free["index"]]), free["upper"] - _HELD if upper else free["lower"]
    stages = here + (1.0 if upper else -1.0) * np.array([0.7, 2.0, np.inf])
    for position in np.clip(stages, min(here, end), max(here, end)):
        free["lower"], free["upper"] = position, position + _HELD
        # From the same level of the stock, since the same MSY might not bear the catches.
        point = run(held, point, DESCENT_STEPS, tolerance=_ROUGH, from_level=held.pinnable)[0]
        if point[at.SCORE] >= at.INFEASIBLE:
            point = refit(held, point)[0]
        if point[at.SCORE] > hopeless:
            break
    return point


ESTIMATOR = TwoAreas
