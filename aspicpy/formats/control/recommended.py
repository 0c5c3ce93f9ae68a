"""The model for a file that chooses none, in `assess` and for a stock with ages. All else keeps ASPIC's defaults."""

from dataclasses import replace
from typing import Any

from aspicpy.formats.control.inputs import Input

#: Only a fit by least squares or likelihood takes these, so a file that gives one has chosen that model.
_OF_A_FIT = {
    "fit": ("estimator", "reweight"),
    "model": ("areas", "fished_area", "msy_covariates", "k_covariates"),
}


def recommended(given: Input, uncertainty: str = "posterior", conventions: str = "empirical") -> Input:
    """With the empirical posterior, unless the file chooses a model or conventions of its own."""
    values = given.document.values
    projection, posterior, fit = (values.get(name) or {} for name in ("projection", "posterior", "fit"))
    if not all(isinstance(section, dict) for section in (projection, posterior, fit)):
        return given  # for the reader to refuse
    uncertainty = projection.get("uncertainty") or ("bootstrap" if _chooses_a_fit(values) else uncertainty)
    if str(uncertainty).lower() != "posterior" or str(fit.get("estimator")).lower() == "diffusion":
        return given
    chosen = {
        "projection": {**projection, "uncertainty": "posterior"},
        "posterior": {**posterior, "conventions": posterior.get("conventions") or conventions},
    }
    return replace(given, document=replace(given.document, values={**values, **chosen}))


def _chooses_a_fit(values: dict[str, Any]) -> bool:
    """An ASPIC file does, unless it is given a posterior's settings. So does any key that a posterior refuses."""
    sections = {name: section if isinstance(section := values.get(name), dict) else {} for name in _OF_A_FIT}
    series = values.get("series") or []
    varying = (
        each.get("catchability")
        for each in (series if isinstance(series, list) else [series])
        if isinstance(each, dict)
    )
    return bool(
        (values.get("aspic") and not values.get("posterior"))
        or any(sections[name].get(key) for name, keys in _OF_A_FIT.items() for key in keys)
        or sections["fit"].get("condition_on") == "effort"
        or sections["fit"].get("loss") not in (None, "log", "likelihood")
        or any(each not in (None, "constant") for each in varying)
    )
