"""The `settings` of a result, read back as a control file. They list defaults, which were never given."""

from dataclasses import replace

from aspicpy.formats.control.document import Document
from aspicpy.formats.control.entries import Control

#: Every result lists all of these under `fit`. The first release's filters ignored the last, and had no `tie_sigmas`.
_LISTED = {
    *("estimator", "condition_on", "loss", "b1_penalty", "search", "starts", "reweight", "max_f", "bounds_factor"),
    *("zero_catch_index", "missing_effort", "effort_jackknife", "extra_variance", "averaging_years", "sigma_ratio"),
}


def keeping_meaning(control: Control, document: Document) -> Control:
    """Such a list ties a filter's sigmas only if it says so, or the ratio is set anew."""
    fit, changed = control.fit, document.overridden
    if fit.tie_sigmas or ("fit", "tie_sigmas") in changed or not set(document.values.get("fit") or ()) >= _LISTED:
        return control
    if ("fit", "sigma_ratio") in changed:
        return replace(control, fit=replace(fit, tie_sigmas=None))
    if fit.sigma_ratio == 1:
        return replace(control, fit=replace(fit, sigma_ratio=None, tie_sigmas=None))
    return replace(control, fit=replace(fit, tie_sigmas=False))
