"""Fits of two areas, a fished area, catch per unit of area, and a year with neither catch nor effort."""

from typing import get_args

import numpy as np
import pytest
from area_stocks import COUNT, FMSY, SPREADING, YEARS, F, K, fished_area, hake, two_areas
from stocks import codes, true_stock

import aspicpy
from aspicpy.estimators import resume
from aspicpy.kernels import problem as at
from aspicpy.model.assessment import EstimatorName
from aspicpy.model.errors import InputError

UNFISHED_START = {"b1_k": {"fixed": 1}}
ONE_SERIES = [{"catch": "catch", "index": "cpue"}]
TWO, TRUE_DENSITY = two_areas()
FISHED, TRUE_FISHED = fished_area()
TRUE_STOCK = {"parameters.msy.fixed": 100, "parameters.k.fixed": K}


def split_hake(mixing, north=lambda data: 0.3 * data["catch"], **settings):
    data = hake(north=north, south=lambda data: data["catch"] - north(data))
    series = [{"catch": area, "index": "cpue", "area": area} for area in ("north", "south")]
    share = {"north": {"fixed": 0.3}, "south": {"fixed": 0.7}}
    parameters = {**UNFISHED_START, "mixing": mixing, "share": share}
    keys = {"data": data, "series": series, "model": {"areas": ["north", "south"]}, "parameters": parameters}
    return aspicpy.fit(keys, settings)


def whole_hake(**settings):
    return aspicpy.fit({"data": hake(), "parameters": UNFISHED_START}, settings)


def warning(fit, code):
    return next(notice.message for notice in fit.status.warnings if notice.code == code)


def test_without_mixing_each_area_is_a_stock_of_its_own():
    held = {"parameters.fmsy.fixed": 0.3, "parameters.mixing.fixed": 0, "parameters.share.south.fixed": 0.55}
    both = aspicpy.fit(TWO, {**held, "parameters.msy.fixed": 150, "series.0.timing": 0.3})
    for i, (area, share) in enumerate(zip(both.areas, (0.45, 0.55), strict=True)):
        series = {"catch": f"c{i}", "index": f"i{i}", "timing": "average" if i else 0.3}
        parameters = {**UNFISHED_START, "msy": {"fixed": 150 * share}, "fmsy": {"fixed": 0.3}}
        alone = aspicpy.fit({"data": TWO["data"], "series": [series], "parameters": parameters})
        for name in ("biomass", "mean_biomass", "f", "catch", "b_bmsy", "f_fmsy"):
            assert getattr(area, name) == pytest.approx(getattr(alone.trajectory, name), rel=1e-9, nan_ok=True)
        assert both.series[i].predicted == pytest.approx(alone.series[0].predicted, rel=1e-9)
    assert both.trajectory.biomass == pytest.approx(both.areas[0].biomass + both.areas[1].biomass)
    assert both.trajectory.f[:-1] == pytest.approx(both.assessment.total_catch / both.trajectory.mean_biomass[:-1])
    made = sum(0.6 * a.biomass[-1] * (1 - a.b_bmsy[-1] / 2) for a in both.areas)
    assert both.estimates.equilibrium_yield == pytest.approx(made)


@pytest.mark.parametrize(("mixing", "shape"), [(0, "logistic"), (0.4, "fox"), (50, "logistic")])
def test_hake_split_in_proportion_gives_the_ordinary_fit_for_any_mixing(mixing, shape):
    split, whole = split_hake({"fixed": mixing}, **{"model.shape": shape}), whole_hake(**{"model.shape": shape})
    for name in ("msy", "k", "b_bmsy", "f_fmsy", "equilibrium_yield", "yield_at_fmsy"):
        assert getattr(split.estimates, name) == pytest.approx(getattr(whole.estimates, name), rel=1e-4)
    assert split.objective == pytest.approx(2 * whole.objective, rel=1e-6)
    assert [warning.code for warning in split.status.warnings] == ["copied_series"]  # both areas have hake's index


def test_fast_mixing_gives_the_pooled_fit():
    """All the catch comes from 30% of the range. What is left of the gap is the depletion within a month."""
    fast, slow = (split_hake({"fixed": m}, lambda data: data["catch"]).estimates for m in (50, 0.1))
    whole = whole_hake().estimates
    assert (fast.msy, fast.k, fast.b_bmsy) == pytest.approx((whole.msy, whole.k, whole.b_bmsy), rel=0.02)
    assert slow.k > 1.5 * whole.k


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
def test_a_true_stock_in_two_areas_is_recovered(condition_on):
    """Within the error of splitting, which the truth does not have."""
    fit = aspicpy.fit(TWO, {"fit.condition_on": condition_on})
    found = fit.estimates
    assert (found.msy, found.k, *found.q) == pytest.approx((100, K, 0.01, 0.01), rel=1e-3)
    assert (found.areas["mixing"], found.areas["share.north"]) == pytest.approx((0.2, 0.4), rel=1e-3)
    assert np.array([area.b_bmsy for area in fit.areas]) == pytest.approx(2 * TRUE_DENSITY, rel=1e-3)
    assert (found.areas["f_fmsy.north"], found.areas["f_fmsy.south"]) == pytest.approx(F[:, -1] / FMSY, rel=1e-3)
    assert not fit.status.warnings


def test_a_mixing_rate_that_the_data_cannot_determine_is_warned_of():
    blind = split_hake({})
    assert "do not determine the mixing rate" in warning(blind, "mixing_undetermined")
    assert not blind.status.suspect
    assert blind.estimates.msy == pytest.approx(whole_hake().estimates.msy, rel=1e-4)
    share = {"parameters.share.north.fixed": 0.4}
    assert "no upper limit" in warning(aspicpy.fit(two_areas(mixing=20, cv=0.1)[0], share), "mixing_undetermined")
    assert "share_undetermined" in codes(aspicpy.fit(two_areas(mixing=20, cv=0.1)[0], {"parameters.mixing.fixed": 8}))
    apart = aspicpy.fit(two_areas(mixing=0, cv=0.1)[0], share)
    assert "no lower limit" in warning(apart, "mixing_undetermined")
    assert not apart.status.suspect
    assert aspicpy.profile(apart, "mixing").profiles["mixing"].open["95"] == (True, False)


def test_a_stalled_search_on_yield_is_told_to_try_effort():
    layout, (point, *_) = resume(aspicpy.fit(TWO, TRUE_STOCK | {"parameters.msy.fixed": None, "fit.starts": 1}))
    point[at.CONVERGED] = 0.0
    (notice,) = layout.estimator.notices(layout, point)
    assert notice.message.endswith("--set fit.condition_on=effort")


def test_a_users_bound_on_mixing_is_a_bound_like_any_other():
    assert aspicpy.fit(TWO, {"parameters.mixing.bounds": [0, 0.1]}).status.at_bound == ("mixing",)


def test_a_survey_after_the_last_catch_sees_its_own_area():
    survey = 0.6 * K * TRUE_DENSITY[1]
    data = [TWO["data"], {"year": np.append(YEARS, YEARS[-1] + 1), "survey": survey}]
    series = [*TWO["series"], {"biomass": "survey", "timing": "start", "area": "south"}]
    keys = {**TWO, "data": data, "series": series}
    fit = aspicpy.fit(keys, {**TRUE_STOCK, "parameters.mixing.fixed": 0.2, "parameters.share.north.fixed": 0.4})
    assert fit.series[2].observations == COUNT + 1
    assert fit.series[2].predicted == pytest.approx(survey, rel=1e-3)


def test_covariates_act_on_both_areas():
    data = hake(north=lambda d: 0.3 * d["catch"], south=lambda d: 0.7 * d["catch"], x=lambda d: np.sin(d["year"]))
    settings = {"data": data, "series": ONE_SERIES, "model.k_covariates": "x"}
    whole = whole_hake(**settings)
    split = split_hake({"fixed": 1}, **{"data": data, "model.k_covariates": "x"})
    assert split.trajectory.biomass == pytest.approx(whole.trajectory.biomass, rel=1e-4)


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
@pytest.mark.parametrize("share", [1.0, 0.4])
def test_a_constant_fished_area_scales_the_ordinary_fit(share, condition_on):
    settings = {"fit.condition_on": condition_on}
    keys = {"data": hake(a=share), "model": {"fished_area": "a"}, "parameters": UNFISHED_START}
    part, whole = aspicpy.fit(keys, settings), whole_hake(**settings)
    assert part.objective == pytest.approx(whole.objective, rel=1e-7)
    found, known = part.estimates, whole.estimates
    assert (found.msy, found.k) == pytest.approx((known.msy / share, known.k / share), rel=1e-4)
    assert found.areas["fished_msy"] == pytest.approx(known.msy, rel=1e-4)
    assert found.areas["b_bmsy.fished"] == pytest.approx(known.b_bmsy, rel=1e-4)
    assert found.b_bmsy == pytest.approx(share * known.b_bmsy + 2 * (1 - share), rel=1e-4)
    assert not part.status.warnings


@pytest.mark.parametrize("condition_on", ["yield", "effort"])
def test_a_true_stock_with_a_changing_fished_area_is_recovered(condition_on):
    fit = aspicpy.fit(FISHED, {"parameters.mixing.start": 1, "fit.condition_on": condition_on})
    found, share = fit.estimates, np.append(SPREADING, SPREADING[-1])
    assert (found.msy, found.k, found.areas["mixing"]) == pytest.approx((100, K, 0.15), rel=1e-3)
    assert fit.trajectory.biomass == pytest.approx(
        K * (share * TRUE_FISHED[0] + (1 - share) * TRUE_FISHED[1]), rel=1e-3
    )
    assert np.isnan(fit.areas[1].b_bmsy).tolist() == (share == 1).tolist()
    path = fit.trajectory
    assert np.diff(path.biomass) == pytest.approx((path.production - path.catch)[:-1], abs=1e-9)


def test_area_size_divides_catch_and_effort():
    data = hake(size=4.0, effort=lambda data: data["catch"] / data["cpue"])
    whole = whole_hake().estimates
    for size in ("size", 4):
        series = [{"catch": "catch", "effort": "effort", "area_size": size}]
        fit = aspicpy.fit({"data": data, "series": series, "parameters": UNFISHED_START})
        found = fit.estimates
        assert (found.msy, found.k, found.b_bmsy) == pytest.approx((whole.msy / 4, whole.k / 4, whole.b_bmsy), rel=1e-4)
        assert found.effort_msy[0] == pytest.approx(whole.effort_msy[0] / 4, rel=1e-4)
        assert codes(fit) == {"per_area"}
    mixed = aspicpy.read({"data": data, "series": [{**ONE_SERIES[0], "area_size": "size"}, {"catch": "effort"}]})
    assert "mixed_area_units" in {notice.code for notice in mixed.notices}


@pytest.mark.parametrize("measure", ["effort", "index", "index in the blank year"])
def test_a_year_with_neither_catch_nor_effort_is_recovered(measure):
    _, means, f = true_stock()
    data = {"year": 1980 + np.arange(40), "catch": f * means, "effort": f / 0.01, "index": 0.01 * means}
    role = measure.split()[0]
    for name in ("catch", role) if role == measure else ("catch",):
        data[name][12] = np.nan
    fit = aspicpy.fit({"data": data, "series": [{"catch": "catch", role: role}], "fit": {"condition_on": "effort"}})
    assert fit.estimates.coefficients == {"effort.0.1992": pytest.approx(f[12] / 0.01, rel=1e-4)}
    assert fit.series[0].predicted_catch[12] == pytest.approx(f[12] * means[12], rel=1e-4)
    assert (fit.statistics.observations, fit.statistics.parameters) == (39 + (role != measure), 5)
    assert np.isnan(fit.series[0].residual[12]) == (role == measure)
    assert "1992" in warning(fit, "fishing_estimated")
    assert not fit.status.suspect


def test_a_blank_year_that_nothing_follows_is_refused():
    data = hake()
    data["catch"][-2] = data["cpue"][-2] = np.nan
    data["catch"][-1], data["cpue"][-1] = 0.0, np.nan
    with pytest.raises(InputError, match=r"1987.*no later observation"):
        aspicpy.read({"data": data, "fit": {"condition_on": "effort"}})


@pytest.mark.parametrize(
    ("keys", "settings", "message"),
    [
        (TWO, {"parameters.share": {"north": {"fixed": 0.3}, "south": {"fixed": 0.6}}}, "share.*sum to 0.9"),
        (TWO, {"parameters.share": {"north": {"fixed": 0.3}, "south": {"start": 0.7}}}, "each determines the other"),
        (TWO, {"parameters.share.north.fixed": 1}, "share.north.fixed.*below 1"),
        (TWO, {"parameters.share.nort.fixed": 0.3}, "no area 'nort'. Did you mean `north`"),
        (TWO, {"parameters.mixing.fixed": -1}, "mixing.fixed.*0 or more"),
        (TWO, {"series.1.area": None}, "series.1.*no `area`.*north, south"),
        (TWO, {"series.1.area": "east"}, "series.1.area.*no area 'east'"),
        (TWO, {"model.areas": None}, "series.0.area.*names none"),
        (TWO, {"model.areas": ["north", "south", "east"]}, "model.areas.*two different areas"),
        (TWO, {"model.areas": ["north", "North"]}, "two different areas"),
        (TWO, {"model.fished_area": "i0"}, "excludes `areas`"),
        (TWO, {"model.time": "discrete"}, "model.time.*continuous"),
        (TWO, {"series.0.catchability": "density"}, "series.0.catchability"),
        (TWO, {"series.0.area_size": 2}, "series.0.area_size.*whole catches"),
        (FISHED, {"data.a.3": 0}, "1993.*fished area is 0.*above 0"),
        (FISHED, {"data.a.3": 35}, "1993.*fished area is 35.*whole range"),
        (FISHED, {"data.a.3": None}, "1993.*fished area is missing"),
        (FISHED, {"model.fished_area": "b"}, "no column 'b'"),
        (FISHED, {"parameters.share.fished.fixed": 0.3}, "'fished' is not an area"),
        (FISHED, {"model.fished_area": None, "parameters.mixing.fixed": 1}, "mixing.*this stock has one"),
        (FISHED, {"model.fished_area": None, "series.0.area_size": "a", "data.a.3": 0}, "1993.*the area is 0"),
    ],
)
def test_bad_input_is_refused(keys, settings, message):
    with pytest.raises(InputError, match=message):
        aspicpy.read(keys, settings)


@pytest.mark.parametrize("estimator", sorted(set(get_args(EstimatorName)) - {"observation"}))
def test_other_estimators_refuse_areas_by_name(estimator):
    for keys, key in ((TWO, "model.areas"), (FISHED, "model.fished_area")):
        with pytest.raises(InputError, match=f"{key}.*{estimator} estimator cannot"):
            aspicpy.read(keys, {"fit.estimator": estimator})
