"""`profile`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from aspicpy.cli.options import PLOTTING, File, Options, comma_items, with_options
from aspicpy.cli.steps import analyse
from aspicpy.model.errors import InputError

if TYPE_CHECKING:
    from aspicpy.model.assessment import Assessment


Of = Annotated[
    str, Option("--of", metavar="NAME,...", help="Quantities, such as msy, k, fmsy, b_bmsy, f_fmsy, q or effort_msy.")
]


Levels = Annotated[str, Option("--levels", metavar="P,...", help="Confidence levels, in per cent.")]


@with_options(*PLOTTING)
def profile(options: Options, file: File = None, of: Of = "msy", levels: Levels = "80,95") -> None:
    """Give likelihood intervals, and for two quantities their joint region.

    Writes NAME.profile.txt and NAME.profile.json. A side on which the data set no limit is reported as open.
    """
    try:
        per_cents = [float(level) for level in comma_items(levels)]
    except ValueError:
        raise InputError(f"--levels is {levels!r}. Give per cents with commas between, as in 80,95.") from None

    def work(assessment: "Assessment") -> object:
        from aspicpy.analyses.profile.compute import profile
        from aspicpy.estimators import fit

        return profile(fit(assessment), comma_items(of), per_cents)

    analyse(file, options, work)
