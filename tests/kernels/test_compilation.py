"""Compiled code is found, checked and kept, and gives what the same kernels give as Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import aspicpy
from aspicpy.kernels.compilation import loader
from aspicpy.kernels.compilation.cache import cache_folder
from aspicpy.kernels.dynamics import stocks

CODE = (
    "from aspicpy.kernels.compilation.cache import on_compile; on_compile(lambda: print('compiling'));"
    "from aspicpy.kernels.dynamics.stocks import exponent_from_phi; print(round(exponent_from_phi(0.25), 9));"
    "import sys; assert 'numba' not in sys.modules"
)


@pytest.fixture
def package(tmp_path):
    """A copy of the package with no code built, so that a test may change it."""
    ignored = shutil.ignore_patterns("built", "__pycache__", "analyses", "cli", "formats", "sample_inputs")
    return shutil.copytree(Path(aspicpy.__file__).parent, tmp_path / "copy" / "aspicpy", ignore=ignored)


def start(package, cache, code=CODE, **environment):
    """A process that loads the smallest kernel, and prints its result and whether it compiled."""
    environment = {**os.environ, "ASPICPY_CACHE_DIR": str(cache), "PYTHONPATH": str(package.parent), **environment}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-P", "-c", code], env=environment, text=True, **pipes)


def said(process):
    out, err = process.communicate(timeout=200)
    return out.split(), err


def test_the_cache_survives_a_race_numbas_settings_and_one_wrong_bit(package, tmp_path):
    cache = tmp_path / "cache"
    racing = [start(package, cache), start(package, cache, NUMBA_DISABLE_JIT="1")]
    assert [said(process)[0][-1] for process in racing] == ["0.5", "0.5"]
    assert said(start(package, cache)) == (["0.5"], "")
    (stored,) = cache.iterdir()
    content = bytearray(stored.read_bytes())
    content[len(content) // 2] ^= 1
    stored.write_bytes(content)
    assert said(start(package, cache)) == (["compiling", "0.5"], "")
    assert said(start(package, cache)) == (["0.5"], "")


def test_built_code_needs_no_cache_and_is_not_used_once_a_constant_changes(package, tmp_path):
    blocked = tmp_path / "file" / "cache"
    blocked.parent.touch()
    said(start(package, package / "kernels" / "built"))
    assert said(start(package, blocked)) == (["0.5"], "")
    source = package / "model" / "reference.py"
    source.write_text(source.read_text().replace("SMALLEST_BIOMASS = 1e-12", "SMALLEST_BIOMASS = 1e-9"))
    out, err = said(start(package, blocked))
    assert out == ["compiling", "0.5"]
    assert "every run must compile" in err and "ASPICPY_CACHE_DIR" in err


def test_a_broken_numba_is_explained(package, tmp_path):
    (package.parent / "numba.py").write_text("raise ImportError('numba has moved')")
    err = said(start(package, tmp_path / "cache"))[1]
    assert "numba has moved" in err and "Install aspicpy from a wheel" in err


def test_machine_code_agrees_with_the_kernels_run_as_python():
    generator = np.random.default_rng(0)
    given = generator.uniform([[50], [0], [100], [0.05], [0.3]], [[150], [40], [200], [0.6], [4]], (5, 40))
    compiled, interpreted, timings = np.zeros((6, 40)), np.zeros((6, 40)), np.array([0.3])
    stocks._advance(given, True, False, 8.0, timings, stocks.new_memory(0), compiled)
    stocks._advance.function(given, True, False, 8.0, timings, stocks.new_memory(0), interpreted)
    assert compiled == pytest.approx(interpreted, rel=1e-12)


@pytest.mark.parametrize("wrong", [np.zeros((5, 4), "f4"), np.zeros((4, 5)).T, np.zeros(5), [[0.0]] * 5])
def test_an_array_of_the_wrong_kind_never_reaches_machine_code(wrong):
    with pytest.raises(TypeError, match="given must be"):
        stocks._advance(wrong, True, False, 8.0, np.zeros(0), stocks.new_memory(0), np.zeros((5, 4)))


def test_the_cache_is_where_the_user_says(monkeypatch, tmp_path):
    monkeypatch.setenv("ASPICPY_CACHE_DIR", str(tmp_path))
    assert cache_folder() == tmp_path


def test_a_processor_without_sse4_is_refused_before_any_code_runs(monkeypatch):
    monkeypatch.setattr(loader.llvm, "get_process_triple", lambda: "x86_64-unknown-linux-gnu")
    monkeypatch.setattr(loader.llvm, "get_host_cpu_features", lambda: {"sse3": True, "sse4.1": False, "sse4.2": False})
    with pytest.raises(OSError, match=r"lacks SSE4\.1, SSE4\.2, .* virtual machine"):
        loader.load(b"")
