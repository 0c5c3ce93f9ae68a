"""Fish stock assessment with surplus-production models.

    >>> import aspicpy
    >>> result = aspicpy.fit("hake.yaml")
    >>> result.estimates.msy, result.status.suspect

The names in `__all__` are the supported API. They load on first use, so that the command line starts quickly.
"""

from typing import TYPE_CHECKING

from aspicpy.model.errors import InputError
from aspicpy.model.version import __version__

if TYPE_CHECKING:
    from aspicpy.api import (
        assess,
        bootstrap,
        bridge,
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
    from aspicpy.model.fit import Fit
    from aspicpy.model.trials import Bootstrap
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'aspicpy' has no attribute {name!r}")
        from aspicpy import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Assessment",
    "Bootstrap",
    "Fit",
    "InputError",
    "Posterior",
    "__version__",
    "assess",
    "bootstrap",
    "bridge",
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
