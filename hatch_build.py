"""Builds the kernels into a wheel. An editable install has none, and compiles each when it is first needed."""

import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import sys_tags


def platform_tag() -> str:
    """The kernels are linked as they are loaded, and only to the C library's mathematics.

    So the wheel needs no newer a system than llvmlite's own wheels do, whichever machine builds it.
    """
    accepted = [tag.platform for tag in sys_tags()]
    for pattern in (r"manylinux_2_17_.+", r"macosx_(10_15_x86_64|11_0_arm64)"):
        if oldest := next((name for name in accepted if re.fullmatch(pattern, name)), None):
            return oldest
    return accepted[0]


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
        build_data["tag"], build_data["pure_python"] = f"py3-none-{platform_tag()}", False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
