"""From a result of any kind to its reports and figures."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from aspicpy.render.output import Output

#: By the result's class: the functions in this package that make its output and its figures. They are named, not
#: imported, so that a command loads only its own, and matplotlib only when figures are asked for.
KINDS = {
    "Fit": ("fit_output.fit_output", "plots.gallery.of_fit"),
    "Bootstrap": ("fit_output.bootstrap_output", "plots.gallery.of_bootstrap"),
    "Profiles": ("profile.profile_output", "plots.profile.profile_plots"),
    "Comparison": ("comparison.comparison_output", "plots.comparison.comparison_plots"),
    "Diagnostics": ("diagnostics.diagnostics_output", "plots.gallery.of_diagnostics"),
    "Projection": ("projection.projection_output", "plots.gallery.of_projection"),
    "Overview": ("html.report_output", "overview.overview_plots"),
    "Simulation": ("simulation.simulation_output", "plots.simulation.simulation_plots"),
    "Study": ("study.study_output", "plots.study.study_plots"),
    "Evaluation": ("evaluation.evaluation_output", "plots.simulation.evaluation_plots"),
    "Gain": ("interim.gain_output", "plots.interim.gain_plots"),
    "Update": ("interim.update_output", "plots.interim.update_plots"),
}


def output_of(result: object, plots: str | None = None) -> Output:
    """`plots` is the format of the figures, if any are wanted."""
    return with_plots(_function(result, 0)(result), result, plots)


def with_plots(output: Output, result: object, plots: str | None) -> Output:
    if not plots:
        return output
    from aspicpy.render.figures.style import plot_files

    figures = plot_files(_function(result, 1)(result), str(plots), output.status)
    return replace(output, files={**output.files, **figures})


def _function(result: object, which: int) -> Any:
    if (kind := type(result).__name__) not in KINDS:
        raise TypeError(f"expected a result of aspicpy, such as a Fit, but got {kind}")
    module, _, name = KINDS[kind][which].rpartition(".")
    return getattr(import_module(f"aspicpy.reports.{module}"), name)
