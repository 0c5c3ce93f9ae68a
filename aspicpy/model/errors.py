"""The two ways of telling a user about a problem: an error that stops the work, and a notice that does not."""

from dataclasses import dataclass


class InputError(ValueError):
    """The input or the call is wrong. The message names the file, the place, the value and the remedy."""


@dataclass(frozen=True)
class Notice:
    """Something the user should know. `code` is stable, for scripts; `message` is for people."""

    code: str
    message: str
