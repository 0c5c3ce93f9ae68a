"""Save a run's files together or not at all, and never over an input."""

from aspicpy.render.saving.probing import check_appendable, check_folder, check_targets, is_among
from aspicpy.render.saving.staging import clear_leftovers
from aspicpy.render.saving.writing import Content, append_row, write_files

__all__ = [
    "Content",
    "append_row",
    "check_appendable",
    "check_folder",
    "check_targets",
    "clear_leftovers",
    "is_among",
    "write_files",
]
