"""The empirical conventions, restarts, regimes, and the calibrated status."""

from dataclasses import replace

import numpy as np
import pytest

import aspicpy
from aspicpy import formats, runs
from aspicpy.estimators import subsets
from aspicpy.estimators.posterior.compute import model_of, posterior
from aspicpy.model.evidence import unknown_status
from aspicpy.runs.common import calibration

YEARS = 30


def stock(f_fmsy, productivity=1.0):
    """A logistic stock with K 1000 and Fmsy 0.2, and its true B/Bmsy after the last catch."""
    generator, biomass, rows = np.random.default_rng(1), 1000.0, []
    fishing = np.interp(range(YEARS), np.linspace(0, YEARS - 1, len(f_fmsy)), f_fmsy)
    for f, growth in zip(0.2 * fishing, np.broadcast_to(0.4 * productivity, YEARS), strict=True):
        rows.append((f * biomass, 0.01 * biomass * generator.lognormal(0, 0.05)))
        biomass += growth * biomass * (1 - biomass / 1000) - f * biomass
    catch, index = np.transpose(rows).tolist()
    return {"year": list(range(1991, 1991 + YEARS)), "catch": catch, "index": index}, biomass / 500


RECOVERED, _ = stock([0.1, 1.8, 1.8, 0.6, 0.6])
COLLAPSED, COLLAPSED_B_BMSY = stock([0.1, 1.5, 2.4, 2.6])


def lognormal(median, log_sd):
    return {"prior": {"lognormal": {"median": median, "log_sd": log_sd}}}


def read(data=RECOVERED, posterior=(), **keys):
    control = {"data": data, "posterior": {"conventions": "empirical", **dict(posterior)}, **keys}
    return formats.from_mapping(control, purpose="posterior")


def priors(*arguments, **keys):
    return model_of(read(*arguments, **keys))[2]


def brief(assessment):
    return runs.run_of(posterior(assessment, 1, brief=True))


def last_years(data, count):
    return data | {"index": [None] * (YEARS - count) + data["index"][-count:]}


@pytest.fixture(scope="module")
def recovered():
    return brief(read())


def test_the_first_biomass_is_lower_if_the_catches_start_late():
    late = {name: column[10:] for name, column in RECOVERED.items()}
    new, old = (priors(data)["b1_k"].prior.arguments[0] for data in (RECOVERED, late))
    assert old < 0.5 < new


def test_each_default_gives_way_to_the_users_own():
    defaults = priors()
    assert defaults["n"].prior and defaults["autocorrelation"].source and "mean_f_fmsy" in defaults
    parameters = {"r": lognormal(0.5, 0.2), "autocorrelation": {"fixed": 0}, "f_fmsy": lognormal(0.2, 0.3)}
    given = priors(model={"shape": "logistic"}, parameters=parameters)
    assert (given["n"].fixed, given["autocorrelation"].fixed, given["r"].default) == (2, 0, False)
    assert not {"fmsy", "mean_f_fmsy", "mean_b_bmsy"} & set(given)


@pytest.mark.parametrize("conventions", ["empirical", "aspicpy", "jabba"])
def test_resilience_or_mortality_sets_productivity_under_any_conventions(conventions):
    def median(**keys):
        settings = priors(posterior={"conventions": conventions, **keys})
        assert "r" not in settings or settings["r"].prior is None
        return settings["fmsy"].prior.arguments[0]

    assert median(resilience="Very low") < median(resilience="medium") < median(resilience="high")
    assert median(natural_mortality=0.1) == pytest.approx(1 - np.exp(-0.087))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"posterior": {"resilience": "strong"}}, "Choose from"),
        ({"posterior": {"resilience": "low", "natural_mortality": 0.2}}, "Keep one"),
        ({"posterior": {"natural_mortality": 20}}, "a rate a year"),
        ({"parameters": {"autocorrelation": {"fixed": 1}}}, "from 0 to 0.98"),
        ({"model": {"robust_catch": True}}, "catch_error"),
    ],
)
def test_impossible_settings_are_refused(keys, message):
    with pytest.raises(aspicpy.InputError, match=message):
        read(**keys)


def test_a_restart_agrees_with_a_fresh_run(recovered):
    """Within four Monte Carlo errors of a median, which is 1.25 sd over the root of the effective draws."""
    restarted = brief(subsets.peel(recovered.assessment, 4, "posterior")).refit(recovered.assessment).posterior
    assert restarted.draws < recovered.posterior.draws and restarted.status.converged
    for name in ("msy", "b_bmsy", "f_fmsy"):
        fresh = np.log(recovered.posterior.values[name])
        error = 1.25 * fresh.std() * np.sqrt(1 / restarted.ess[name] + 1 / recovered.posterior.ess[name])
        assert np.log(restarted.median[name]) == pytest.approx(np.median(fresh), abs=4 * error)


def test_a_halving_of_productivity_is_recovered():
    data, _ = stock([0.1, 1.5, 0.4, 0.8, 0.2], np.where(np.arange(YEARS) < 15, 1.0, 0.5))
    series = [{"catch": "catch", "index": "index", "timing": "start"}]
    model = {"regimes": [2006], "shape": "logistic"}
    run = brief(read(data, {"draws": 800}, model=model, series=series, parameters={"k": lognormal(1000, 0.1)}))
    assert run.estimates()["msy.regime.1991"].value == pytest.approx(2, rel=0.2)
    f_fmsy = run.history("f_fmsy").value
    assert (f_fmsy[7], f_fmsy[-1]) == pytest.approx((1.45, 0.4), rel=0.25)  # each against its own regime's Fmsy


def test_calibrated_intervals_are_wider_and_follow_the_framework(recovered):
    result, own = calibration.calibrated(recovered), recovered.estimates()
    for name in ("b_bmsy", "f_fmsy"):
        (low, high), (own_low, own_high) = getattr(result, name).intervals["80"], own[name].intervals["80"]
        assert high / low > 1.5 * own_high / own_low
    ranks = np.argsort(np.argsort(result.draws))  # the errors have no finite variance
    assert np.corrcoef(ranks)[0, 1] < -0.3 and not result.status_unknown
    ices = replace(recovered.assessment, framework=read(framework="ices").framework)
    assert calibration.calibrated(recovered.restated(ices)).p_overfished == np.mean(result.draws[0] < 0.5)


def test_no_calibrated_draw_overflows(recovered):
    factors = np.array(calibration.factors(recovered, 3_000_000))
    assert np.isfinite(factors).all() and factors.all()


def test_a_collapsed_stock_is_not_drawn_toward_the_average():
    run = brief(read(COLLAPSED, {"draws": 800}))
    result, own = calibration.calibrated(run), run.estimates()
    assert COLLAPSED_B_BMSY < 0.1 and result.b_bmsy.median < 1.05 * own["b_bmsy"].value < 0.25
    assert result.f_fmsy.median > 0.95 * own["f_fmsy"].value and result.p_overfished > 0.95


def test_the_users_evidence_is_not_overridden():
    run = brief(read(last_years(COLLAPSED, 5), {"draws": 800}, parameters={"b_bmsy": lognormal(0.12, 0.1)}))
    result = calibration.calibrated(run)
    assert not result.status_unknown and result.b_bmsy.median == pytest.approx(0.12, rel=0.1)
    assert result.b_bmsy.intervals["80"] == pytest.approx((0.12 / 1.137, 0.12 * 1.137), rel=0.12)


def test_what_counts_as_thin_data():
    stale = RECOVERED | {"index": RECOVERED["index"][:15] + [None] * 15}
    weighed = [{"catch": "catch", "biomass": "index"}]
    assert "only 5 years" in unknown_status(read(last_years(RECOVERED, 5))).message
    assert "last measured in 2005" in unknown_status(read(stale)).message
    assert unknown_status(read(last_years(RECOVERED, 5), parameters={"b_bmsy": lognormal(1, 2)}))
    assert not unknown_status(read(last_years(RECOVERED, 10)))
    assert not unknown_status(read(last_years(RECOVERED, 5), series=weighed))


def test_catches_alone_lead_with_unknown_status_and_the_line_to_paste_works(folder, cli):
    rows = (f"{year},{catch:.1f}" for year, catch in zip(COLLAPSED["year"], COLLAPSED["catch"], strict=True))
    (folder / "cod.csv").write_text("\n".join(["year,catch", *rows]))
    call = ("posterior", "cod.csv", "--set", "posterior.conventions=empirical", "--json")
    done = cli(*call)
    assert done.status == 3 and done.json["calibrated"]["status_unknown"]
    assert 0.2 < done.json["calibrated"]["p_overfished"] < 0.9
    assert "status is unknown" in (folder / "cod.posterior.txt").read_text(encoding="utf-8")[:200]
    setting = done.json["calibrated"]["line_to_paste"].removeprefix("--set ").strip('"')
    assert cli(*call, "--set", setting).status == 2  # until X is replaced
    settled = cli(*call, "--set", setting.replace("X", "0.1"))
    assert settled.status == 0 and settled.json["calibrated"]["p_overfished"] > 0.95


def test_thin_data_are_warned_of_under_the_older_conventions_too():
    run = brief(read(last_years(RECOVERED, 5), {"conventions": "aspicpy", "draws": 800}))
    assert "thin_data" in {warning.code for warning in run.status.warnings} and not run.status.suspect
    projection = aspicpy.project(run.result)
    assert [each.code for each in projection.status.warnings if "is unknown" in each.message] == ["status_unknown"]
    assert "Catch options" not in projection._repr_html_() and "status unknown" in repr(projection)
