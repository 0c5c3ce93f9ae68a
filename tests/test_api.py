"""The Python API does what the commands do."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import aspicpy


def test_arrays_a_mapping_and_a_file_give_one_fit(samples):
    year, catch, cpue = np.loadtxt("hake.csv", delimiter=",", skiprows=1, unpack=True)
    fox = {"model.shape": "fox"}
    from_file = aspicpy.fit("hake.csv", fox)
    others = (
        aspicpy.fit(year=year, catch=catch, cpue=list(cpue), settings=fox),
        aspicpy.fit({"data": {"year": year, "catch": catch, "cpue": cpue}, "model": {"shape": "fox"}}),
        aspicpy.fit(aspicpy.fit(samples / "hake.csv"), fox),
    )
    assert isinstance(from_file, aspicpy.Fit)
    assert from_file.estimates.n == 1.0
    assert [other.objective for other in others] == [from_file.objective] * 3


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("fit", aspicpy.fit),
        ("bootstrap --trials 30 --seed 4", lambda file: aspicpy.bootstrap(aspicpy.fit(file), trials=30, seed=4)),
        ("profile --of k", lambda file: aspicpy.profile(file, "k")),
        ("diagnose --peels 2", lambda file: aspicpy.diagnose(file, peels=2)),
        ("project --catch 200", lambda file: aspicpy.project(file, catch=[200])),
        ("simulate --replicates 2", lambda file: aspicpy.simulate(aspicpy.fit(file), replicates=2)),
        ("study --replicates 3 --jobs 1", lambda file: aspicpy.study(file, replicates=3, jobs=1)),
        (
            "evaluate --replicates 5 --years 4",
            lambda file: aspicpy.evaluate(file, {"management.years": 4}, replicates=5),
        ),
        ("gain --refits 4", lambda file: aspicpy.gain(file, refits=4)),
        (
            "update --catch 200 --index 0.7",
            lambda file: aspicpy.update(file, {"catch": [200], "indices.0.values": [0.7]}),
        ),
    ],
)
def test_a_function_gives_its_commands_json(samples, cli, command, call):
    verb, *options = command.split()
    ours, theirs = aspicpy.to_dict(call("hake.yaml")), cli(verb, "hake.yaml", *options, "--json").json
    assert ours == theirs


def test_compare_takes_runs_by_name(samples):
    found = aspicpy.compare({"logistic": "hake.yaml", "fox": aspicpy.read("hake.yaml", {"model.shape": "fox"})})
    assert [run.delta_aicc == 0 for run in found.runs] == [False, True]


def test_write_makes_the_commands_files_and_spares_the_inputs(samples):
    trials = aspicpy.bootstrap("hake.yaml", trials=20)
    written = {path.name for path in aspicpy.write(trials, "out/run.1", csv=True)}
    assert {"run.1.bot", "run.1.bio", "run.1.bootstrap.json", "run.1.trajectory.csv"} <= written
    assert aspicpy.write(aspicpy.report(trials, peels=1), "page")[0].name == "page.html"
    (samples / "hake.csv").rename("a.series.csv")
    with pytest.raises(aspicpy.InputError, match="input"):
        aspicpy.write(aspicpy.fit("a.series.csv"), "a", csv=True)


def test_bad_input_raises_input_error(samples):
    hake = aspicpy.read("hake.yaml")
    for wrong in (
        aspicpy.fit,
        lambda: aspicpy.fit("hake.yaml", {"model.shap": "fox"}),
        lambda: aspicpy.fit(year=[1, 2, 3], catch=[1, 2], cpue=[3, 2, 1]),
        lambda: aspicpy.fit(replace(hake, fit=replace(hake.fit, max_f=-1.0))),
        lambda: aspicpy.bootstrap(hake, trials=10**6),
        lambda: aspicpy.project(aspicpy.bootstrap(hake, trials=5), catch=[-1]),
    ):
        with pytest.raises(aspicpy.InputError):
            wrong()


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, aspicpy; sys.exit(bool({'numpy', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
