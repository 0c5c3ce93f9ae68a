"""Stored files with areas, ages, errors in records and tied sigmas still open, and give the same results."""

import json
import shutil
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from aspicpy import read

STORED = Path(__file__).parents[1] / "stored" / "2" / "papers"


@pytest.mark.parametrize(
    ("name", "command", "path"),
    [
        ("two_areas", "fit", ("estimates", "areas", "b_bmsy.south")),
        ("fished_area", "fit", ("estimates", "areas", "fished_msy")),
        ("tied", "fit", ("estimates", "sigma_process")),
        ("ages", "gain", ("cells", 0, "estimators", "vpa", "gain")),
        ("records", "study", ("cells", 0, "estimators", "default", "median_error", "msy")),
        ("mixing", "simulate", ("data_sets", 0, "truth", "b_bmsy.south")),
    ],
)
def test_stored_areas_ages_and_errors_repeat(cli, folder, name, command, path):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    then = json.loads(Path(f"{name}.{command}.json").read_text(encoding="utf-8"))
    now = cli(command, f"{name}.yaml", "--json").json
    assert then.keys() <= now.keys()
    assert reduce(getitem, path, now) == pytest.approx(reduce(getitem, path, then), rel=1e-3)


def test_a_stored_data_set_with_areas_opens():
    assert read(STORED / "mixing.sim0001.yaml").model.areas == ("north", "south")
