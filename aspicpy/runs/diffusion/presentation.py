"""What is a diffusion fit's own in reports, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.render.document import Paragraph, Section, Table, captioned
from aspicpy.render.json_result import fit_result
from aspicpy.runs.common.presentation import Curve, IndexFit, Presentation
from aspicpy.runs.common.run import History
from aspicpy.runs.diffusion import report
from aspicpy.runs.diffusion.run import DiffusionRun
from aspicpy.runs.fit.details import search_sections
from aspicpy.runs.fit.presentation import priors_in_words, yearly_path

if TYPE_CHECKING:
    from aspicpy.render.figures.style import Plot


class DiffusionPresentation(Presentation):
    basis = "diffusion"
    draws_name = "Draws"
    index_caption = (
        "The catch and each series against the model (left), and ln(observed/predicted) (right). The states follow the "
        "observations, so these residuals are smaller than the errors: tests use the one-step-ahead ones."
    )

    def __init__(self, run: DiffusionRun) -> None:
        self.run, self._fit = run, run.fit

    @property
    def fit(self) -> DiffusionFit:
        return self._fit

    @property
    def has_history(self) -> bool:
        """Not if no mode was found."""
        return bool(np.isfinite(self.fit.path.biomass).all())

    @property
    def basis_words(self) -> str:
        return "this fit and its standard errors"

    def result(self) -> dict[str, Any]:
        return fit_result(self.fit)

    def tables(self) -> Iterator[Table]:
        return report.diffusion_tables(self.fit)

    def index_fits(self) -> list[IndexFit]:
        """An observation over an interval is at its middle."""
        return [
            IndexFit(
                "Total catch" if each.series is None else each.name,
                each.measure,
                each.observed,
                History(each.time + each.duration / 2.0, each.predicted, {}),
                each.weight,
                each.p_outlier > 0.5,
            )
            for each in self.fit.observations
            if self.has_history and len(each.time)
        ]

    def priors(self) -> list[tuple[str, str]]:
        return priors_in_words(self.fit)

    def yearly(self, name: str) -> History | None:
        return yearly_path(self.fit, name) if name == "catch" else None

    def curve(self) -> Curve:
        """The deterministic one, whose peak is above the stochastic MSY."""
        return Curve(self.fit.estimates.k, self.fit.estimates.msy, self.fit.estimates.n)

    def history_plots(self) -> Iterator["Plot"]:
        from aspicpy.runs.diffusion.figures import season_plots

        return season_plots(self.fit)

    def appendix(self) -> Iterator[Section]:
        fit = self.fit
        search = (block for section in search_sections(fit) for block in captioned(section))
        reported: list[Paragraph | Table] = [report.status_table(fit), report.basis(fit), *report.regime_tables(fit)]
        yield Section("Estimates", [*reported, report.estimate_table(fit), *search])
        yield Section("Priors", [report.prior_table(fit)])
