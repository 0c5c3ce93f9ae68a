"""An input error that knows which key, and which year, it is about."""

from collections.abc import Iterable

from aspicpy.model.errors import InputError

#: A path into the control file, such as ("series", 0, "weight").
Key = tuple[str | int, ...]


class Fault(InputError):
    """Raised where the file is not known. A reader that catches it adds the line."""

    def __init__(self, problem: str, key: Key = (), year: int | None = None, source: str = "") -> None:
        super().__init__(problem, key, year, source)
        self.problem, self.key, self.year, self.source = problem, key, year, source

    def __str__(self) -> str:
        return at(self.problem, self.source, dotted(self.key), self.year)


def dotted(key: Key) -> str:
    return ".".join(map(str, key))


def at(problem: str, *place: object) -> str:
    """A message led by its place. It may quote the user's text, so control characters are spelled out."""
    lead = ", ".join(str(part)[:300] for part in place if part is not None and part != "")
    message = f"{lead}: {problem}" if lead else problem
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in message)


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = f"{value:g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(names: Iterable[object], most: int = 30) -> str:
    texts = [str(name)[:60] for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def spans(years: Iterable[int]) -> str:
    """Ascending years, with runs shortened: 1950-1953, 1960."""
    runs: list[list[int]] = []
    for year in years:
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return listed(first if first == last else f"{first}-{last}" for first, last in runs)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest of `known`, if any is near."""
    from difflib import get_close_matches

    by_case = {name.casefold(): name for name in known}
    return "".join(f" Did you mean `{by_case[name]}`?" for name in get_close_matches(word.casefold(), by_case, 1))
