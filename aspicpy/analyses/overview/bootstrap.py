"""The page of a fit whose advice rests on its bootstrap."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from aspicpy.analyses.diagnose.figures import normality_plots
from aspicpy.analyses.diagnose.sections import residual_section
from aspicpy.analyses.diagnose.tables import diagnostic_tables
from aspicpy.analyses.overview import beside
from aspicpy.analyses.overview.fitted import FittedOverview
from aspicpy.analyses.overview.html import Part
from aspicpy.analyses.overview.page import captioned
from aspicpy.model.fit import Fit, Status
from aspicpy.model.quadrants import QUADRANTS, quadrant_shares, share_text
from aspicpy.model.reference import stock_status
from aspicpy.model.trials import Bootstrap
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.render.json_result import fit_result
from aspicpy.runs.fit import details
from aspicpy.runs.fit.bootstrap.figures import distribution_plots
from aspicpy.runs.fit.bootstrap.tables import bootstrap_tables
from aspicpy.runs.fit.figures import history_plots, index_plots
from aspicpy.runs.fit.status_figures import kobe_plots, production_plots
from aspicpy.runs.fit.summary import fit_summary, headline
from aspicpy.runs.posterior.tables import posterior_tables


@dataclass(frozen=True, kw_only=True)
class BootstrapOverview(FittedOverview):
    basis: ClassVar[str] = "bootstrap"

    bootstrap: Bootstrap = field()
    why_alone: str = ""  # why no posterior is shown beside it

    @property
    def fit(self) -> Fit:
        return self.bootstrap.fit

    def _own_status(self) -> Status:
        return self.bootstrap.status

    def _own_result(self) -> dict[str, Any]:
        other = {"posterior": self.posterior, "posterior_status": self.posterior.status} if self.posterior else {}
        return fit_result(self.fit, bootstrap=self.bootstrap, **other)

    def _own_tables(self) -> Iterator[Table]:
        yield from bootstrap_tables(self.bootstrap)
        yield from diagnostic_tables(self.diagnostics) if self.diagnostics else ()
        yield from posterior_tables(self.posterior) if self.posterior else ()

    def _own_parts(self) -> Iterator[Part]:
        bootstrap, fit, found = self.bootstrap, self.fit, self.diagnostics
        yield Part(Section("Estimates", list(self._estimates())))
        yield beside.part(self.basis, self.posterior, bootstrap, self.why_alone)
        yield Part(Section("Fit to the indices", []), list(index_plots(fit)))
        if found:
            yield Part(residual_section(found), list(normality_plots(found)))
        yield Part(Section("Trajectories", []), list(history_plots(fit, bootstrap)))
        yield Part(Section("Kobe plot", []), list(kobe_plots(fit, bootstrap)))
        yield Part(Section("Production curve", []), list(production_plots(fit)))
        yield Part(Section("Bootstrap distributions", []), list(distribution_plots(bootstrap)))
        yield from self._refits()

    def _standing(self) -> Iterator[Paragraph]:
        bootstrap, last, found = self.bootstrap, int(self.assessment.years[-1]), self.fit.estimates
        words = f"B/Bmsy is {found.b_bmsy:.2f} at the start of {last + 1}, and F/Fmsy is {found.f_fmsy:.2f} in {last}."
        if bootstrap.trials > 1 and bootstrap.stocks:
            shares = quadrant_shares(bootstrap)
            overfished = sum(share for colour, share in shares.items() if not QUADRANTS[colour][0])
            overfishing = sum(share for colour, share in shares.items() if QUADRANTS[colour][1])
            words += (
                f" Of {bootstrap.trials:,} bootstrap trials, {share_text(overfished)} are overfished, "
                f"{share_text(overfishing)} have overfishing, and {share_text(shares['green'])} have neither."
            )
        if "unknown" not in stock_status(found.b_bmsy, found.f_fmsy):
            yield Paragraph(words)
        yield beside.in_brief(self.basis, self.posterior, bootstrap)

    def _estimates(self) -> Iterator[Paragraph | Table]:
        fit = self.fit
        said = (headline(fit, self.bootstrap.status), Paragraph(self.model))
        yield from (block for block in fit_summary(fit, self.bootstrap).sections[0].blocks if block not in said)
        for section in details.estimate_sections(fit):
            if section.heading in ("Optima found", "Priors"):
                yield from captioned(section)
