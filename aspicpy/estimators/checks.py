"""Whether an assessment can be fitted, whichever file or code it came from."""

from aspicpy.estimators.definition import check_estimator, check_information
from aspicpy.model.assessment import Assessment
from aspicpy.model.checks.data import check_data
from aspicpy.model.checks.fault import Fault
from aspicpy.model.checks.settings import check_parameters, check_prior_support, check_ranges


def check(assessment: Assessment) -> None:
    """Raise a `Fault`, which is an `InputError`, for the first thing wrong."""
    try:
        check_ranges(assessment)
        check_parameters(assessment)
        check_estimator(assessment)
        check_data(assessment)
        # These two derive starts and bounds from the data, so they need all of the above to hold.
        check_information(assessment)
        check_prior_support(assessment)
    except Fault as fault:
        raise Fault(fault.problem, fault.key, fault.year, assessment.source.name) from None
