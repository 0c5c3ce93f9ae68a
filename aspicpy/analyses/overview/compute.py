"""The analyses that the page adds to a bootstrap and its diagnostics."""

from dataclasses import replace

from aspicpy.analyses.overview.sections import Overview
from aspicpy.analyses.profile.compute import profile
from aspicpy.analyses.project.basis import can_project
from aspicpy.analyses.project.compute import project
from aspicpy.model.errors import InputError, Notice

PROFILED = ("msy", "fmsy", "b_bmsy", "f_fmsy")


def with_advice(overview: Overview) -> Overview:
    """With the projections and the usual profiles, or a notice of why one is missing."""
    bootstrap, fit = overview.bootstrap, overview.bootstrap.fit
    if not can_project(bootstrap):
        notice = Notice(
            "left_out", "Profiles and projections are left out, because the fit failed. Follow its warnings."
        )
        return replace(overview, notices=(notice,))
    overview = replace(overview, projection=project(bootstrap))
    fixed = {parameter.name for parameter in fit.parameters if not parameter.estimated}
    if "msy" in fixed and fixed & {"k", "r"} and "phi" in fixed:
        fixed.add("fmsy")
    names = [name for name in PROFILED if name not in fixed and getattr(fit.estimates, name) > 0]
    try:
        return replace(overview, profiles=profile(fit, names, fit.assessment.bootstrap.levels, joint=False))
    except InputError as error:
        return replace(overview, notices=(Notice("left_out", f"Profiles are left out: {error}"),))
