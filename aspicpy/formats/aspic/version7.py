"""ASPIC 7 input (`.a7inp`) to a control document. The format is known only from examples, so nothing is skipped."""

from aspicpy.formats.aspic.common import AspicFile
from aspicpy.formats.control.document import Document
from aspicpy.formats.files import Text
from aspicpy.model.faults import Key
from aspicpy.model.limits import MAX_SERIES, MAX_YEARS

_PARAMETERS = {"B1K": "b1_k", "MSY": "msy", "FMSY": "fmsy", "POS": "phi"}


def parse_aspic7(text: Text) -> Document:
    file = AspicFile(text, 7)
    file.start("ASPIC-V7")
    file.word("the first word", ["ASPIC-V7"])
    file.read_title()
    mode = file.read_mode()
    file.put(("aspic", "verbosity"), file.integer("the verbosity", 0, 199))
    file.read_bootstrap(mode)
    shape, objective = file.read_model(("LOGISTIC", "FOX", "GENFIT"), ("SSE", "LAV", "MLE", "MAP"))
    file.start("the numbers of years and series")
    years, count = (
        file.integer("the number of years", 1, MAX_YEARS),
        file.integer("the number of series", 1, MAX_SERIES),
    )
    file.read_random_search()
    file.put(("aspic", "tolerances"), file.numbers("the tolerances", 3))
    file.put(("fit", "max_f"), *file.numbers("the largest F", 1))
    file.read_count("restarts", "the number of restarts")
    file.read_count("steps", "the number of steps a year")
    file.read_seed()
    _read_parameters(file, ["B1K", "MSY", "FMSY", *["Q"] * count, *["POS"] * (shape == "GENFIT")])
    file.start("DATA")
    file.word("the word before the series", ["DATA"])
    return file.read_series(years, "cv" if objective in ("MLE", "MAP") else None)


def _read_parameters(file: AspicFile, expected: list[str]) -> None:
    while expected:
        file.start(f"the line for {expected[0]}")
        label = file.word("the parameter", dict.fromkeys(expected))
        expected.remove(label)
        j = len(file.document.values["series"])
        key: Key = ("series", j, "q") if label == "Q" else ("parameters", _PARAMETERS[label])
        scale = 100 if label == "POS" else 1
        start, estimated = file.number(f"the start of {label}") / scale, file.integer(f"the flag of {label}", 0, 1)
        if label == "Q":
            file.put(("series", j, "weight"), file.number("the series' weight"))
        bounds = None
        if estimated or file.has_number():
            bounds = [file.number(f"the {end} bound of {label}") / scale for end in ("lower", "upper")]
        file.put(key, {"start": start, "bounds": bounds} if estimated else {"fixed": start})
        if label == "POS":
            file.put(("fit", "bounds_factor"), file.number("the factor for bounds") if file.has_number() else 0)
        if label == "B1K":
            _read_penalty(file)


def _read_penalty(file: AspicFile) -> None:
    weight = 0.0
    if file.tokens and file.tokens[-1].lower() == "penalty":
        file.tokens.pop()
        weight = file.number("the weight of the penalty")
    file.put(("fit", "b1_penalty"), weight)
