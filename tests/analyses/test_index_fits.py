"""Both estimators' fits to the catch rate, as `compare` gives them."""

from dataclasses import replace

import numpy as np
import pytest
from stocks import published

import aspicpy
from aspicpy.analyses.compare.index_fits import by_index


def test_the_table_and_the_figure_hold_both_estimators_fits():
    hake = published("hake")
    names = ("observation", "process", "equilibrium")
    fits = {name: aspicpy.fit(replace(hake, fit=replace(hake.fit, estimator=name))) for name in names}
    comparison = aspicpy.compare(fits)
    table = comparison.to_frame("compare_indices")
    assert set(table["run"]) == {"observation", "process"}
    index, catch, process = hake.series[0].abundance, hake.total_catch, fits["process"].estimates
    q, r, k = process.q[0], process.r, process.k
    stepped = (index + r * index * (1 - index / (q * k)) - q * catch)[:-1]  # Polacheck et al.'s regression
    assert table[table["run"] == "process"]["predicted"].to_numpy()[1:] == pytest.approx(stepped)
    (axes,) = comparison.plot("compare_indices").axes
    drawn = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert drawn["process"][1:] == pytest.approx(stepped) and drawn["Observed"] == pytest.approx(index)


def test_an_index_in_other_units_has_a_panel_of_its_own():
    hake = published("hake")
    rescaled = replace(hake, series=(replace(hake.series[0], index=1000 * hake.series[0].abundance, effort=None),))
    groups = by_index({"a": aspicpy.fit(hake), "b": aspicpy.fit(rescaled), "c": aspicpy.fit(hake)})
    assert [[each.run for each in group] for group in groups] == [["a", "c"], ["b"]]
    assert groups[1][0].predicted == pytest.approx(1000 * np.asarray(groups[0][0].predicted), rel=1e-4)
