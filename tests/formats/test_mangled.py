"""However a file or a setting is damaged, reading gives a usable result or an InputError."""

import io
import math
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from formats.test_aspic import BIO, CTL, VERSION_5, VERSION_7
from formats.test_tables import ROWS, SAME
from hypothesis import HealthCheck, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from aspicpy.estimators.parameters import slots
from aspicpy.formats import from_mapping, read, settings
from aspicpy.formats.aspic.aspicp import read_ctl
from aspicpy.formats.aspic.bio import read_bio
from aspicpy.formats.control.starter import starter
from aspicpy.formats.conversion import convert
from aspicpy.model.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = Path(__file__).parents[2] / "sample_inputs"
SEEDED = hypothesis_settings(
    max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
RICH = [
    "model.shape=generalized",
    "parameters.phi.grid=[0.3, 0.6, 0.1]",
    "parameters.msy={start: 200, bounds: [10, 900], prior: {triangular: {low: 1, mode: 200, high: 900}}}",
    "series.0.catchability.blocks=1980",
    "series.1={index: cpue, log_se: cpue, weight: catch, timing: 0.5, catchability: {covariates: catch}}",
]
TEXTS = {
    "a.inp": VERSION_5,
    "a.a7inp": VERSION_7,
    "a.yaml": convert(read(SAMPLES / "hake_projection.yaml", RICH), "yaml"),
    "a.csv": SAME["thousands commas"],
    "b.csv": SAME["thousands points"],
    "a.txt": SAME["write.table"],
    "a.ctl": CTL,
    "a.bio": BIO,
}
PIECES = [
    *"\n\t\0\x1b ,;:#'\"[]{}&*!-.%²é",
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "null",
    "true",
    "9" * 5000,
    "year",
]
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=3)


def mangle(text, edits):
    tokens = re.findall(r"[\w.]+|.", text, re.S)
    for position, length, piece in edits:
        start = position % (len(tokens) + 1)
        tokens[start : start + length] = [piece]
    return "".join(tokens)


def assert_usable_or_refused(reader, *arguments):
    try:
        result = reader(*arguments)
    except InputError as error:
        assert str(error).isprintable() and len(str(error)) < 3000
        return
    if reader is read:
        assert all(math.isfinite(value) for s in slots(result) if s.used for value in (s.start, *s.bounds))
        assert settings(from_mapping(settings(result, True)), True)["data"] == settings(result, True)["data"]


@pytest.mark.parametrize("name", TEXTS)
@SEEDED
@given(edits=EDITS)
def test_mangled_text(tmp_path, name, edits):
    path = tmp_path / name
    path.write_text(mangle(TEXTS[name], edits), encoding="utf-8")
    assert_usable_or_refused({".ctl": read_ctl, ".bio": read_bio}.get(path.suffix, read), path)
    if path.suffix == ".csv":
        assert_usable_or_refused(starter, path, tmp_path)


@hypothesis_settings(SEEDED, max_examples=40)
@given(edits=EDITS)
def test_mangled_workbook(tmp_path, edits):
    book, whole = openpyxl.Workbook(), io.BytesIO()
    for row in [("year", "catch", "cpue"), *ROWS]:
        book.active.append(row)
    book.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, mangle(text, edits) if "sheet1" in name else text)
    assert_usable_or_refused(read, tmp_path / "a.xlsx")


def key_paths(value, path=""):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value[:3]):
        yield f"{path}{key}"
        if isinstance(inner, dict | list):
            yield from key_paths(inner, f"{path}{key}.")


KEYS = list(key_paths(settings(read(SAMPLES / "hake_projection.yaml", RICH), data=True)))
VALUES = [*PIECES, "1", "0.5", "1e30", "1e-30", "[]", "{}", "[null]", "[1, 2]", "{a: [1]}", "{fixed: 1}", "[[1]]"]


@hypothesis_settings(SEEDED, max_examples=300)
@given(changes=st.lists(st.tuples(st.sampled_from(KEYS), st.sampled_from(VALUES)), min_size=1, max_size=2))
def test_any_value_for_any_key(tmp_path, changes):
    (tmp_path / "a.yaml").write_text(TEXTS["a.yaml"], encoding="utf-8")
    assert_usable_or_refused(read, tmp_path / "a.yaml", [f"{key}={value}" for key, value in changes])
