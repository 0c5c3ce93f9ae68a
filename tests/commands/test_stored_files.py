"""Files that users stored with each format version still open, and results keep every key. Never edit `stored/`."""

import json
import shutil
from pathlib import Path

import pytest

VERSIONS = sorted(path.parent for path in (Path(__file__).parents[1] / "stored").glob("*/hake.bootstrap.json"))


def keys(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in {f"{path}.{key}", *keys(item, f"{path}.{key}")}}
    return keys(value[0], path) if isinstance(value, list) and value else set()


@pytest.mark.parametrize("version", VERSIONS, ids=lambda version: version.name)
def test_a_stored_assessment_repeats(cli, folder, version):
    shutil.copytree(version, folder, dirs_exist_ok=True)
    then = json.loads(Path("hake.bootstrap.json").read_text(encoding="utf-8"))
    assert cli("run", "future.ctl", "--json").json["trials"] == 5  # from the stored hake.bio
    now = cli("bootstrap", "hake.yaml", "--json").json
    assert keys(then) <= keys(now)
    assert now["estimates"]["msy"] == pytest.approx(then["estimates"]["msy"], rel=1e-4)


def test_stored_tables_by_fleet_and_half_year_give_the_annual_fit(cli, folder):
    shutil.copytree(Path(__file__).parents[1] / "stored/2/tables", folder, dirs_exist_ok=True)
    estimates = cli("fit", "stock.yaml", "--json").json["estimates"]
    assert (estimates["msy"], estimates["k"]) == pytest.approx((260.5, 2682), rel=1e-3)  # by an independent solver
