"""A small table, to be written in many ways."""

import re
import shlex

import pytest

from aspicpy.formats import read

YEARS = list(range(2001, 2011))
CATCH = [809, 1360, 2500.5, 20, 12400, 3100, 2000, 950, 700, 640]
CPUE = [3.49, 3.1, 2.75, 2.9, 1.5, 0.98, 1.12, 1.4, 1.6, 1.75]
ROWS = list(zip(YEARS, CATCH, CPUE, strict=True))


def text(header="year,catch,cpue", row="{0},{1},{2}", rows=ROWS):
    return header + "\n" + "".join(row.format(*values, n=i + 1) + "\n" for i, values in enumerate(rows))


def across(*rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def table(tmp_path):
    def load(content, *overrides):
        (tmp_path / "stock.csv").write_text(content, encoding="utf-8")
        return read(tmp_path / "stock.csv", overrides)

    return load


def assert_clean(assessment):
    assert assessment.years.tolist() == YEARS
    assert assessment.total_catch.tolist() == CATCH
    assert assessment.series[-1].index.tolist() == CPUE and assessment.series[-1].timing is None


def pasted(message):
    """The settings that a message offers."""
    return [shlex.split(option)[0] for option in re.findall(r'--set ("[^"]*"|[^ ;]+)', str(message))]
