"""The sample inputs and manual pages that are installed with the package."""

import re
from pathlib import Path

from aspicpy.model.errors import InputError

CONTROL_SUFFIXES = (".yaml", ".inp", ".a7inp", ".ctl")
#: A file's name, as one sample gives it to refer to another.
REFERENCE = re.compile(r"[\w./-]+\.(?:csv|tsv|txt|xlsx|yaml|inp|a7inp|bio)\b")


def folder(name: str) -> Path:
    """A wheel has these folders inside the package, and a checkout has them beside it."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def names() -> list[str]:
    return [*_catalogue(), "man"]


def files(name: str) -> dict[Path, Path]:
    """By where each goes, relative to the user's folder: a sample first, and then every file that it needs."""
    if name == "man":
        return {Path(page.name): page for page in sorted(folder("man").glob("*.[1-9]"), key=lambda page: page.suffix)}
    root, catalogue = folder("sample_inputs"), _catalogue()
    by_file = {key: path for path in root.rglob("*.*") for key in (path.name, path.relative_to(root).as_posix())}
    sample = catalogue.get(name) or by_file.get(name)
    if sample is None:
        raise InputError(f"there is no sample named '{name}'. Choose from: {', '.join(names())}.")
    needed = [sample]
    for path in needed:  # which grows as references are found
        if path.suffix in (".yaml", ".ctl"):
            text = re.sub(r"#.*", "", path.read_text(encoding="utf-8"))
            referred = dict.fromkeys((path.parent / reference).resolve() for reference in REFERENCE.findall(text))
            needed += [other for other in referred if other.is_file() and other not in needed]
    top = sample.parent if all(path.is_relative_to(sample.parent) for path in needed) else root
    return {path.relative_to(top): path for path in needed}


def next_step(name: str) -> str:
    """The command to try on a sample."""
    if name == "man":
        return "man"
    sample = next(iter(files(name).values()))
    if sample.parent.name == "studies":
        text = sample.read_text(encoding="utf-8")
        return "aspicpy " + ("evaluate" if "\nmanagement:" in text else "gain" if " ages:" in text else "study")
    return "aspicpy run" if sample.suffix in CONTROL_SUFFIXES[1:] else "aspicpy assess"


def _catalogue() -> dict[str, Path]:
    """A YAML sample goes by its stem, and any other by its whole name."""
    root = folder("sample_inputs")
    samples = (path for suffix in CONTROL_SUFFIXES for path in sorted(root.rglob(f"*{suffix}")))
    return {path.stem if path.suffix == ".yaml" else path.name: path for path in samples}
