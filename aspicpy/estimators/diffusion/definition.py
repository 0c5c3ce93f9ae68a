"""What the diffusion estimator declares about itself, and what it refuses."""

from aspicpy.estimators.diffusion.grid import check_grid, uneven
from aspicpy.estimators.diffusion.parameters import owner
from aspicpy.estimators.diffusion.priors import check_closures, check_priors
from aspicpy.estimators.diffusion.quantities import Quantities
from aspicpy.estimators.diffusion.streams import check_dates, left_out, streams
from aspicpy.estimators.parameters import Slot
from aspicpy.estimators.standalone import Standalone
from aspicpy.model.checks.settings import given_parameters
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Fault, listed
from aspicpy.model.fit import Fit
from aspicpy.model.limits import SMALLEST_SIGMA


class Diffusion(Standalone):
    wording = "diffusion estimator"
    source = "SPiCT (Pedersen and Berg 2017)"
    why_no_aicc = "its objective has priors in it, and counts the catches among the observations"
    losses = ("log", "likelihood")
    special_keys = ("sigma_f", "sigma_catch", "same_as", "year", "catch_weight", "regimes", "robust", "robust_catch")
    takes_latest = "always"
    takes_missing_catch = True
    has_default_priors = True
    discrete_by_default = False
    has_process_error = True
    has_own_intervals = True
    estimates_sigmas = True

    def check(self) -> None:
        assessment = self.assessment
        if self.discrete:
            problem = "the diffusion estimator works in continuous time."
            raise Fault(f"{problem} Remove this key; for yearly steps, set `fit.steps` to 1.", ("model", "time"))
        if assessment.parameter("phi").grid:
            problem = "the diffusion estimator estimates the shape."
            raise Fault(f"{problem} Give `bounds`, or use `profile --of phi`.", ("parameters", "phi", "grid"))
        for key, name, given in given_parameters(assessment):
            beside_cv = key[0] == "series" and given.fixed == 0 and assessment.series[int(key[1])].cv is not None
            if name.startswith("sigma") and given.fixed is not None and given.fixed < SMALLEST_SIGMA and not beside_cv:
                problem = f"the diffusion estimator needs a sigma of at least {SMALLEST_SIGMA:g}."
                raise Fault(f"{problem} For next to no error, fix it at 0.001.", (*key, "fixed"))
            if given.same_as is not None and key[0] != "series":
                raise Fault("only a series' q or sigma can be shared. Remove this key.", (*key, "same_as"))
        check_priors(assessment)

    def check_information(self) -> None:
        check_dates(self.assessment)
        catch, *others = streams(self.assessment)
        if not len(catch.data.time):
            raise Fault("no total catch is known, above zero and given any weight. Fill in the catches.")
        if not others:
            raise Fault(
                "there are no observations. Give a series an `index`, `effort` or `biomass` with a weight above 0."
            )
        for stream in others:
            j = stream.series or 0
            if stream.data.cv is None and self.assessment.series[owner(self.assessment, j, "sigma")].sigma.fixed == 0:
                raise Fault("that sigma is 0, and this series has no `cv`. Give it its own.", ("series", j, "sigma"))
            if (i := owner(self.assessment, j, "q")) != j and "effort" in (
                s.measure for s in others if s.series in (i, j)
            ):
                raise Fault("effort and an index cannot share a q. Remove `same_as`.", ("series", j, "q"))
        model = Quantities(self.assessment)
        check_grid(model.grid, model.streams)
        check_closures(model)
        count, estimated = sum(len(s.data.time) for s in model.streams), [s.name for s in model.slots if s.estimated]
        if count <= len(estimated):
            problem = f"too few observations: {count}, for {len(estimated)} estimated parameters"
            raise Fault(f"{problem} ({listed(estimated, 10)}). Add data or fix some parameters.")

    def slots(self) -> list[Slot]:
        return Quantities(self.assessment).slots

    def notices(self) -> list[Notice]:
        model, first = Quantities(self.assessment), self.assessment.parameter("b1_k")
        notices = [*left_out(self.assessment), *uneven(model.grid, model.streams)]
        if first.bounds:
            message = "The bounds on b1_k are not used: the diffusion estimator integrates over it. Give it a prior."
            notices.append(Notice("unused_setting", message))
        return notices

    def fit(self) -> Fit:
        from aspicpy.estimators.diffusion.fitting import fit

        return fit(self.assessment)
