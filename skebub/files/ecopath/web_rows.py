"""What the tables of Rpath and of EwE have in common: a row for each group."""

from collections.abc import Iterator, Mapping

from skebub.base import limits
from skebub.base.names import Names
from skebub.files.disk.documents import too_many_groups
from skebub.files.ecopath.units import Units
from skebub.files.tables.cells import Row
from skebub.files.tables.numerals import EWE_BLANK
from skebub.files.tables.tables import Table, is_total, keyword
from skebub.timestepper.food_web.checks import group_faults
from skebub.timestepper.food_web.web import FoodWeb, WebGroup

Columns = Mapping[str, int | None]
"""Where a table has `biomass`, `pb`, `qb`, `ee`, `pq` and so on."""

_FOOTERS = ("totalcatch", "trophiclevel")


def new_rows(table: Table, label: int, rows: list[Row]) -> dict[str, Row]:
    """The rows that bring in a web's groups, by name."""
    if len(rows) > limits.GROUPS:
        raise too_many_groups(table.source)
    named: dict[str, Row] = {}
    for row in rows:
        name = " ".join(row.cells[label].split())
        if name in named or not name:
            table.complain(row, label, f"{name} is given twice" if name else "is empty")
        else:
            named[name] = row
    return named


def known_rows(
    table: Table, label: int, names: Names, strays: list[str] | None = None
) -> Iterator[tuple[str, Row]]:
    """The rows of a further table, without its totals and headings.

    An unknown name is a mistake, unless there is a list of strays to put it in.
    """
    seen = set()
    others = table.named_columns(label, table.numbering(label))
    for row in table.rows:
        written = row.cells[label]
        if not any(row.cells[column].strip() for column in others):
            continue
        if (name := names.find(written)) in seen:
            table.complain(row, label, f"{name} is given twice")
        elif name is not None:
            seen.add(name)
            yield name, row
        elif is_footer(written):
            continue
        elif strays is None:
            table.complain(row, label, names.why_not(written))
        else:
            strays.append(written.strip())


def is_footer(label: str) -> bool:
    return is_total(label) or keyword(label) in _FOOTERS


def amount(
    table: Table, row: Row, column: int | None, group: str, factor: float = 1.0
) -> float | None:
    """A number that cannot be negative."""
    if (value := table.number(row, column, group)) == EWE_BLANK:
        return None
    if value is not None and value < 0:
        table.complain(row, column, f"must be 0 or more, not {value:g}", group)
        return 0.0
    return value and value * factor


def read_basics(table: Table, row: Row, columns: Columns, group: WebGroup, units: Units) -> None:
    def read(name: str, factor: float = 1.0) -> float | None:
        return amount(table, row, columns.get(name), group.name, factor)

    group.biomass = read("biomass", units.of_biomass(table, columns["biomass"]))
    group.pb, group.qb = (read(key, units.of_rate(table, columns[key])) for key in ("pb", "qb"))
    group.unassimilated = read("unassimilated") or 0.0
    flow = units.of_flow(table, columns["detritus_input"])
    group.detritus_input = read("detritus_input", flow) or 0.0
    if not group.is_detritus:
        group.ee = read("ee")
        group.fill_blanks(read("pq"), read("other_mortality"))


def place_faults(table: Table, rows: Mapping[str, Row], columns: Columns, web: FoodWeb) -> None:
    """Say what the mass balance will lack while the line and the column are still known."""
    for name, field, cause in group_faults(web):
        column = columns.get(field)
        table.complain(rows[name], column, f"{field} {cause}" if column is None else cause, name)
