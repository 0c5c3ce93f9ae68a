"""Every figure of each kind of result."""

from collections.abc import Iterable
from dataclasses import replace

from aspicpy.model.diagnostics import Diagnostics
from aspicpy.model.profiles import Profiles
from aspicpy.model.projections import Projection
from aspicpy.model.results import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.reports.output import Output
from aspicpy.reports.plots.diagnostics import hindcast_plots, influence_plots, normality_plots, retrospective_plots
from aspicpy.reports.plots.fit import history_plots, index_plots
from aspicpy.reports.plots.profile import profile_plots
from aspicpy.reports.plots.projection import PAST_YEARS, matrix_plots, projection_plots
from aspicpy.reports.plots.status import distribution_plots, kobe_plots, production_plots
from aspicpy.reports.plots.style import Plot, plot_files


def added(output: Output, plots: Iterable[Plot], file_format: str) -> Output:
    """The output, with these figures among its files."""
    return replace(output, files={**output.files, **plot_files(plots, str(file_format))})


def of_fit(fit: Fit, bootstrap: Bootstrap | None = None) -> list[Plot]:
    plots = [*index_plots(fit), *history_plots(fit, bootstrap), *kobe_plots(fit, bootstrap), *production_plots(fit)]
    return [*plots, *(distribution_plots(bootstrap) if bootstrap else ())]


def of_profiles(profiles: Profiles) -> list[Plot]:
    return list(profile_plots(profiles))


def of_diagnostics(found: Diagnostics) -> list[Plot]:
    kinds = (normality_plots, retrospective_plots, hindcast_plots, influence_plots)
    return [*index_plots(found.fit), *(plot for kind in kinds for plot in kind(found))]


def of_projection(found: Projection, units: str = "", past: int = PAST_YEARS) -> list[Plot]:
    """`past` is how many years of the fit to show before the projection."""
    return [*projection_plots(found, units, past), *matrix_plots(found)]
