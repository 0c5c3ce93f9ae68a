"""Build a wheel, install it in a new environment, and compare its results with those of this checkout.

Run it with the Python of an editable install, which compiles on demand. The wheel is left in dist/.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ESTIMATORS = ("observation", "process", "equilibrium", "total_error", "kalman", "state_space", "diffusion")
CALLS = [
    *(["fit", "--set", f"fit.estimator={name}"] for name in ESTIMATORS),
    ["project", "--trials", "100"],
    ["posterior"],
]


def result(python: Path | str, call: list[str], folder: Path, **environment: str) -> subprocess.CompletedProcess[str]:
    command = [python, "-m", "aspicpy", *call, ROOT / "sample_inputs" / "hake.yaml", "--json", "--out", folder]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, encoding="utf-8")


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT], check=True)
        (built,) = folder.glob("*.whl")
        (ROOT / "dist").mkdir(exist_ok=True)
        wheel = ROOT / "dist" / built.name
        wheel.write_bytes(built.read_bytes())
        venv.create(folder / "new", with_pip=True)
        python = folder / "new" / ("Scripts" if os.name == "nt" else "bin") / "python"
        subprocess.run([python, "-m", "pip", "install", "-q", wheel], check=True)
        subprocess.run([python, "-m", "pip", "uninstall", "-qy", "numba"], check=True)  # so that nothing can compile
        faults = 0
        for call in CALLS:
            ahead = result(python, call, folder, ASPICPY_CACHE_DIR=str(folder / "cache"), PYTHONPATH="")
            on_demand = result(sys.executable, call, folder)
            if ahead.returncode not in (0, 3) or ahead.stdout != on_demand.stdout:
                faults += 1
                print(f"{' '.join(call)} differs:\n{ahead.stderr}{on_demand.stderr}")
    print(f"{wheel.name}: {len(CALLS) - faults} of {len(CALLS)} results are the same as those compiled on demand")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
