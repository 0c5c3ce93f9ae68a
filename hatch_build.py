"""Builds the kernels into a wheel. An editable install has none, and compiles each when it is first needed."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import sys_tags


class Kernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        sys.path.insert(0, self.root)
        from aspicpy.kernels.compilation.cache import BUILT, compile_into

        compile_into(Path(self.scratch.name))
        build_data["force_include"][self.scratch.name] = f"aspicpy/kernels/{BUILT.name}"
        # The code is for this platform, and for any version of Python.
        build_data["tag"], build_data["pure_python"] = f"py3-none-{next(sys_tags()).platform}", False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
