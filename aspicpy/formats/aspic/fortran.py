"""Lines read as Fortran reads a list: the values needed, split by blanks or commas, and the rest ignored."""

import math
import re
from collections.abc import Collection

from aspicpy.formats.files import Text, error
from aspicpy.model.errors import InputError
from aspicpy.model.faults import listed, shown

# Fortran drops the E from an exponent of three digits.
_NUMBER = re.compile(r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:[eEdD]([-+]?[0-9]+)|([-+][0-9]{3}))?")
_REPEAT = re.compile(r"([1-9][0-9]?)\*(.+)")
_QUOTED = re.compile(r""""((?:[^"]|"")*)"|'((?:[^']|'')*)'""")


def to_number(token: str) -> float | None:
    match = _NUMBER.fullmatch(token)
    value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.inf
    return value if math.isfinite(value) else None


class Lines:
    """`start` moves to the next line, and the other methods take values from it. `what` names them in errors."""

    def __init__(self, file: Text, strict: bool = False) -> None:
        self.name = file.name
        self.strict = strict  # whether values left over on a line are refused
        numbered = ((n, line.strip()) for n, line in enumerate(file.text.split("\n"), 1))
        self.ahead = [(n, line) for n, line in numbered if line.strip(", \t") and not line.startswith("#")][::-1]
        self.line = 0
        self.text = ""
        self.tokens: list[str] = []  # those not yet taken, last first

    def error(self, problem: str) -> InputError:
        return error(problem, self.name, f"line {self.line}" if self.line else None)

    def start(self, what: str) -> None:
        self._advance(what)
        values = self.text.partition("#")[0].partition("!")[0].strip(", \t")
        # A decimal comma would split one number into two, and two commas leave a Fortran variable as it was.
        if "," in values and re.match(r"[-+0-9.eEdD\s]*[0-9]\s+[-+0-9.]+,[0-9]|[-0-9.]+,[0-9]+\s+[-0-9]", values):
            raise self.error(f"{shown(values)} mixes commas and blanks. Write decimal points, and no other commas.")
        for token in re.split(r"\s*,\s*|\s+", values) if "," in values else values.split():
            repeat = _REPEAT.fullmatch(token) if "*" in token else None
            self.tokens += [repeat[2]] * int(repeat[1]) if repeat else [token]
        self.tokens.reverse()

    def finish(self) -> None:
        """Leave the line. The values that it has to spare are ignored, where that is safe."""
        if self.tokens and self.strict:
            problem = f"{shown(' '.join(reversed(self.tokens)))} is not understood. Remove it or put # before it;"
            raise self.error(f"{problem} priors go in a YAML control file, under `parameters`.")
        if self.has_number() and re.match(r"[-+0-9.eEdD\s,]*[0-9],[0-9]", self.text):
            problem = f"{shown(self.text)} has more values than are needed, so a comma may be part of a number."
            raise self.error(f"{problem} Write decimal points, and no commas within numbers.")
        self.tokens = []

    def title(self, what: str) -> str:
        """A line of text. Fortran would keep only the first word of one without quotes; this keeps them all."""
        self._advance(what)
        match = _QUOTED.match(self.text)
        if match and not self.text.startswith(("''", '""')):
            return (match[1] or match[2]).replace(self.text[0] * 2, self.text[0]).strip()
        return re.split(r"\s(?:##|!)", self.text, maxsplit=1)[0].strip("\"'\u201c\u201d, \t")

    def word(self, what: str, choices: Collection[str]) -> str:
        token = self._take(what)
        if (word := token.strip("\"'").upper()) not in choices:
            raise self.error(
                f"{what} is {shown(token)}. Write one of {listed(choices)}, or look for a line missing above."
            )
        return word

    def has_number(self) -> bool:
        return bool(self.tokens) and to_number(self.tokens[-1]) is not None

    def number(self, what: str) -> float:
        token = self._take(what)
        if (value := to_number(token)) is None:
            raise self.error(f"{what} is {shown(token)}. Write a number, or look for a line missing above.")
        return value

    def integer(self, what: str, low: int = 0, high: int = 10**15) -> int:
        value = self.number(what)
        if not value.is_integer() or not low <= value <= high:
            allowed = f"from {low:,} to the limit of {high:,}" if high < 10**15 else f"of {low:,} or more"
            raise self.error(f"{what} is {value:g}. Write a whole number {allowed}, or look for a line missing above.")
        return int(value)

    def numbers(self, what: str, count: int) -> list[float]:
        """A list that starts on a new line, and may run on over several."""
        self.start(what)
        parsed = []
        for i in range(count):
            if not self.tokens and "#" not in self.text:
                self.start(what)
            parsed.append(self.number(f"value {i + 1} of {count} for {what}"))
        return parsed

    def _advance(self, what: str) -> None:
        self.finish()
        if not self.ahead:
            raise self.error(f"the file ends here, before {what}. Check that it is whole, and its counts are right.")
        self.line, self.text = self.ahead.pop()

    def _take(self, what: str) -> str:
        if not self.tokens:
            raise self.error(f"{what} is missing from {shown(self.text)}. Add it, or look for a line missing above.")
        return self.tokens.pop()
