"""Why a file could not be written, and what to do about it."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

WINDOWS = sys.platform == "win32"
#: Windows' errors for a file that another program has open, or has locked a part of.
IN_USE = (32, 33)
#: Unless long paths have been turned on, Windows says that a longer one does not exist.
LONGEST_WINDOWS_PATH = 247

_REMEDIES = {
    errno.ENOSPC: "Free some space on that disk",
    errno.EDQUOT: "Free some space within your quota",
    errno.EFBIG: "Raise the limit on a file's size (ulimit -f)",
    errno.EROFS: "Make that disk writable",
    errno.ENAMETOOLONG: "Use shorter names",
    errno.EMFILE: "Raise the limit on open files (ulimit -n)",
}


class WriteError(OSError):
    """Its message is complete: the file, the cause and the remedy."""


def in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in IN_USE


def cause_and_remedy(error: OSError) -> str:
    """Two sentences, the second without its full stop."""
    if in_use(error):
        return "another program has it open. Close it there"
    if WINDOWS and isinstance(error, FileNotFoundError) and _too_long(error):
        return "the path is too long for Windows. Use shorter names"
    if isinstance(error, PermissionError):
        return "it is read-only, or you lack permission. Make it writable"
    remedy = _REMEDIES.get(error.errno or 0, "Check that its disk and folder are still there")
    return f"{(error.strerror or str(error)).rstrip('.')}. {remedy}"


def _too_long(error: OSError) -> bool:
    names = (name for name in (error.filename, error.filename2) if name)
    return any(len(str(Path(name).absolute())) > LONGEST_WINDOWS_PATH for name in names)


@contextmanager
def named(what: Path | str, option: str = "--out") -> Iterator[None]:
    """Make an error name what the user asked for, and not a temporary file. `option` can send it elsewhere."""
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(f"cannot write {what}: {cause_and_remedy(error)}, or choose another {option}.") from error
