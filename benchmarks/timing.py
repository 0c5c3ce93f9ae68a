"""Timing whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "sample_inputs"
ASPICPY = [str(Path(sys.executable).with_name("aspicpy"))]


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process; NaN on Windows
    cpu_seconds: float  # with its workers'; NaN on Windows


def measure(command: Sequence[object], folder: Path, env: Mapping[str, str] | None = None) -> Cost:
    """Run a command in `folder`, which must succeed, though its result may be suspect."""
    began, megabytes, cpu_seconds = time.perf_counter(), float("nan"), float("nan")
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(env or {})}  # an installed package has bytecode
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), cwd=folder, env=environment, **quiet) as process:
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            cpu_seconds = usage.ru_utime + usage.ru_stime
    if process.returncode not in (0, 3):
        raise SystemExit(f"exit status {process.returncode} from {' '.join(map(str, command[:6]))}")
    return Cost(time.perf_counter() - began, megabytes, cpu_seconds)
