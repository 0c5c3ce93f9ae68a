"""What makes an assessment fit to be fitted, whatever it was read from."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from aspicpy.estimators.checks import check
from aspicpy.formats import from_mapping
from aspicpy.model.errors import InputError

DATA = {
    "year": list(range(2001, 2013)),
    "catch": [5, 9, 7] * 4,
    "cpue": [3, 2, 2.5, 1] * 3,
    "effort": [2, 4, 3] * 4,
    "sparse": [1, None] * 6,
    "two": [1, 2] + [None] * 10,
    "flat": [1] * 12,
    "zero": [0] * 12,
}


def build(overrides):
    document = {"data": DATA, "series": [{"catch": "catch", "index": "cpue"}]}
    return from_mapping(document, overrides.split())


REFUSED = {
    "series.0.catch=zero": "no catch above zero",
    "series.0.index=null": "a catch but no abundance index",
    "series.0.weight=0": "no observations",
    "series.0.weight=-1": "0 or more",
    "series.0.effort=effort": "not index and effort",
    "series.1.effort=effort": "without its catch",
    "series.1.name=x": "has no data",
    "series.0.timing=6": "fraction from 0 to 1",
    "series.0.cv=sparse": "2002: the cv is missing",
    "series.0.weight=sparse": "2002: the annual weight is missing",
    "data.catch.0=1e40": "from 1e-30 to 1e.30",
    "series.1.biomass=cpue series.1.q.start=1": "q = 1",
    "series.1.biomass=cpue series.1.catchability=trend": "q = 1",
    "series.0.catchability.blocks=2001": "rising years from 2002 to 2012",
    "series.0.catchability.blocks=[2008,2005]": "rising years",
    "series.0.catchability.blocks=2012 series.0.index=sparse": "2012-2012 has no observation",
    "model.k_covariates=flat": "same in every year",
    "model.k_covariates=sparse": "column sparse, 2002.*every year",
    "parameters.k.bounds=[9,1]": "9 is not below 1",
    "parameters.k.bounds=[0,1]": "above 0",
    "parameters.k.start=50 parameters.r.fixed=1": "only one of k, fmsy and r",
    "parameters.k.start=50 parameters.k.fixed=1": "contradict",
    "parameters.bmsy.start=1": "only a `prior`",
    "parameters.k.grid=[1,5,1]": "only phi takes a grid",
    "parameters.phi.start=0.4": "model.shape=generalized",
    "model.shape=generalized parameters.phi.fixed=40": "below 1",
    "model.shape=generalized parameters.phi.grid=[0.3,0.6,0]": "the step is 0",
    "parameters.r.prior.normal.mean=1 parameters.r.prior.normal.sd=0": "normal.sd: 0 is out of range",
    "parameters.r.prior.uniform.low=2 parameters.r.prior.uniform.high=1": "must rise",
    "parameters.msy.prior.uniform.low=1e6 parameters.msy.prior.uniform.high=2e6": "the prior allows",
    "bootstrap.trials=100001": "limit of 100,000",
    "bootstrap.levels=0.95": "a percentage",
    "projection.years=2 projection.scenarios.0.catch=[1,2,3]": "3 values for the 2 years",
    "projection.scenarios.0.rule.limit=0.9": "above its trigger",
    "fit.condition_on=effort series.1.catch=flat": "each catch needs its `effort`",
    "fit.condition_on=effort series.0.timing=start": "series.0.timing=average",
    "fit.estimator=kalman fit.condition_on=effort": "only the observation estimator can be conditioned",
    "fit.estimator=total_error fit.loss=likelihood": "can use the likelihood loss",
    "fit.estimator=process fit.reweight=true": "can reweight",
    "fit.estimator=state_space series.0.catchability=trend": "can let catchability vary",
    "fit.reweight=true fit.loss=absolute": "sums of squares",
    "fit.reweight=true series.1.index=two": "needs 3 observations",
    "fit.estimator=process series.1.index=sparse": "one relative index",
    "fit.estimator=process model.time=continuous": "`discrete`",
    "fit.estimator=process series.0.index=sparse": "no pairs",
    "fit.estimator=equilibrium fit.averaging_years=11": "once effort is averaged: 2, for 2",
    "fit.estimator=equilibrium parameters.r.prior.beta.a=1 parameters.r.prior.beta.b=1": "no likelihood",
    "parameters.sigma_process.fixed=0.1": "`kalman` or `state_space`",
    "series.0.sigma.fixed=0.1": "no sigma for each series",
    "fit.loss=likelihood series.0.sigma.fixed=0": "fitted exactly",
}


@pytest.mark.parametrize("overrides", REFUSED)
def test_refusals_give_their_reason(overrides):
    with pytest.raises(InputError, match=REFUSED[overrides]):
        build(overrides)


@pytest.mark.parametrize(
    ("overrides", "unused"),
    [
        ("fit.estimator=kalman fit.loss=likelihood series.0.cv=0.2 parameters.sigma_process.fixed=0", None),
        ("fit.estimator=state_space series.0.sigma.bounds=[0,1]", None),
        ("fit.estimator=process series.1.catch=flat", None),
        ("fit.estimator=process parameters.b1_k.fixed=1", "parameters.b1_k"),
        ("fit.estimator=equilibrium parameters.k.start=50 series.0.q.start=1", "parameters.k, series.0.q"),
        ("series.0.cv=0.2", "CVs of 'cpue' are not used"),
        ("fit.loss=likelihood series.1.index=sparse series.1.weight=2", "Series weights"),
    ],
)
def test_settings_that_are_merely_unused_give_a_notice(overrides, unused):
    assert [unused in notice.message for notice in build(overrides).notices] == [True] * (unused is not None)


# Whether a year is accepted: on yield, on effort as ASPIC has it, and on effort with missing effort estimated.
MIXES = {
    ("index", "null", "1"): (True, False, True),
    ("index", "null", "0"): (True, False, True),
    ("index", "null", "null"): (False, False, True),
    ("index", "1", "null"): (False, False, True),
    ("index", "1", "0"): (True, True, True),
    ("index", "0", "1"): (False, False, False),
    ("index", "0", "0"): (False, False, False),
    ("index", "0", "null"): (False, False, False),
    ("effort", "null", "1"): (True, False, True),
    ("effort", "null", "0"): (True, False, True),
    ("effort", "null", "null"): (False, False, True),
    ("effort", "1", "null"): (False, True, True),
    ("effort", "1", "0"): (False, False, False),
    ("effort", "0", "1"): (False, False, False),
    ("effort", "0", "0"): (True, True, True),
    ("effort", "0", "null"): (False, True, True),
}


@pytest.mark.parametrize(("measure", "value", "catch"), MIXES)
def test_every_mix_of_zero_and_missing(measure, value, catch):
    year = f"series.0.index=null series.0.{measure}=cpue data.cpue.4={value} data.catch.4={catch}"
    modes = ("", "fit.condition_on=effort fit.missing_effort=refuse", "fit.condition_on=effort")
    for mode, accepted in zip(modes, MIXES[measure, value, catch], strict=True):
        if accepted:
            assert len(build(f"{year} {mode}").years) == 12
        else:
            with pytest.raises(InputError, match="2005"):
                build(f"{year} {mode}")


def test_assessments_changed_in_code_are_checked_too():
    assessment = build("")
    with pytest.raises(InputError, match="2003 follows 2001"):
        check(replace(assessment, years=np.arange(2001, 2025, 2)))
    with pytest.raises(InputError, match=r"^data, series\.0\.catch: there are 12 values for 11 years") as caught:
        check(replace(assessment, years=assessment.years[:-1]))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)  # as when a worker raises it
