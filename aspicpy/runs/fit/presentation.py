"""What is a classical fit's own in reports, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from aspicpy.model.assessment import Array, Assessment
from aspicpy.model.faults import Fault
from aspicpy.model.fit import Fit
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph, Section, Table, captioned
from aspicpy.render.json_result import fit_result, plain
from aspicpy.runs import model_for
from aspicpy.runs.common.presentation import IndexFit, Presentation, measure_of
from aspicpy.runs.common.run import History, Run
from aspicpy.runs.fit import details
from aspicpy.runs.fit.bootstrap.tables import bootstrap_tables
from aspicpy.runs.fit.run import FitRun
from aspicpy.runs.fit.summary import fit_summary
from aspicpy.runs.fit.tables import fit_tables

if TYPE_CHECKING:
    from aspicpy.render.figures.style import Plot

#: With more years times series than this, a posterior would take far longer than the rest of a bootstrap's page.
LARGEST_BESIDE = 3000


def yearly_path(fit: Fit, name: str) -> History | None:
    if (path := fit.trajectory) and np.isfinite(values := getattr(path, name)[:-1]).any():
        return History(path.year[:-1], values, {})
    return None


def priors_in_words(fit: Fit) -> list[tuple[str, str]]:
    return [(details.quantity_label(fit.assessment, p.name), details.describe_prior(p.prior)) for p in fit.priors]


class FitPresentation(Presentation):
    basis = "bootstrap"
    draws_name = "Bootstrap trials"
    index_caption = "Each series against the model (left), and its residuals, ln(observed/predicted) (right)."
    other = ("posterior", "posterior")

    def __init__(self, run: FitRun) -> None:
        self.run, self.bootstrap, self._fit = run, run.bootstrap, run.fit

    @property
    def fit(self) -> Fit:
        return self._fit

    @property
    def has_history(self) -> bool:
        return self.yearly("catch") is not None

    @property
    def can_project(self) -> bool:
        from aspicpy.runs.fit.futures import can_project

        return self.bootstrap is None or can_project(self.bootstrap)

    def result(self) -> dict[str, Any]:
        return fit_result(
            self.fit, **({"status": self.run.status, "bootstrap": self.bootstrap} if self.bootstrap else {})
        )

    def certainty(self) -> Iterator[Paragraph]:
        for chances in super().certainty():
            yield chances
            yield Paragraph("These suppose that the fitted model is right, so for a real stock they are too sure.")

    def result_beside(self) -> dict[str, Any]:
        return dict(plain(self.fit) | plain({"bootstrap": self.bootstrap, "bootstrap_status": self.run.status}))

    def tables(self) -> Iterator[Table]:
        return bootstrap_tables(self.bootstrap) if self.bootstrap else fit_tables(self.fit)

    def index_fits(self) -> list[IndexFit]:
        years, assessment = self.fit.series_years, self.run.assessment
        return [
            IndexFit(
                each.name, measure_of(assessment, j), each.observed, History(years, each.predicted, {}), each.weight
            )
            for j, each in enumerate(self.fit.series)
            if np.isfinite(each.observed).any()
        ]

    def priors(self) -> list[tuple[str, str]]:
        return priors_in_words(self.fit)

    def yearly(self, name: str) -> History | None:
        return yearly_path(self.fit, name)

    def conditional_limits(self, name: str) -> Array | None:
        path = self.fit.trajectory
        if path is None or name == "f_fmsy" or not np.isfinite(path.biomass_low).any():
            return None
        scale = getattr(path, name) / path.biomass
        return np.column_stack([scale * path.biomass_low, scale * path.biomass_high])

    def history_plots(self) -> Iterator["Plot"]:
        from aspicpy.runs.fit.figures import area_plots, biomass_plots

        yield from (*area_plots(self.fit, self.bootstrap), *biomass_plots(self.fit))

    def appendix(self) -> Iterator[Section]:
        from aspicpy.runs.fit.bootstrap.figures import distribution_plots

        summary = (block for section in fit_summary(self.fit, self.bootstrap).sections for block in section.blocks)
        blocks: list[Paragraph | Table] = [block for block in summary if getattr(block, "tone", "") != "headline"]
        for section in details.estimate_sections(self.fit):
            if section.heading in ("Starts and bounds", "Optima found", "Priors"):
                blocks += captioned(section)
        yield Section("Estimates", blocks)
        if self.bootstrap:
            yield Section("Bootstrap distributions", plots=list(distribution_plots(self.bootstrap)))

    def run_other(self, assessment: Assessment, jobs: int | None, progress: Progress | None) -> Run:
        if len(assessment.years) * len(assessment.series) > LARGEST_BESIDE:
            raise Fault("it would take minutes, with this many years and series. Run `aspicpy posterior` for one.")
        return model_for(assessment, "posterior").of(assessment, jobs, progress)
