"""Names that Windows cannot give to a file, and how they come to be typed."""

import re
from pathlib import Path, PureWindowsPath

from aspicpy.model.errors import InputError
from aspicpy.render.saving import remedies


def check_name(option: str, path: Path | None) -> None:
    if path is None or not remedies.WINDOWS:
        return
    text = str(path)
    if '"' in text:  # `--out "my results\" --csv` arrives as `my results" --csv`
        meant = text.partition('"')[0]
        raise InputError(
            f"{option} arrived as {text}, because Windows takes a backslash before a quotation mark to mean the mark "
            f'itself. Leave out the last backslash: {option} "{meant}"'
        )
    if found := re.search(r"[<>:|?*\x00-\x1f]", text.removeprefix(PureWindowsPath(text).drive)):
        if found[0].isprintable():
            raise InputError(f"{option} {text}: Windows allows no {found[0]} in a name. Choose another name.")
        raise InputError(
            f"{option} has the character {found[0]!r} in it, which is what R or Python make of a single backslash in "
            "a string. Write / between folders."
        )
