"""ASPIC 5 input (`.inp`) to a control document."""

from aspicpy.formats.aspic.common import SHAPES, AspicFile
from aspicpy.formats.control.document import Document
from aspicpy.formats.files import Text
from aspicpy.model.faults import Key
from aspicpy.model.limits import MAX_SERIES, MAX_YEARS


def parse_aspic5(text: Text) -> Document:
    file = AspicFile(text, 5)
    mode = file.read_mode()
    file.read_title()
    shape, objective = file.read_model(SHAPES, ("SSE", "WTDSSE", "LAV"))
    if shape.startswith("GEN"):
        _read_shape(file, shape)
    file.start("the verbosity")
    file.put(("aspic", "verbosity"), file.integer("the verbosity", 0, 199))
    file.start("the number of bootstrap trials")
    file.read_bootstrap(mode)
    file.read_random_search()
    _read_search(file)
    file.start("the number of series")
    count = file.integer("the number of series", 1, MAX_SERIES)
    for j, weight in enumerate(file.numbers("the series weights", count)):
        file.put(("series", j, "weight"), weight)
    _read_parameters(file, count)
    file.read_seed()
    file.start("the number of years")
    years = file.integer("the number of years", 1, MAX_YEARS)
    return file.read_series(years, "annual_weight" if objective == "WTDSSE" else None)


def _read_shape(file: AspicFile, shape: str) -> None:
    third = "starting 100 phi" if shape == "GENFIT" else "step in 100 phi"
    low, high, value = (file.number(f"the {what}") / 100 for what in ("lowest 100 phi", "highest 100 phi", third))
    if low == high:
        file.put(("parameters", "phi", "fixed"), low)
    elif shape == "GENGRID":
        file.put(("parameters", "phi", "grid"), [low, high, value])
    else:
        file.put(("parameters", "phi"), {"start": value, "bounds": [low, high]})
    file.put(("fit", "bounds_factor"), file.number("the factor for bounds"))


def _read_search(file: AspicFile) -> None:
    tolerances = file.numbers("the simplex tolerance", 1) + file.numbers("the restart tolerance", 1)
    file.read_count("restarts", "the number of restarts")
    tolerances += file.numbers("the tolerance for F", 1)
    file.read_count("steps", "the number of steps a year")
    file.put(("aspic", "tolerances"), tolerances)
    file.put(("fit", "max_f"), *file.numbers("the largest F", 1))
    file.put(("fit", "b1_penalty"), *file.numbers("the weight of the B1 > K penalty", 1))


def _read_parameters(file: AspicFile, count: int) -> None:
    starts: dict[Key, tuple[float, int]] = {}
    for name, label in (("b1_k", "B1/K"), ("msy", "MSY"), ("k", "K")):
        starts["parameters", name] = (file.numbers(f"the starting {label}", 1)[0], file.line)
    for j, q in enumerate(file.numbers("the starting q", count)):
        starts["series", j, "q"] = (q, file.line)
    flags = dict(zip(starts, file.numbers("the flags to estimate B1/K, MSY, K and each q", len(starts)), strict=True))
    for key, (start, line) in starts.items():
        if flags[key] not in (0, 1):
            raise file.error(f"a flag is {flags[key]:g}. Write 1 to estimate a parameter or 0 to fix it.")
        file.put(key, {"start" if flags[key] else "fixed": start})
        file.document.lines[key] = line
    for name in ("msy", "k"):
        bounds = file.numbers(f"the bounds on {name.upper()}", 2)
        if flags["parameters", name]:
            file.put(("parameters", name, "bounds"), bounds)
