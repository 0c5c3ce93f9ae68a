"""The one place where a file is opened, limited in size and decoded."""

import codecs
import hashlib
from dataclasses import dataclass
from pathlib import Path

from aspicpy.model.assessment import Source
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import at, shown
from aspicpy.model.limits import MAX_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Text:
    """A file's text, with every line ending in a line feed."""

    name: str
    text: str
    notices: tuple[Notice, ...] = ()


def error(problem: str, *place: object) -> InputError:
    return InputError(at(problem, *place))


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # Asking for `limit` bytes outright would allocate them, which costs more than reading a usual file.
            content = file.read(65_536)
            if len(content) == 65_536:
                content += file.read(limit)
    except FileNotFoundError:
        raise error("there is no such file. Check its name and folder.", path) from None
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise error(f"it cannot be read ({reason}). Name a file, and close it if it is open.", path) from None
    if len(content) > limit:
        raise error(f"the file is over the limit of {limit // 1_000_000:,} MB. Keep only what is needed.", path.name)
    return content


def source_of(path: Path, content: bytes, *others: Path) -> Source:
    """What results record of the file that gave them. `others` are the files that it names."""
    return Source(path.name, hashlib.sha256(content).hexdigest(), (path, *others))


def beside(folder: Path, name: str) -> Path:
    """A file that another names. Backslashes separate folders on every system, so that Windows' files travel."""
    return folder / name.replace("\\", "/")


def decode(content: bytes, name: str, encoding: str | None = None) -> Text:
    if content.startswith(_OLD_EXCEL):
        raise error("this is an old (.xls) or encrypted workbook. Save it as plain .xlsx or CSV.", name)
    encoding = _marked_encoding(content) or encoding
    notices: tuple[Notice, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except (ValueError, LookupError):
        if encoding:
            raise error(f"the file cannot be read as {shown(encoding)}. Save it as UTF-8.", name) from None
        # Digits are the same in every code page, so a wrong guess can only garble a name.
        text = content.decode("cp1252", errors="replace")
        message = f"{name} is not UTF-8, so its accents were read as Windows-1252."
        notices = (Notice("encoding", f"{message} If names look wrong, save it as UTF-8."),)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # DOS editors end a file with Ctrl-Z
    if "\0" in text:
        raise error("this is not a text file. Save it as text in UTF-8.", name)
    if not text.strip():
        raise error("the file is empty. Check that it was saved.", name)
    return Text(name, text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notices)


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> Text:
    return decode(read_bytes(path, limit), path.name)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]  # UTF-16 without a mark shows as a zero in every other byte
    for half, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half.count(0) > len(head) // 3:
            return encoding
    return None
