"""Control files, ASPIC files and tables, each read into one validated `Assessment`.

Every format first becomes a `Document`: the keys of a control file, with the line each came from. Overrides change
the document, `assemble` builds and checks the assessment, and an error names the line in the user's own file.
"""

from aspicpy.formats.control.export import settings
from aspicpy.formats.control.inputs import Input
from aspicpy.formats.control.stocks import split_stocks
from aspicpy.formats.reading import from_mapping, load, read
from aspicpy.formats.tables.frames import is_frame

__all__ = ["Input", "from_mapping", "is_frame", "load", "read", "settings", "split_stocks"]
