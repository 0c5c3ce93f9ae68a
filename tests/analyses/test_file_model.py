"""`update`, `gain`, `simulate` and `evaluate` use the model that the file asks for."""

from pathlib import Path

import numpy as np
import pytest

SHORT = ("--set", "posterior.draws=1000", "--json")


@pytest.mark.parametrize("file", ["hake_posterior.yaml", "hake_diffusion.yaml"])
def test_an_update_with_no_index_agrees_with_the_projection(cli, samples, file):
    updated = cli("update", file, "--catch", 220, "--json").json
    projected = cli(
        "project", file, "--set", "projection={years: 1, uncertainty: posterior, scenarios: [{catch: 220}]}", "--json"
    ).json
    # A median of projected stocks is near the projection of the median stock.
    assert updated["b_bmsy"] == pytest.approx(projected["scenarios"][0]["median"]["b_bmsy"][0], rel=0.03)
    assert updated["model"] == file.removeprefix("hake_").removesuffix(".yaml")


def test_the_truth_is_the_posteriors_median_stock(cli, samples):
    posterior = cli("posterior", "hake_posterior.yaml", *SHORT).json["posterior"]
    stock = cli("simulate", "hake_posterior.yaml", *SHORT).json
    truth = stock["data_sets"][0]["truth"]
    assert (truth["msy"], truth["bmsy"]) == pytest.approx((posterior["median"]["msy"], posterior["median"]["bmsy"]))
    assert stock["stock"]["process_error"] == pytest.approx(posterior["median"]["sigma_process"])
    assert "uncertainty: posterior" in Path("hake_posterior.sim0001.yaml").read_text()


def test_the_gain_is_that_of_posteriors(cli, samples):
    result = cli("gain", "hake_posterior.yaml", "--refits", 3, *SHORT).json
    posterior = cli("posterior", "hake_posterior.yaml", *SHORT).json["posterior"]
    b_bmsy = np.mean(posterior["trajectory"]["b_bmsy"]["median"][-2:])  # the index is of the year's average
    assert result["table"]["updated"][-1] == pytest.approx(b_bmsy * posterior["median"]["bmsy"], rel=0.02)
    assert result["model"] == "posterior" and 0.3 < result["fixed_q"]["gain"] < 0.8


def test_tagging_gives_the_catch_over_the_harvest_rate(cli, folder):
    form = "{growth_survival: 0.9, recruitment: 200, recruitment_cv: 0}"
    Path("news.yaml").write_text(f"biomass: 1000\nbiomass_cv: 0.2\ncatch: [100, 90]\ndelay_difference: {form}")
    result = cli("update", "news.yaml", "--tagging", "0.125,NA", "--tagging-cv", 0.2, "--json").json
    # B* = 100/0.125, and equal variances give it half the weight.
    assert [result["years"][0][name] for name in ("direct", "gain", "updated")] == pytest.approx([800, 0.5, 900])
    assert result["biomass"] == pytest.approx(0.9 * (0.9 * (900 - 100) + 200 - 90) + 200)
    for rates, message in (("12,NA", "at most 1"), ("0.1", "1 harvest rates and 2 catches")):
        assert message in cli("update", "news.yaml", "--tagging", rates, "--tagging-cv", 0.2).err


def test_new_values_lose_the_creep_that_the_fitted_ones_did(cli, samples):
    creep = ("--set", "series.0.creep=0.01", "--set", "biomass_cv=0.1", "--json")
    q = cli("fit", "hake.yaml", *creep[:2], "--json").json["estimates"]["q"][0]
    (year,) = cli("update", "hake.yaml", "--catch", 200, "--index", 0.7, *creep).json["years"]
    assert year["direct"] == pytest.approx(0.7 / 1.01**24 / q)
