"""Awkward data and an awkward cache each end in a right result or a clear message."""

import numpy as np
import pytest

ESTIMATORS = ["observation", "process", "equilibrium", "total_error", "kalman", "state_space"]


def table(name, **columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(name, rows, delimiter=",", header=",".join(columns), comments="", fmt="%.12g")
    return name


@pytest.fixture
def hake(samples):
    return np.loadtxt("hake.csv", delimiter=",", skiprows=1, unpack=True)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_tiny_and_huge_catches_give_the_same_status(cli, hake, estimator):
    year, catch, cpue = hake
    results = [
        cli(
            "fit",
            table("a.csv", year=year, catch=catch * scale, cpue=cpue),
            "--set",
            f"fit.estimator={estimator}",
            "--json",
        )
        for scale in (1.0, 1e-8, 1e10)
    ]
    plain, tiny, huge = (run.json["estimates"] for run in results)
    assert {run.status for run in results} == {0}
    assert (tiny["msy"] * 1e8, huge["msy"] / 1e10) == pytest.approx((plain["msy"],) * 2, rel=1e-3)
    assert (tiny["f_fmsy"], huge["f_fmsy"]) == pytest.approx((plain["f_fmsy"],) * 2, rel=1e-3)


@pytest.mark.parametrize("command", ["bootstrap --trials 20", "profile", "diagnose --peels 1", "project --trials 20"])
@pytest.mark.parametrize("kind", ["five years", "flat", "contradictory"])
def test_poor_data_never_pass_without_a_word(cli, hake, kind, command):
    year, catch, cpue = hake
    columns = {
        "five years": {"year": year[:5], "catch": catch[:5], "cpue": cpue[:5]},
        "flat": {"year": year, "catch": catch, "cpue": np.ones(24)},
        "contradictory": {"year": year, "catch": catch, "cpue1": cpue, "cpue2": 1 / cpue},
    }[kind]
    verb, *options = command.split()
    run = cli(verb, table("a.csv", **columns), *options)
    assert run.status in (0, 2, 3), run.err
    assert "Warning" in run.err or run.status == 2
