"""The usual names of columns, in English, Spanish, French and Portuguese."""

import re
from functools import lru_cache

from aspicpy.formats.tables.cells import words

_NAMES = {
    "year": "year years yr yrs yy yyyy ano anos anio anyo anno an annee annees season fishingseason temporada saison",
    "catch": "catch catches ct landing landings yield totalcatch captura capturas desembarque desembarques descargas "
    "capture captures prise prises debarquement debarquements",
    "index": "cpue cpuet lpue index survey indice pue",
    "effort": "effort esfuerzo esforco",
    "biomass": "biomass biomasa biomasse biomassa",
    "cv": "cv",
    "se": "se sd stderr",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
#: Words that leave the meaning of a name as it is.
_FILLER = re.compile(
    "total(e|es)?|totaux|annual|fishing|pesca|peche|de|d|of|in|en|abundance|abundancia|abondance|relative|observed|obs"
    "|standardi[sz]ed|nominal|t|kt|mt|kg|tons?|tonnes?|toneladas"
)


@lru_cache(maxsize=1024)
def roles(name: str) -> frozenset[str]:
    """What each word of a name suggests; `other` stands for a word that is not known. Units in brackets are skipped."""
    bare = re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]", " ", name)
    # A bracket may also change the meaning, as in "CPUE (CV)" or "Index (log)".
    telling = [word for word in words(name) if word in ("log", "ln", "log10") or _ROLES.get(word) in ("cv", "se")]
    return frozenset(_ROLES.get(word, "other") for word in words(bare) + telling if not _FILLER.fullmatch(word))


def is_year(name: str) -> bool:
    return roles(name) == {"year"}


def matches(wanted: str, names: list[str]) -> list[int]:
    """The positions of `wanted`: spelled exactly or, failing that, apart from case, accents and punctuation."""
    if exact := [i for i, name in enumerate(names) if name == wanted]:
        return exact
    loose = words(wanted)
    return [i for i, name in enumerate(names) if loose and words(name) == loose]
