"""An assessment as a YAML control file or an ASPIC input file that gives the same fit."""

import math
from typing import Literal

from aspicpy.formats import settings
from aspicpy.formats.aspic.bounds import with_aspic_bounds
from aspicpy.formats.aspic.inexpressible import refuse_inexpressible
from aspicpy.formats.aspic.writing import aspic5_text, aspic7_text
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.model.assessment import Assessment

#: Relative. Two searches that find the same optimum agree far more closely than this.
_SAME_FIT = 1e-3


def convert(assessment: Assessment, to: Literal["yaml", "aspic5", "aspic7"]) -> str:
    """The text of the file, with the data in it. Whatever the target cannot express is refused by name."""
    if to == "yaml":
        return yaml_text(settings(assessment, data=True, defaults=False))
    version: Literal[5, 7] = 5 if to == "aspic5" else 7
    refuse_inexpressible(assessment, version)
    bounded, lost = with_aspic_bounds(assessment, version)
    if lost and not _same_fit(assessment, bounded):
        problem = f"ASPIC {version} has no place for {', '.join(lost)}, and the fit changes without them."
        raise assessment.error(f"{problem} Convert to YAML, or change them with --set.")
    return aspic5_text(bounded) if version == 5 else aspic7_text(bounded)


def _same_fit(original: Assessment, converted: Assessment) -> bool:
    """Bounds matter only where they bind, and only fitting can tell."""
    from aspicpy.estimators import fit

    before, after = (fit(assessment).estimates for assessment in (original, converted))
    return all(
        math.isclose(getattr(before, n), getattr(after, n), rel_tol=_SAME_FIT) for n in ("msy", "k", "b1_k", "phi")
    )
