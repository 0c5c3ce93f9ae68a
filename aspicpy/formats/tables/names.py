"""The usual names of columns, in English, Spanish, French and Portuguese."""

import re
from functools import lru_cache

from aspicpy.formats.tables.cells import words
from aspicpy.formats.tables.periods import named_period

_NAMES = {
    "year": "year years yr yrs yy yyyy ano anos anio anyo anno an annee annees season fishingseason temporada saison",
    "catch": "catch catches ct landing landings yield totalcatch captura capturas desembarque desembarques descargas "
    "capture captures prise prises debarquement debarquements",
    "index": "cpue cpuet lpue index survey indice pue",
    "effort": "effort esfuerzo esforco",
    "biomass": "biomass biomasa biomasse biomassa",
    "cv": "cv",
    "se": "se sd stderr",
    "weight": "weight weights wt stdevfac stdevfacc stdevfaci stdevface",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
DATA_ROLES = frozenset({"catch", "index", "effort", "biomass"})
#: Words that leave the meaning of a name as it is.
_FILLER = re.compile(
    "total(e|es)?|totaux|annual|fishing|pesca|peche|de|d|of|in|en|abundance|abundancia|abondance|relative|observed|obs"
    "|standardi[sz]ed|nominal|t|kt|mt|kg|tons?|tonnes?|toneladas"
)
_TIME_NAMES = {
    "time": r"(decimal|dec) ?(year|time|date)|year ?(decimal|dec)|time ?([cie] ?[0-9]*)?|date|fecha"
    "|(time|date) start|start (time|date)",
    "end": "(time|date) end|end (time|date)",
    "duration": "duration|dt[ce]?",
    "month": "months?|mth|mes|mois|monat|maand|mese",
    "quarter": "quarters?|qtr|qrt|qu?|trimestre|trim|quartal|kvartal|kwartaal",
    "half": "half( year)?|semester|semestre",
    "season": "(fishing ?)?season|seas|period|temporada|estacion|saison|periode|periodo",
}
_CODED = re.compile(r"obs ?([cie])(?: ?([0-9]+))?|([^\W\d_]+) ?([0-9]{1,2})")
_BRACKET = re.compile(r"(?<=.)[(\[]([^()\[\]]*)[)\]]")
_WEIGHT = "k?gs?|kilos?|[km]?t|tm|tn|tons?|tonnes?|toneladas|lbs?|pounds"
_UNITS = {
    "kt": "kt|1?000 ?(t|tons?|tonnes?)",
    "t": "m?t|tm|tons?|tonnes?|toneladas",
    "kg": "kgs?|kilos?",
    "lb": "lbs?|pounds",
}
_AMOUNT = f"{_WEIGHT}|n|no|nos|num|numbers?|ind|individuals|fish|catch"
_EFFORT = (
    "(?:hour|hr|hora|heure|day|d[ií]a|jour|hook|anzuelo|haul|tow|trip|marea|set|lance|trap|pot|boat|vessel|station)s?"
)
_NOT_A_YEAR = r"\s*(?!\s|(?:y|yr|year|a|an|annum|año|ano|année|season|quarter|month)\b)[0-9 ]*[^\W\d]"
#: A slash alone does not make a rate: it also joins areas, as in 8c/9a.
_PER = re.compile(
    rf"(?:\b(?:{_AMOUNT})\.?\s*/|\b(?:per|por|par)\b){_NOT_A_YEAR}|/[0-9 ]*(?:{_EFFORT}|h|km2?|ha|nm|effort)\b"
    r"|\b(?!y|yr|year)[^\W\d]+ ?\^?(?:-1\b|\u207b\xb9)",
    re.IGNORECASE,
)
_RATE = frozenset({"rate", "standardised", "standardized"})
#: Words in brackets that make an index one of something other than the stock's abundance.
_NOT_ABUNDANCE = re.compile("mortality|harvest|exploitation|recruits?|recruitment|price|sst|nao|enso|temperature|error")
#: Words in brackets that make a column something other than an observation.
_DERIVED = re.compile(
    "log|ln|log10|low|lower|upp|upper|min|max|ci|lci|uci|var|variance|residuals?|predicted|fitted|anomaly|change"
    "|cumulative|cum|tac|quota|value|usd|eur"
)
#: Words for fishing effort itself, in the usual languages; and what it is counted in.
_EFFORT_ITSELF = re.compile(
    r"e?ffort|esfuerzo|esforc|sforzo|aufwand|inspanning|in[nd]sats|anstrangning|naklad|upaya|\b(caba|eff|esf|sokn)\b"
    "|\u0443\u0441\u0438\u043b\u0438|\u52aa\u529b|\u03c0\u03c1\u03bf\u03c3\u03c0\u03b1\u03b8"
)
_EFFORT_COUNT = re.compile(
    r"\b((k?w|boat|sea|fishing)?(days|hours)|hrs|horas|heures|dias|jours|hooks|anzuelos|anzois|hamecons|hauls|tows|trips"
    "|mareas|marees|viajes|viagens|salidas|sorties|lances|boats|vessels|barcos|embarcaciones|navires|bateaux|giorni"
    r"|seetage|potlifts|(pot|trap) lifts|(n|no|num|number)( of)? (sets|traps|pots))\b"
)
_RATIO = re.compile(rf"\b([cl]pue|pue|per|por|par|pro|rate|{_WEIGHT})\b")
_PHRASES = {
    "catch per unit (of )?effort|captura por unidad de esfuerzo": "cpue",
    "catch (in )?weight|removals": "catch",
    "stock size|model based": "abundance",
}
#: Words beside a role's own that make a column something else: a limit, a part, a size, or a rate.
_NOT_THE_ROLE = re.compile(
    r"(?:rate|ratio|h|per|limit|advice|advised|agreed|target|share|percent|pct|prop|proportion|mean|avg|length|age|size"
    r"|discard|bycatch|by|larva|larvae|larval|egg|juvenile|yoy|condition|gsi|env|environmental|climate|upwelling|amo"
    r"|pdo|soi|oni|fuel|cost|row|id|no|number|count|n|flag|code|type|name|lag|diff|previous|last|model|pred|fit)s?"
)


def _bare(name: str) -> list[str]:
    return [word for word in words(_BRACKET.sub(" ", name)) if not _FILLER.fullmatch(word)]


@lru_cache(maxsize=1024)
def roles(name: str) -> frozenset[str]:
    """What each word of a name suggests; `other` stands for a word that is not known. Units in brackets are skipped."""
    # A bracket may also change the meaning, as in "CPUE (CV)" or "Catch (kg/h)".
    meanings = {_ROLES.get(word, "other") for word in _bare(name)}
    changed = len(meanings) == 1 and changed_meaning(name, *meanings)
    meanings |= {role for word in words(name) if (role := _ROLES.get(word)) in ("cv", "se")}
    return frozenset(meanings | {"other"} if changed and not meanings & {"cv", "se"} else meanings)


@lru_cache(maxsize=1024)
def changed_meaning(name: str, role: str) -> str | None:
    """What a name's brackets say that the column is, if they are more than units for a column in this role."""
    if role not in DATA_ROLES:
        return None
    inside = " ".join(_BRACKET.findall(name))
    named = {_ROLES.get(word) for word in words(inside)}
    if word := next(filter(_DERIVED.fullmatch, words(inside)), None):
        return f"a derived value ({word})"
    if role == "catch" and (_PER.search(inside) or "index" in named or _RATE.intersection(words(inside))):
        return "a catch rate"
    if role == "effort" and ("index" in named or re.search(rf"(?i)\b({_WEIGHT}) ?(/|per\b)", inside)):
        return "a catch rate"
    if role == "catch" and named_period(inside) and not re.fullmatch("(?i)[sthm] ?[0-9]+", inside):  # S1 is an area
        return "only a part of the year's catch"
    if role == "index" and (word := next(filter(_NOT_ABUNDANCE.fullmatch, words(inside)), None)):
        return f"a measure of {word}"
    if role == "index" and inside in ("F", "F/Fmsy"):
        return "a measure of fishing"
    bare_index = role == "index" and not {"cpue", "lpue", "pue"} & set(words(name)) and not _PER.search(inside)
    if bare_index and re.fullmatch(f"(fishing |number of |[0-9]+ )?({_EFFORT})( fished| at sea)?", inside.casefold()):
        return "the effort"
    if role == "catch" and re.search("[%$\u20ac\xa3]", name):
        return "a share or a value"
    others = {"catch": ["effort"], "index": ["effort", "catch"], "effort": ["catch"]}.get(role, [])
    return None if _PER.search(inside) else next((f"the {other}" for other in others if other in named), None)


@lru_cache(maxsize=1024)
def named_otherwise(name: str, role: str) -> str | None:
    """What a name says that the column is, apart from its brackets, if that is not the `role` it is used in."""
    parts = pieces(_BRACKET.sub(" ", name))
    text, named = " ".join(parts), {_ROLES.get(word) for word in parts}
    rate = bool(_RATIO.search(text) or _PER.search(name)) or ("catch" in named and bool(_EFFORT_ITSELF.search(text)))
    if role in ("index", "biomass") and not rate:
        if _EFFORT_ITSELF.search(text) or (_EFFORT_COUNT.search(text) and not named & DATA_ROLES):
            return "the effort"
        if text in ("f", "f fmsy", "fbar", "harvest rate") or "mortality" in parts:
            return "a measure of fishing"
        if roles(name) in ({"catch"}, {"cv"}, {"se"}, {"cv", "index"}, {"se", "index"}):
            return "the catch" if "catch" in named else "its error"
    if role in ("catch", "effort", "biomass") and {"cpue", "lpue", "pue"} & set(parts):
        return "a catch rate"
    if role in ("catch", "effort") and roles(name) in ({"catch"}, {"index"}, {"effort"}) and roles(name) != {role}:
        return f"the {min(roles(name))}"
    return None


def qualified_role(name: str) -> str | None:
    """The role of a name such as `Combined Index` or `TotalLandings`, whose other words do not change its meaning."""
    text = " ".join(pieces(_BRACKET.sub(" ", name)))
    for phrase, word in _PHRASES.items():
        text = re.sub(rf"\b({phrase})\b", word, text)
    parts = text.split()
    named = {_ROLES[word] for word in parts if word in _ROLES}
    named -= {"biomass"} if "index" in named else set()  # a biomass index is relative
    if (
        len(named) != 1
        or (role := min(named)) not in ("catch", "index", "effort")
        or (role != "index" and _PER.search(name.replace("_", " ")))
    ):
        return None
    others = [word for word in parts if word not in _ROLES and not _FILLER.fullmatch(word)]
    changed = changed_meaning(name, role) or changed_meaning(f"{role} ({' '.join(others)})", role)
    harmless = not any(_NOT_THE_ROLE.fullmatch(word) and (word, role) != ("mean", "index") for word in others)
    return role if harmless and not changed and not named_otherwise(name, role) else None


def coded_role(name: str) -> str | None:
    """The role of SPiCT's obsC, obsI and obsE, of CMSY's bt, or of a numbered name such as index1."""
    if name.casefold() == "bt":
        return "index"
    if not (match := _CODED.fullmatch(" ".join(words(_BRACKET.sub(" ", name))))):
        return None
    role = {"c": "catch", "i": "index", "e": "effort"}[match[1]] if match[1] else _ROLES.get(match[3])
    return role if role in ("catch", "index", "effort") and not changed_meaning(name, role) else None


@lru_cache(maxsize=1024)
def time_role(name: str) -> str | None:
    """What a name says of time other than a whole year: a key of `_TIME_NAMES`."""
    text = " ".join(words(_BRACKET.sub(" ", name)))
    text = re.sub("^(fishing|calendar) (?=month|quarter)|(?<=[a-z]{3}) (no|nr|num|number|id|of (the )?year)$", "", text)
    return next((role for role, pattern in _TIME_NAMES.items() if re.fullmatch(pattern, text)), None)


def weight_unit(name: str) -> str | None:
    """The unit of weight that a name ends with, as in `Catch (kg)` and catch_t."""
    text = " ".join(words(name))
    return next((unit for unit, pattern in _UNITS.items() if re.search(f" ({pattern})$", text)), None)


def is_year(name: str) -> bool:
    return roles(name) == {"year"}


def is_time(name: str) -> bool:
    return time_role(name) == "time"


def is_sd_factor(name: str) -> bool:
    return "stdevfac" in pieces(name)


def pieces(name: str) -> list[str]:
    """A name's words, split further at capitals and digits: timeI2 is time, i and 2."""
    name = re.sub(r"(?i)\b(time|obs|stdevfac|dt)([cie])(?![a-z])", r"\1 \2", name)
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=[0-9])", " ", name))


def halves(name: str) -> list[str]:
    """What a name from two rows, such as "Catch (North)", was called in each."""
    return [_BRACKET.sub(" ", name).strip(), *_BRACKET.findall(name)]


def matches(wanted: str, names: list[str]) -> list[int]:
    """The positions of `wanted`: spelled exactly or, failing that, apart from case, accents and punctuation."""
    if exact := [i for i, name in enumerate(names) if name == wanted]:
        return exact
    loose = words(wanted)
    return [i for i, name in enumerate(names) if loose and words(name) == loose]
