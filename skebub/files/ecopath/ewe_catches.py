"""EwE's grids of groups by fleets. They look alike, so their names tell them apart."""

import re
from collections.abc import Mapping, Sequence

from skebub.base.errors import listing
from skebub.base.names import Names
from skebub.files.ecopath.ewe import FATE_LABELS, read_fates
from skebub.files.ecopath.units import Units
from skebub.files.ecopath.web_rows import amount, is_footer, known_rows
from skebub.files.tables.tables import Table, is_total
from skebub.timestepper.food_web.web import Fleet, FoodWeb

_ALL_FLEETS = "All fleets"
_ROUNDING = 1e-6
"""EwE exports seven digits."""
_STALE_TOTAL = 0.02
_HINTS = r"landing|discard(?:s? ?mort|s? ?surv)?|(?<!by)catch|price|value|mortality"


def catch_kind(name: str, words: Sequence[str]) -> str | None:
    """Of a grid that has groups in its rows. The end of a name says more than the model's title."""
    totalled = "total" in words or "totalcatch" in words
    hint = _hint(name, at_end=not totalled)
    if hint.endswith("mort"):
        return None if totalled else "discard mortality"
    if hint in ("landing", "discard"):
        return f"{hint}s"
    if hint.endswith("surv") or _hint(name, at_end=True) in ("price", "value", "mortality"):
        return None
    if "totalcatch" in words:
        return "total catch"
    return "catches" if totalled or hint == "catch" else None


def _hint(name: str, *, at_end: bool) -> str:
    words = re.sub(r"[\W\d_]+", " ", name.lower()).strip()
    ending = r"(?:e?s|ality|ival)?(?: rates?)?$" if at_end else ""
    hints: list[str] = re.findall(f"({_HINTS}){ending}", words)
    return hints[-1] if hints else ""


def read_catches(tables: Mapping[str, list[Table]], web: FoodWeb, units: Units) -> list[Table]:
    """Returns the tables that only repeat what the others hold."""
    fleets = _Fleets(web, units)
    landed, discarded = tables["landings"] + tables["catches"], tables["discards"]
    totals = tables["total catch"]
    if tables["landings"]:
        spare = [t for t in tables["catches"] if discarded or _hint(t.name, at_end=True) == "catch"]
        landed, totals = [each for each in landed if each not in spare], totals + spare
    dropped = []
    if (
        len(parts := landed + discarded) == 1
        and totals
        and _has_fleets(totals[0]) > _has_fleets(parts[0])
    ):
        dropped, landed, discarded = parts, [], []  # it cannot be shared among the other's fleets
    web.notes += [
        f"{each.name} is taken for catches, as it has groups in its rows and a total."
        for each in landed
        if not _hint(each.name, at_end=False)
    ]
    if len(parts := landed + discarded) > 2:
        sources = listing(each.source for each in parts)
        parts[0].mistakes.add(f"{sources}: each holds the catches; give no more than 2")
    for table in parts:
        for fleet, name, value in fleets.cells(table):
            caught = fleet.discards if table in discarded else fleet.landings
            caught[name] = caught.get(name, 0.0) + value
    for table in tables["discard mortality"]:
        for fleet, name, value in fleets.cells(table, are_flows=False):
            fleet.discard_mortality[name] = value
        if discarded and _has_fleets(table) and not any(map(_has_fleets, discarded)):
            web.notes.append(
                f"{table.name} is by fleet and the discards are not, so all of them die."
            )
    used = totals[:1] if len(parts) < 2 else []
    for table in used:
        _read_rest(table, fleets, web, is_discarded=bool(landed))
    if not used and len(parts) < 2:
        given = f"Only {parts[0].name}" if parts else "Nothing"
        web.notes.append(f"{given} is counted as catch: give both the landings and the discards.")
    elif not parts:
        web.notes.append(f"All of {used[0].name} is taken as landed.")
    for table in tables["discard fate"]:
        listed = [row.cells[table.required(*FATE_LABELS)] for row in table.rows]
        for written, fates in read_fates(table, [each.strip() for each in listed], web).items():
            if known := fleets.find(written):
                known.fates = fates
    return dropped + [each for each in totals if each not in used]


class _Fleets:
    """A web's fleets by the names that the grids give them."""

    def __init__(self, web: FoodWeb, units: Units) -> None:
        self._web, self._units = web, units
        self._by_name: dict[str, Fleet] = {}

    def find(self, written: str) -> Fleet | None:
        return self._by_name.get(Names(self._by_name).find(written) or "")

    def cells(self, table: Table, *, are_flows: bool = True) -> list[tuple[Fleet, str, float]]:
        """Those that are filled, each with its fleet and group."""
        label = table.required("groupname")
        rows = list(known_rows(table, label, Names(self._web.groups)))
        own, totals = _columns(table)
        names = {each: self._units.fleet_name(table, each) for each in own}
        cells = []
        for column, written in (names or dict.fromkeys(totals[:1], _ALL_FLEETS)).items():
            if (fleet := self.find(written)) is None:
                fleet = self._by_name[written] = self._web.add_fleet(written)
            factor = self._units.of_flow(table, column, *totals) if are_flows else 1.0
            for name, row in rows:
                if (value := amount(table, row, column, name, factor)) is not None:
                    cells.append((fleet, name, value))
        if are_flows and own and totals:
            factor = self._units.of_flow(table, totals[0], *own)
            stated = {name: amount(table, row, totals[0], name, factor) for name, row in rows}
            self._compare(table, cells, stated)
        return cells

    def _compare(
        self, table: Table, cells: list[tuple[Fleet, str, float]], totals: dict[str, float | None]
    ) -> None:
        sums = dict.fromkeys(totals, 0.0)
        for _, name, value in cells:
            sums[name] += value
        if off := [
            f"{name} ({sums[name]:.4g}, not {total:.4g})"
            for name, total in totals.items()
            if total and abs(sums[name] - total) > _STALE_TOTAL * total
        ]:
            self._web.notes.append(
                f"In {table.name}, the fleets' columns are taken, though they do not add up to "
                f"the total: {listing(off)}."
            )


def _columns(table: Table) -> tuple[list[int], list[int]]:
    """Those of fleets and those of totals. A total is the catch only where no fleet has any."""
    label = table.required("groupname")
    named = table.named_columns(label, table.numbering(label))
    totals = [each for each in named if is_total(table.keywords[each].removesuffix("catch"))]
    own = [each for each in named if each not in totals]
    is_alone = _has_amounts(table, totals) and not _has_amounts(table, own)
    return [] if is_alone else own, totals


def _has_amounts(table: Table, columns: list[int]) -> bool:
    """Leaving out the rows of sums."""
    label = table.required("groupname")
    rows = [row for row in table.rows if not is_footer(row.cells[label])]
    return any(
        table.number(row, each, row.cells[label].strip()) for each in columns for row in rows
    )


def _has_fleets(table: Table) -> bool:
    return bool(_columns(table)[0])


def _read_rest(table: Table, fleets: _Fleets, web: FoodWeb, *, is_discarded: bool) -> None:
    """What the total catch holds beyond the landings, or beyond the discards."""
    known = len(web.fleets)
    cells = fleets.cells(table)
    is_lumped = not _has_fleets(table)
    if known and len(web.fleets) > known and not is_lumped:
        table.mistakes.add(
            f"{table.source}: has other fleets than the grid of landings or discards; "
            "give it alone, or give both of those"
        )
    for fleet, name, total in cells:
        rest = total - (web.catch(name) if is_lumped else fleet.catch(name))
        if rest > _ROUNDING * total:
            (fleet.discards if is_discarded else fleet.landings)[name] = rest
            if is_discarded:
                fleet.discard_mortality.pop(name, None)  # the total counts only the dead
