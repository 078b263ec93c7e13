"""What the tables of Rpath and of EwE have in common: a row for each group."""

from collections.abc import Iterator, Mapping

from skebub.base import limits
from skebub.base.names import Names
from skebub.files.disk.documents import too_many_groups
from skebub.files.tables.cells import Row
from skebub.files.tables.tables import Table, is_total
from skebub.timestepper.food_web.web import WebGroup

Columns = Mapping[str, int | None]
"""Where a table has `biomass`, `pb`, `qb`, `ee`, `pq` and so on."""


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


def known_rows(table: Table, label: int, names: Names) -> Iterator[tuple[str, Row]]:
    """The rows of a further table, without its totals and headings."""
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
        elif not is_total(written):
            table.complain(row, label, names.why_not(written))


def amount(table: Table, row: Row, column: int | None, group: str) -> float | None:
    """A number that cannot be negative."""
    value = table.number(row, column, group)
    if value is not None and value < 0:
        table.complain(row, column, f"must be 0 or more, not {value:g}", group)
    return value


def read_basics(table: Table, row: Row, columns: Columns, group: WebGroup) -> None:
    """Fill in the basic input, and say what the mass balance will lack."""

    def read(name: str) -> float | None:
        return amount(table, row, columns.get(name), group.name)

    def lacks(name: str, cause: str) -> None:
        table.complain(row, columns[name], cause, group.name)

    group.biomass, group.pb, group.qb, group.ee = map(read, ("biomass", "pb", "qb", "ee"))
    group.unassimilated = read("unassimilated") or 0.0
    group.detritus_input = read("detritus_input") or 0.0
    if group.is_detritus:
        return
    if group.ee is None and (unused := read("other_mortality")) is not None:
        group.ee = 1 - unused
    if group.eats and (efficiency := read("pq")):
        if group.qb is None and group.pb is not None:
            group.qb = group.pb / efficiency
        elif group.pb is None and group.qb is not None:
            group.pb = group.qb * efficiency
    if group.biomass is None and group.is_stage and group.ee is None:
        lacks(
            "biomass",
            "is blank, and skebub does not work out a stanza's biomass from its leading stage; "
            "fill in the Biomass and QB that Ecopath computes for it",
        )
        return
    if group.biomass is None and not group.ee:
        lacks("biomass", "is missing; give it, or an EE above 0 to solve it from")
    if group.pb is None and not (group.biomass and group.ee):
        lacks("pb", "is missing; give it, or QB and production/consumption, or biomass and EE")
    elif group.eats and group.qb is None:
        lacks("qb", "is missing; give it, or PB and production/consumption")
