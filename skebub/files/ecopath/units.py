"""The units that headings name. Plain masses become t/km², and rates become rates a year."""

import re
import unicodedata

from skebub.files.tables.numerals import narrowed
from skebub.files.tables.tables import Table
from skebub.timestepper.food_web.web import USUAL_UNIT, FoodWeb

_TONNES = {"t": 1.0, "mt": 1.0, "ton": 1.0, "tonne": 1.0, "kg": 1e-3, "g": 1e-6, "mg": 1e-9}
_IN_A_KM2 = {"km2": 1.0, "ha": 1e2, "m2": 1e6}
_IN_A_YEAR = {"year": 1.0, "yr": 1.0, "y": 1.0, "month": 12.0, "day": 365.0, "d": 365.0}
_BRACKETED = re.compile(r"\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])$")
_TIMES = "|".join(_IN_A_YEAR)
_PER_TIME = re.compile(rf"(?i)(?:/|\bper )\s*({_TIMES})$|(?:^|[\s.·*])({_TIMES})\^?[-−⁻][1¹]$")
_MASS = re.compile(
    r"t|kg|ton(ne)?s?|(?i:(m?t|[mk]?g|ton(ne)?s?) ?(c|ww|dw)?\s*(/|.?(km|m|ha)\^?[-−⁻])).*"
)
"""Alone, `MT` or `G` is more likely part of a fleet's name."""
_SPOILT_SQUARE = re.compile(r"(?<=[/k]m)(?:[?_]|[^\x00-\x7f³⁻−]{1,3})$")
"""What ² becomes in a file that has been saved in another encoding: `Â²`, `ý`, `?` and so on."""
_DENSITY = re.compile(rf"({'|'.join(_TONNES)})s?(?:ww)?(?:/(km2|ha|m2)|[.·*]?(km-2|ha-1|m-2))")


class Units:
    """The table of groups sets the web's units, which hold wherever a heading names none."""

    def __init__(self, table: Table, biomass: int | None, pb: int | None, web: FoodWeb) -> None:
        self._web = web
        self._written = _parts(table, biomass)[0] or USUAL_UNIT
        self._per_year = _parts(table, pb)[1] or 1.0
        web.unit = USUAL_UNIT if _density(self._written) else self._written

    def of_biomass(self, table: Table, column: int | None) -> float:
        """The factor that takes a column to the web's unit."""
        return self._of_mass(table, column, _parts(table, column)[0])

    def of_rate(self, table: Table, column: int | None) -> float:
        if (factor := _parts(table, column)[1] or self._per_year) != 1:
            self._note(f"Rates are converted to rates a year, by a factor of {factor:g}.")
        return factor

    def of_flow(self, table: Table, column: int | None, *others: int) -> float:
        """A heading without a unit has that of the others, such as the total beside it."""
        column = next((at for at in (column, *others) if self._names_unit(table, at)), column)
        mass = _parts(table, column)[0] if self._names_unit(table, column) else ""
        return self._of_mass(table, column, mass) * self.of_rate(table, column)

    def fleet_name(self, table: Table, column: int) -> str:
        heading = " ".join(table.headings[column].split())
        is_unit = self._names_unit(table, column) or "/" in _parts(table, column)[0]
        return (_BRACKETED.sub("", heading) if is_unit else "") or heading

    def _names_unit(self, table: Table, column: int | None) -> bool:
        """Brackets can also be part of a fleet's name."""
        mass, per_year = _parts(table, column)
        return bool(per_year or _density(mass) or mass == self._written or _MASS.fullmatch(mass))

    def _of_mass(self, table: Table, column: int | None, written: str) -> float:
        written = written or self._written
        if (factor := _density(written)) and self._web.unit == USUAL_UNIT:
            if factor != 1:
                self._note(f"Values in {written} are converted to {USUAL_UNIT}.")
            return factor
        if _plain(written) != _plain(self._written):
            table.mistakes.add(
                f"{table.source}: is in {written}, but the groups' biomass is in {self._written}; "
                "give both in one unit"
            )
        return 1.0

    def _note(self, note: str) -> None:
        if note not in self._web.notes:
            self._web.notes.append(note)


def _parts(table: Table, column: int | None) -> tuple[str, float | None]:
    """What a heading ends with in brackets: its mass, and how many of its times make a year."""
    found = None if column is None else _BRACKETED.search(narrowed(table.headings[column][-200:]))
    unit = " ".join((found[1] or found[2] or "").split()) if found else ""
    per_year = None
    if time := _PER_TIME.search(unit):
        unit, per_year = unit[: time.start()].strip(), _IN_A_YEAR[(time[1] or time[2]).lower()]
    return _SPOILT_SQUARE.sub("²", unit), per_year


def _density(unit: str) -> float | None:
    """In t/km², if it is a wet mass for an area."""
    if not (found := _DENSITY.fullmatch(_plain(unit))):
        return None
    area = found[2] or found[3].replace("-1", "").replace("-", "")
    return float(f"{_TONNES[found[1]] * _IN_A_KM2[area]:g}")


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit)
    return re.sub(r"[\s^]", "", text).replace("−", "-").casefold()
