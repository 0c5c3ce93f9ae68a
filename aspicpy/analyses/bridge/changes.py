"""What differs between two assessments, in the order in which a bridge applies it.

Revisions come before new years, since an index that has been standardized again is on a new scale in all its years.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from aspicpy.analyses.bridge.items import CATCH_KEYS, Column, Items, Place, When, items_of, series_names
from aspicpy.formats.control.yaml_file import yaml_text
from aspicpy.model.assessment import Assessment
from aspicpy.model.faults import listed, spans

Kind = Literal["revised_data", "series", "years", "setting"]

#: These change no number.
_LABELS = (("title",), ("units",), ("aspic",))
_MODEL = (("projection", "uncertainty"), ("fit", "estimator"), ("posterior", "conventions"))
#: What is assumed of the years after the data has to move on with them.
_AFTER_THE_DATA = (("projection", "interim"), ("projection", "interim_catch"), ("projection", "previous_advice"))


class Change(NamedTuple):
    kind: Kind
    name: str
    detail: str
    items: Items  # all of them, after this change and those before it


def changes_between(last: Assessment, this: Assessment) -> tuple[list[Change], list[str]]:
    """The changes that can move a result, and words for those that cannot."""
    old, new = items_of(last), items_of(this)
    renamed = _renamed(old, new)
    labels = [f"the series {before} is now called {after}" for before, after in renamed.items()]
    labels += [_setting_text(place, old, new) for place in _LABELS[:2] if old.get(place) != new.get(place)]
    first, end = max(last.years[0], this.years[0]), min(last.years[-1], this.years[-1]) + 1
    if first >= end:
        raise this.error(
            f"it has no year in common with {last.source.name}. A bridge is between two runs of one stock."
        )
    return list(_Bridge(_with_names(old, renamed), new, int(first), int(end)).changes()), labels


class _Bridge:
    """`items` start as the old ones, and take more of the `new` with each change."""

    def __init__(self, old: Items, new: Items, first: int, end: int) -> None:
        self.items, self.new, self.first, self.end = old, new, first, end
        self.added = [name for name in series_names(new) if name not in series_names(old)]
        self.removed = [name for name in series_names(old) if name not in series_names(new)]

    def changes(self) -> Iterator[Change]:
        yield from self._catches()
        for name in (name for name in series_names(self.items) if name not in self.removed):
            places = [place for place in self._columns("series", name) if place[2] not in CATCH_KEYS]
            yield from self._change("revised_data", f"Revised {name}", self._revise(places))
        shared = [place for place in self._columns("covariates") if place in self.items and place in self.new]
        yield from self._change("revised_data", "Revised covariates", self._revise(shared))
        self._take([place for place in self._columns("covariates") if place not in self.items], self._is_shared)
        for name in list(self.added):
            yield from self._change("series", f"Added {name}", self._add(name))
        for name in list(self.removed):
            yield from self._change("series", f"Dropped {name}", self._drop(name))
        yield from self._years("Early years", lambda when: when.time < self.first)
        yield from self._years("New years", lambda when: when.time >= self.first, _AFTER_THE_DATA)
        yield from self._change("setting", "Model", self._set(_MODEL))
        for place in dict.fromkeys((*self.new, *self.items)):
            if place not in _LABELS and place not in self._columns():
                yield from self._change("setting", ".".join(place), self._set([place]))

    def _change(self, kind: Kind, name: str, details: list[str]) -> Iterator[Change]:
        if details:
            yield Change(kind, name, "; ".join(details), dict(self.items))

    def _catches(self) -> Iterator[Change]:
        """All in one change, or a catch that has moved to another fleet would count twice, or not at all."""
        kept = [place for place in self._columns("series") if place[1] not in (*self.added, *self.removed)]
        details = self._revise([place for place in kept if place[2] in CATCH_KEYS])
        for name in [name for name in self.added if ("series", name, "catch") in self.new]:
            details += self._add(name)
        for name in [name for name in self.removed if ("series", name, "catch") in self.items]:
            details += self._drop(name)
        yield from self._change("revised_data", "Revised catches", details)

    def _years(self, name: str, within: Callable[[When], bool], settings: Iterable[Place] = ()) -> Iterator[Change]:
        before = dict(self.items)
        places = [place for place in self._columns() if place in self.new or place[0] == "series"]
        self._take(places, within)
        for series in [each for each in self.added if each in series_names(self.items)]:
            self._set([place for place in self.new if place[:2] == ("series", series) and place not in places])
        details = []
        for word, more, fewer in (("added", self.items, before), ("dropped", before, self.items)):
            by_years: dict[str, list[str]] = {}
            for place in places:
                if cells := more.get(place, {}).keys() - fewer.get(place, {}).keys():
                    by_years.setdefault(_years_text(cells), []).append(_column_text(place))
            details += [f"{years} {word}: {listed(columns, 8)}" for years, columns in by_years.items()]
        if details:
            name = name if any("added: " in each for each in details) else "Fewer years"
            yield from self._change("years", name, details + self._set(settings))

    def _columns(self, *start: str) -> list[Place]:
        both = {**self.items, **self.new}
        return [place for place, item in both.items() if isinstance(item, Column) and place[: len(start)] == start]

    def _is_shared(self, when: When) -> bool:
        return self.first <= when.time < self.end

    def _take(self, places: Iterable[Place], within: Callable[[When], bool]) -> None:
        for place in places:
            column = Column((when, value) for when, value in self.items.get(place, {}).items() if not within(when))
            column.update((when, value) for when, value in self.new.get(place, {}).items() if within(when))
            if column:
                self.items[place] = column
            else:
                self.items.pop(place, None)

    def _revise(self, places: Iterable[Place]) -> list[str]:
        """In the years that both have, and in a survey of the year after, if the old one had that too."""
        details = []
        for place in places:
            old, new = self.items.get(place, {}), self.new.get(place, {})
            cells = {when for when in (*old, *new) if self._is_shared(when) or (when in old and when in new)}
            moved = [when for when in cells if not math.isclose(old.get(when, math.nan), new.get(when, math.nan))]
            self._take([place], cells.__contains__)
            if moved:
                shifts = [new[when] / old[when] - 1.0 for when in moved if old.get(when) and when in new]
                size = f", by {'up to ' * (len(moved) > 1)}{100 * max(shifts, key=abs):+.3g}%" if shifts else ""
                details.append(f"{_column_text(place)} in {_years_text(moved)}{size}")
        return details

    def _add(self, name: str) -> list[str]:
        """One with nothing in the years that both have comes with the new years."""
        columns = self._columns("series", name)
        cells = [when for place in columns for when in self.new[place] if self._is_shared(when)]
        if not cells:
            return []
        self._take(columns, self._is_shared)
        self._set([place for place in self.new if place[:2] == ("series", name) and place not in columns])
        self.added.remove(name)
        return [f"{name} added, with {listed(place[2] for place in columns)} in {_years_text(cells)}"]

    def _drop(self, name: str) -> list[str]:
        keys = listed(place[2] for place in self._columns("series", name))
        self.items = {place: item for place, item in self.items.items() if place[:2] != ("series", name)}
        self.removed.remove(name)
        return [f"{name} dropped, with its {keys}"]

    def _set(self, places: Iterable[Place]) -> list[str]:
        details = []
        for place in (place for place in places if self.items.get(place) != self.new.get(place)):
            details.append(_setting_text(place, self.items, self.new))
            if place in self.new:
                self.items[place] = self.new[place]
            else:
                del self.items[place]
        return details


def _renamed(old: Items, new: Items) -> dict[str, str]:
    """By its old name: a lone series, or one that has kept most of its values."""
    before, after = series_names(old), series_names(new)
    if len(before) == len(after) == 1:
        return {} if before == after else {before[0]: after[0]}
    renamed: dict[str, str] = {}
    for name in (name for name in before if name not in after):
        for other in (other for other in after if other not in (*before, *renamed.values())):
            for key in ("index", "effort", "biomass", "catch"):
                own, theirs = (items.get(("series", each, key), {}) for items, each in ((old, name), (new, other)))
                if 2 * sum(bool(value) and theirs.get(when) == value for when, value in own.items()) > len(own):
                    renamed.setdefault(name, other)
    return renamed


def _with_names(items: Items, renamed: dict[str, str]) -> Items:
    named: Items = {}
    for place, item in items.items():
        if place[0] == "series":
            place = ("series", renamed.get(place[1], place[1]), place[2])
            if place[2] in ("q", "sigma") and item.get("same_as") in renamed:
                item = {**item, "same_as": renamed[item["same_as"]]}
        named[place] = item
    return named


def _column_text(place: Place) -> str:
    return f"{place[2]} of {place[1]}" if place[0] == "series" else place[1]


def _years_text(cells: Iterable[When]) -> str:
    return spans(sorted({math.floor(when.time) for when in cells}))


def _setting_text(place: Place, old: Items, new: Items) -> str:
    before, after = (yaml_text(items[place], True).strip() if place in items else "the default" for items in (old, new))
    return f"{'.'.join(place)} from {before} to {after}"
