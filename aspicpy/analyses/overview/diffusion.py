"""The page of a diffusion fit, whose intervals come from its standard errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from aspicpy.analyses.diagnose import figures as diagnostic_plots
from aspicpy.analyses.diagnose import sections as diagnostics
from aspicpy.analyses.diagnose.diffusion_figures import one_step_plots
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.analyses.overview.fitted import FittedOverview
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.overview.page import captioned
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.fit import Status
from aspicpy.model.quadrants import share_text, shares_of
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.render.json_result import fit_result
from aspicpy.runs.diffusion import figures as diffusion_figures
from aspicpy.runs.diffusion import report as diffusion
from aspicpy.runs.fit import details


@dataclass(frozen=True, kw_only=True)
class DiffusionOverview(FittedOverview):
    basis: ClassVar[str] = "diffusion"

    estimated: DiffusionFit

    @property
    def fit(self) -> DiffusionFit:
        return self.estimated

    def _own_status(self) -> Status:
        return self.fit.status

    def _own_result(self) -> dict[str, Any]:
        return fit_result(self.fit)

    def _own_tables(self) -> Iterator[Table]:
        yield from diffusion.diffusion_tables(self.fit)
        yield from diagnostic_tables(self.diagnostics) if self.diagnostics else ()

    def _own_parts(self) -> Iterator[Part]:
        fit, found = self.fit, self.diagnostics
        optima = (block for section in details.search_sections(fit)[1:] for block in captioned(section))
        tables = diffusion.estimate_table(fit), diffusion.prior_table(fit)
        yield Part(Section("Estimates", [diffusion.status_table(fit), diffusion.basis(fit), *tables, *optima]))
        if not diffusion_figures.diffusion_figures(fit):
            return
        yield Part(Section("Fit to the data", []), list(diffusion_figures.observation_plots(fit)))
        if found:
            plots = [*one_step_plots(found), *diagnostic_plots.normality_plots(found)]
            yield Part(diagnostics.residual_section(found), plots)
        yield Part(Section("Trajectories", []), list(diffusion_figures.path_plots(fit)))
        yield Part(Section("Kobe plot and production curve", []), list(diffusion_figures.status_plots(fit)))
        yield from self._refits()

    def _standing(self) -> Iterator[Paragraph]:
        latest = self.fit.latest
        words = f"At {latest.time:.2f}, B/Bmsy is {latest.b_bmsy:.2f} and F/Fmsy is {latest.f_fmsy:.2f}."
        if draws := diffusion.latest_draws(self.fit):
            shares = shares_of(*draws)
            words += (
                f" By their standard errors, the chance is {share_text(shares['red'] + shares['yellow'])} that the "
                f"stock is overfished, and {share_text(shares['red'] + shares['orange'])} that there is overfishing."
            )
        yield Paragraph(words)
        yield Paragraph("The advice rests on this fit and its standard errors.")
