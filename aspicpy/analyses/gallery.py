"""Every figure of each kind of result."""

from aspicpy.analyses.diagnose.figures import hindcast_plots, influence_plots, normality_plots, retrospective_plots
from aspicpy.analyses.diagnose.result import Diagnostics
from aspicpy.analyses.fit.figures import history_plots, index_plots
from aspicpy.analyses.fit.status_figures import distribution_plots, kobe_plots, production_plots
from aspicpy.analyses.project.figures import PAST_YEARS, matrix_plots, projection_plots
from aspicpy.analyses.project.result import Projection
from aspicpy.model.fit import Fit
from aspicpy.model.trials import Bootstrap
from aspicpy.render.figures.style import Plot


def of_fit(fit: Fit, bootstrap: Bootstrap | None = None) -> list[Plot]:
    plots = [*index_plots(fit), *history_plots(fit, bootstrap), *kobe_plots(fit, bootstrap), *production_plots(fit)]
    return [*plots, *(distribution_plots(bootstrap) if bootstrap else ())]


def of_bootstrap(bootstrap: Bootstrap) -> list[Plot]:
    return of_fit(bootstrap.fit, bootstrap)


def of_diagnostics(found: Diagnostics) -> list[Plot]:
    kinds = (normality_plots, retrospective_plots, hindcast_plots, influence_plots)
    return [*index_plots(found.fit), *(plot for kind in kinds for plot in kind(found))]


def of_projection(found: Projection) -> list[Plot]:
    units = found.fit.assessment.units if found.fit else ""
    return [*projection_plots(found, units, found.past_years or PAST_YEARS), *matrix_plots(found)]
