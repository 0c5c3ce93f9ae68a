"""Writing files, and rendering documents as text, CSV and JSON."""

import csv
import errno
import io
import json
import math
from dataclasses import dataclass, field

import numpy as np
import pytest
from executor_tasks import append_rows

from aspicpy.formats.aspic import bio
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.fit import NOT_IN_JSON, Status
from aspicpy.model.text import cell_text
from aspicpy.model.trials import Trials
from aspicpy.parallel.processes import executor
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.json_result import json_text, plain
from aspicpy.render.numerals import amount
from aspicpy.render.output import document_output
from aspicpy.render.saving import write_files
from aspicpy.render.text import render_text


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_mishap_in_the_second_file_leaves_both_old_ones(tmp_path, mishap):
    def pieces():
        yield "half"
        raise mishap

    first, second = tmp_path / "a.fit", tmp_path / "a.bio"
    write_files({first: "old", second: "old"})
    with pytest.raises(type(mishap), match=r"a\.bio: No space" if isinstance(mishap, OSError) else None):
        write_files({first: "new", second: pieces()})
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {first: "old", second: "old"}


def test_an_input_is_recognized_under_another_name(tmp_path):
    (tmp_path / "sub").mkdir()
    data = tmp_path / "a.series.csv"
    data.write_text("data")
    with pytest.raises(InputError, match="is an input"):
        write_files({tmp_path / "a.fit": "new", tmp_path / "sub" / ".." / data.name: "new"}, [data])
    assert data.read_text() == "data"
    assert not (tmp_path / "a.fit").exists()


def test_parallel_appends_give_one_header_and_whole_rows(tmp_path):
    path = tmp_path / "aspic.sum"
    with executor(3) as pool:
        list(pool.map(append_rows, [(path, writer) for writer in range(6)]))
    header, *rows = path.read_text().splitlines()
    assert header == "writer row padding"
    assert sorted(rows) == sorted(f"{writer} {row} {'x' * 5000}" for writer in range(6) for row in range(50))


def test_json_follows_the_dataclass_and_has_no_nan():
    @dataclass
    class Result:
        hidden: int = field(metadata=NOT_IN_JSON)
        grid: np.ndarray
        by_level: dict

    result = Result(1, np.array([[0.1, math.nan], [math.inf, 2.0]]), {80: (np.float64("nan"), np.int64(3), "é\n")})
    expected = {"grid": [[0.1, None], [None, 2.0]], "by_level": {"80": [None, 3, "é\n"]}}
    text = json_text(plain(result))
    assert text.isascii()
    assert json.loads(text) == json.loads(text.replace("\n", "")) == expected


def test_csv_keeps_every_digit_and_defuses_formulas():
    cells = ["=SUM(A1)", " @x", "a;+1", 'say "x",\ny', -1 / 3, np.float64(0.1), math.nan, None, 7]
    _, row = csv.reader(io.StringIO(render_csv(Table(list("abcdefghi"), [cells]))))
    assert row == ["'=SUM(A1)", "' @x", "a;'+1", 'say "x", y', repr(-1 / 3), "0.1", "", "", "7"]
    assert render_csv(Table(["é"], [])) == "\ufeffé\n"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.5, "0.5000"), (999.99, "1000"), (115716.6, "115717"), (4.6e-4, "4.600e-04"), (-0.0, "0"), (1985, "1985")],
)
def test_numbers_for_people(value, text):
    assert cell_text(value) == text


@pytest.mark.parametrize(
    ("units", "text"),
    [
        ("", "8.194"),
        ("t", "8.194 t"),
        ("1000 t", "8.194 x 1000 t"),
        ("10^6 sardines", "8.194 x 10^6 sardines"),
        ("'000 t", "8.194 ('000 t)"),
        ("000 t", "8.194 (000 t)"),
        ("1,000s of fish", "8.194 (1,000s of fish)"),
        ("(1000 t)", "8.194 (1000 t)"),
    ],
)
def test_units_never_run_into_their_number(units, text):
    assert amount(8.1941, units) == text


def test_text_fits_the_page_and_has_no_control_characters():
    wide = Table(["Catch", *map(str, range(2000, 2040))], [["none", *np.arange(40) + 0.5]])
    text = render_text(Document("a\x1b[2Jb\u202e", [Section("Head", [Paragraph("word " * 99), wide])]))
    lines = text.split("\n")
    assert all(len(line) <= 120 and line.isprintable() for line in lines)
    values = [float(word) for line in lines if line.startswith("none") for word in line.split()[1:]]
    assert values == list(np.arange(40) + 0.5)


def test_a_document_report_shows_each_warning_once_and_writes_named_tables():
    status = Status(True, False, (), (Notice("caution", "Take care."), Notice("other", "Shown already.")))
    blocks = [Paragraph("Shown already.", "warning"), Table(["a"], [[1]], name="kept"), Table(["b"], [[2]])]
    files = document_output("profile", {}, Document("T", [Section("S", blocks)]), status=status).contents(csv=True)
    assert set(files) == {".profile.txt", ".profile.json", ".kept.csv", ".warnings.csv"}
    assert [files[".profile.txt"].count(warning.message) for warning in status.warnings] == [1, 1]


def test_fast_formatting_agrees_with_printf():
    values = 10.0 ** np.random.default_rng(1).uniform(-97, 97, (200, 50))
    values[0, :7] = 0.0, 1.0, 1000.0, 0.001, 9.999999999, np.nextafter(1000.0, 0), 9.99999999
    assert bio.number_lines(values) == ["".join(f"{value:16.8E}" for value in row) for row in values]
    awkward = bio.number_lines(np.array([[-1.0, math.nan, 1e-120]]))
    assert awkward[0].split() == ["-1.00000000E+00", "NA", "1.00000000E-120"]


@pytest.mark.parametrize(("n", "letter"), [(2.0, "L"), (1.0, "F"), (1.5, "G")])
def test_bio_is_made_in_pieces_that_join_up(n, letter):
    count, random = 1000, np.random.default_rng(1).random
    trials = Trials(
        np.arange(1950, 2012),
        random(count),
        random(count),
        np.full(count, n),
        random((count, 63)),
        random((count, 62)),
        5.0,
    )
    pieces = list(bio.bio("Title", trials))
    assert max(map(len, pieces)) < 17 * bio.NUMBERS_A_PIECE < sum(map(len, pieces))
    lines = "".join(pieces).splitlines()
    assert [line.split() for line in lines[:4]] == [["Title"], ["1000", letter], ["1950"], ["2012", "5.000E+00"]]
    fishing = np.column_stack([trials.fmsy, trials.f, trials.n][: 3 if letter == "G" else 2])
    # Nine significant digits are written.
    np.testing.assert_allclose(np.loadtxt(lines[4::2]), np.column_stack([trials.bmsy, trials.biomass]), rtol=1e-8)
    np.testing.assert_allclose(np.loadtxt(lines[5::2]), fishing, rtol=1e-8)
