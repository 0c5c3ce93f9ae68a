"""What versions 5 and 7 of ASPIC's input have in common, and how it maps to a control document."""

import re
from collections.abc import Collection
from typing import Any

from aspicpy.formats.aspic.fortran import Lines
from aspicpy.formats.control.document import Document
from aspicpy.formats.files import Text
from aspicpy.model.errors import Notice
from aspicpy.model.faults import Key

MODES = ("FIT", "BOT", "IRF")
SHAPES = {"LOGISTIC": "logistic", "FOX": "fox", "GENFIT": "generalized", "GENGRID": "generalized"}
CONDITIONING = {"YLD": "yield", "EFT": "effort"}
LOSSES = {"SSE": "log", "WTDSSE": "log", "LAV": "absolute", "MLE": "likelihood", "MAP": "likelihood"}
#: For each type of series: its measure of abundance, that measure's timing, and whether a catch follows it.
SERIES_TYPES = {
    "CE": ("effort", "average", True),
    "CC": ("index", "average", True),
    "I0": ("index", "start", False),
    "I1": ("index", "average", False),
    "I2": ("index", "end", False),
    "B0": ("biomass", "start", False),
    "B1": ("biomass", "average", False),
    "B2": ("biomass", "end", False),
}
#: ASPIC always gives intervals at the first level, and at the second unless the file names another.
LEVELS = (80.0, 50.0)


class AspicFile(Lines):
    """Fills a control document as it reads, noting the line of each key."""

    def __init__(self, file: Text, version: int) -> None:
        super().__init__(file, strict=version == 7)
        fit = {"zero_catch_index": "drop", "missing_effort": "refuse"}
        values = {"fit": fit, "aspic": {"version": version}, "series": [], "data": {}}
        self.document = Document(file.name, values, notices=list(file.notices))

    def put(self, key: Key, value: Any) -> None:
        parent: Any = self.document.values
        for depth, part in enumerate(key[:-1], 1):
            if isinstance(parent, list) and part == len(parent):
                parent.append({})
            parent = parent[int(part)] if isinstance(parent, list) else parent.setdefault(part, {})
            self.document.lines.setdefault(key[:depth], self.line)
        parent[key[-1]] = value
        self.document.lines[key] = self.line

    def read_mode(self) -> str:
        self.start("the mode")
        mode = self.word("the mode", MODES)
        self.put(("aspic", "mode"), mode)
        self.put(("fit", "reweight"), mode == "IRF")
        return mode

    def read_title(self) -> None:
        self.put(("title",), self.title("the title").removeprefix("*"))  # a leading * was a printer code

    def read_model(self, shapes: Collection[str], objectives: Collection[str]) -> tuple[str, str]:
        self.start("the shape, conditioning and objective")
        shape = self.word("the shape", shapes)
        self.put(("model", "shape"), SHAPES[shape])
        self.put(("fit", "condition_on"), CONDITIONING[self.word("the conditioning", CONDITIONING)])
        objective = self.word("the objective", objectives)
        self.put(("fit", "loss"), LOSSES[objective])
        return shape, objective

    def read_bootstrap(self, mode: str) -> None:
        """Outside BOT mode these are placeholders, and one that a bootstrap could not use leaves the default."""
        trials = self.integer("the number of bootstrap trials") if mode == "BOT" or self.has_number() else 0
        if mode == "BOT" or trials > 1:
            self.put(("bootstrap", "trials"), trials)
        level = self.number("the second confidence level") if self.has_number() else 0
        self.put(("bootstrap", "levels"), list(dict.fromkeys((LEVELS[0], level or LEVELS[1]))))

    def read_random_search(self) -> None:
        self.start("the random search")
        mode = self.integer("the mode of random search", 0, 2)
        self.put(("aspic", "random_search"), [mode, self.integer("the number of random trials")])

    def read_count(self, name: str, what: str) -> None:
        """One of the counts that a line may end with."""
        if self.has_number():
            self.put(("aspic", name), self.integer(what))

    def read_seed(self) -> None:
        self.start("the seed")
        self.put(("seed",), abs(self.integer("the seed", -(10**15))))

    def read_series(self, years: int, last_column: str | None) -> Document:
        """The data blocks. `last_column` is the key of a further value in each row: `annual_weight` or `cv`."""
        for j, entry in enumerate(self.document.values["series"]):
            self.put(("series", j, "name"), self.title(f"the title of series {j + 1}"))
            self.document.lines["series", j] = self.line
            self.start(f"the type of series {j + 1}")
            measure, timing, has_catch = SERIES_TYPES[self.word(f"the type of series {j + 1}", SERIES_TYPES)]
            self.put(("series", j, "timing"), timing)
            columns = self._read_rows(j, years, [measure, *["catch"] * has_catch, *filter(None, [last_column])])
            if has_catch and all(value is None for value in columns[measure]):
                columns = {"catch": columns["catch"]}  # the only way that this format has to give a catch alone
            if "index" not in columns and "effort" not in columns:
                del entry["q"]  # a placeholder
            for role, values in columns.items():
                self.put(("series", j, role), f"{role}_{j + 1}")
                self.document.values["data"][f"{role}_{j + 1}"] = values
        self.finish()
        self._notice_further_data()
        return self.document

    def _read_rows(self, j: int, count: int, roles: list[str]) -> dict[str, list[float | None]]:
        years: list[int] = self.document.values["data"].setdefault("year", [])
        columns: dict[str, list[float | None]] = {role: [] for role in roles}
        for t in range(count):
            self.start(f"row {t + 1} of {count} in series {j + 1}")
            year = self.integer(f"the year in row {t + 1} of {count} in series {j + 1}", 0, 999_999)
            if j == 0:
                years.append(years[-1] + 1 if years else year)
            if year != years[t]:
                rule = "Give each year once, in order, and the same years in every series."
                raise self.error(f"the year is {year} where {years[t]} is expected. {rule}")
            for role, values in columns.items():
                value = self.number(f"the {role} for {year}")
                values.append(None if value < 0 else value)
                self.document.lines["data", f"{role}_{j + 1}", t] = self.line
        return columns

    def _notice_further_data(self) -> None:
        """Notes may follow the data, but so may years or series that the counts leave out by mistake."""
        after = [text for _, text in self.ahead[:-3:-1]]
        next_year = self.document.values["data"]["year"][-1] + 1
        more_years = bool(after) and re.match(rf"{next_year}[\s,]+[-+.0-9]", after[0])
        if more_years or (len(after) == 2 and after[1].strip("\"'")[:3].strip("\"' \t,").upper() in SERIES_TYPES):
            what = "years" if more_years else "series"
            message = f"{self.name} has more {what} than it declares; those from line {self.ahead[-1][0]} are not used."
            self.document.notices.append(Notice("data_left_out", f"{message} To use them, raise that number."))
