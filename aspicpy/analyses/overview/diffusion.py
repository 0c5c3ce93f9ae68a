"""The page of a diffusion fit, whose intervals come from its standard errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from aspicpy.analyses.diagnose import figures as diagnostic_plots
from aspicpy.analyses.diagnose import report as diagnostics
from aspicpy.analyses.diagnose.diffusion_figures import one_step_plots
from aspicpy.analyses.diagnose.result import Diagnostics
from aspicpy.analyses.fit import details, diffusion, diffusion_figures
from aspicpy.analyses.fit.quadrants import share_text, shares_of
from aspicpy.analyses.overview.sections import Page, Part, captioned
from aspicpy.analyses.profile.result import Profiles
from aspicpy.analyses.project.result import Projection
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Status
from aspicpy.render.document import Section, Table


@dataclass(frozen=True)
class DiffusionOverview(Page):
    estimated: DiffusionFit
    diagnostics: Diagnostics | None = None
    projection: Projection | None = None
    profiles: Profiles | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def fit(self) -> DiffusionFit:
        return self.estimated

    def _own(self) -> tuple[Status, dict[str, Any]]:
        return self.fit.status, {}

    def _own_tables(self) -> Iterator[Table]:
        return diffusion.diffusion_tables(self.fit)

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

    def _standing(self) -> str:
        latest = self.fit.latest
        words = f"At {latest.time:.2f}, B/Bmsy is {latest.b_bmsy:.2f} and F/Fmsy is {latest.f_fmsy:.2f}."
        if draws := diffusion.latest_draws(self.fit):
            shares = shares_of(*draws)
            words += (
                f" By their standard errors, the chance is {share_text(shares['red'] + shares['yellow'])} that the "
                f"stock is overfished, and {share_text(shares['red'] + shares['orange'])} that there is overfishing."
            )
        return words
