"""Fish stock assessment with surplus-production models.

    >>> import aspicpy
    >>> aspicpy.posterior("hake.csv").summary()

The names in `__all__` are the supported API. They load on first use, so that the command line starts quickly.
"""

from typing import TYPE_CHECKING

from aspicpy.model.errors import InputError
from aspicpy.model.version import __version__

if TYPE_CHECKING:
    from aspicpy.analyses.age_gain.result import AgeGain
    from aspicpy.analyses.assess.compute import Assessed
    from aspicpy.analyses.bridge.compute import Bridge
    from aspicpy.analyses.compare.result import Comparison
    from aspicpy.analyses.ensemble.result import Ensemble
    from aspicpy.analyses.evaluate.result import Evaluation
    from aspicpy.analyses.gain.result import Gain
    from aspicpy.analyses.grid.compute import Grid
    from aspicpy.analyses.overview.page import Overview
    from aspicpy.analyses.profile.result import Profiles
    from aspicpy.analyses.project.result import Projection
    from aspicpy.analyses.simulate.result import Simulation
    from aspicpy.analyses.stocks.compute import Stocks
    from aspicpy.analyses.study.result import Study
    from aspicpy.analyses.update.result import Update
    from aspicpy.api import (
        assess,
        bootstrap,
        bridge,
        calibrated,
        compare,
        diagnose,
        ensemble,
        evaluate,
        fit,
        gain,
        posterior,
        profile,
        project,
        read,
        report,
        simulate,
        study,
        to_dict,
        update,
        write,
    )
    from aspicpy.estimators.posterior.result import Posterior
    from aspicpy.model.assessment import Assessment
    from aspicpy.model.diffusion_fit import DiffusionFit
    from aspicpy.model.fit import Fit
    from aspicpy.model.result import Result
    from aspicpy.model.trials import Bootstrap
    from aspicpy.runs.common.calibration import Calibrated
    from aspicpy.runs.common.findings import Diagnostics
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'aspicpy' has no attribute {name!r}")
        from aspicpy import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AgeGain",
    "Assessed",
    "Assessment",
    "Bootstrap",
    "Bridge",
    "Calibrated",
    "Comparison",
    "Diagnostics",
    "DiffusionFit",
    "Ensemble",
    "Evaluation",
    "Fit",
    "Gain",
    "Grid",
    "InputError",
    "Overview",
    "Posterior",
    "Profiles",
    "Projection",
    "Result",
    "Simulation",
    "Stocks",
    "Study",
    "Update",
    "__version__",
    "assess",
    "bootstrap",
    "bridge",
    "calibrated",
    "compare",
    "diagnose",
    "ensemble",
    "evaluate",
    "fit",
    "gain",
    "posterior",
    "profile",
    "project",
    "read",
    "report",
    "simulate",
    "study",
    "to_dict",
    "update",
    "write",
]
