"""What an Ecopath table holds, as told by the words of its header."""

import re
from collections.abc import Collection, Sequence

from skebub.files.ecopath import about
from skebub.files.ecopath.ewe import FATE_LABELS, FLEET_LABELS, LABELS, OTHER_PRODUCTION
from skebub.files.ecopath.ewe_catches import catch_kind
from skebub.files.ecopath.tidying import NUMBERING
from skebub.files.tables.cells import Sheet
from skebub.files.tables.tables import find_header, keyword

# The first that fits is taken.
_MARKS = [
    ("series", {"year"}),
    ("about", set(map(keyword, about.HEADER))),
    ("estimates", {"groupname", "trophiclevel", "ecotrophicefficiency"}),
    ("estimates", {"groupname", "trophiclevel", "biomass"}),
    ("estimates", {"group", "tl"}),
    ("Rpath model", {"group", "type", "biomass"}),
    ("Rpath model", {"group", "type", "pb"}),
    ("stanza groups", {"stgroupnum", "vbgfksp"}),
    ("stanza groups", {"stgroupnum", "vgbfksp"}),
    ("stanzas", {"stgroupnum", "group"}),
    ("pedigree", {"group", "pb", "diet"}),
    ("pedigree", {"groupname", "diet"}),
    ("basic input", {"groupname", "productionbiomass"}),
    ("basic input", {"groupname", "prodbiom"}),
    ("basic input", {"groupname", "pb", "qb"}),
    ("vulnerabilities", {"prey", "predator", "vulnerability"}),
    ("vulnerabilities", {"prey", "predator", "vv"}),
]
_OTHER_PRODUCTION = {word for words in OTHER_PRODUCTION.values() for word in words}
_KEY_INDICES = {"netmigration", "omnivoryindex"}
"""An output grid, which has accumulation too."""


def find_kind(sheet: Sheet, pools: Collection[str] = ()) -> tuple[str, int] | None:
    """Its kind and the row of its header. Fates are known only by the detritus in theirs."""
    known = set(map(keyword, pools))
    at = find_header(sheet, lambda words: _kind(sheet.name, words, known) is not None)
    if at is None:
        return None
    words = [keyword(cell) for cell in sheet.rows[at].cells if cell.strip()]
    return str(_kind(sheet.name, words, known)), at


def _kind(name: str, words: Sequence[str], pools: set[str]) -> str | None:
    given = set(words)
    if len(given) < 2:
        return None
    if kind := next((kind for kind, marks in _MARKS if marks <= given), None):
        return kind
    if given & _OTHER_PRODUCTION and given & set(LABELS) and not given & _KEY_INDICES:
        return "other production"
    others = given - pools - {"export", "sum", "total", "remarks", "notes", *FATE_LABELS}
    is_plain = "export" in given or all(map(NUMBERING.fullmatch, others))
    if is_plain and given & pools and given & set(FATE_LABELS) and "group" not in given:
        of_fleets = given & set(FLEET_LABELS) or re.search("discards?fates?$", keyword(name))
        return "discard fate" if of_fleets else "detritus fate"
    return catch_kind(name, words) if "groupname" in given else None
