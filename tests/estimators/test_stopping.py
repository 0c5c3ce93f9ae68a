"""Long work is done in pieces, so that it can be stopped, and the pieces change no result."""

import threading

import numpy as np
import pytest
from executor_tasks import wait_until
from stocks import SAMPLES

from aspicpy.estimators import fit, resume
from aspicpy.estimators.classical.search import optimizer
from aspicpy.formats import read
from aspicpy.parallel.threads import thread_map
from aspicpy.runs.fit.bootstrap.compute import bootstrap


def test_a_search_on_another_thread_ends_when_its_caller_is_interrupted():
    layout, optima = resume(fit(read(SAMPLES / "hake.yaml")))
    searching, outcomes = threading.Event(), []

    def search_again():
        optimizer.run(layout, optima[:1], descent_steps=1)
        searching.set()

    def task(interrupts):
        if interrupts:
            searching.wait(60)
            raise KeyboardInterrupt
        try:
            wait_until(search_again)  # which never returns true
        except BaseException as error:
            outcomes.append(type(error).__name__)

    with pytest.raises(KeyboardInterrupt):
        list(thread_map(task, [True, False], jobs=2))
    assert outcomes == ["AbandonedError"]


@pytest.mark.parametrize("estimator", ["observation", "kalman"])
def test_one_point_a_call_gives_the_same_trials(monkeypatch, estimator):
    assessment = read(SAMPLES / "hake.yaml", {"fit.estimator": estimator, "bootstrap.trials": 60})
    whole = bootstrap(fit(assessment))
    monkeypatch.setattr(optimizer, "_CELLS_A_CALL", 1)
    pieces = bootstrap(fit(assessment))
    np.testing.assert_equal(dict(pieces.values), dict(whole.values))
    np.testing.assert_equal(pieces.stocks.biomass, whole.stocks.biomass)
