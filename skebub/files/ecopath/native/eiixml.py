"""EwE's .eiixml: the tables of its database, each row a line of CSV."""

import csv
import re
from xml.etree.ElementTree import Element

from skebub.base.errors import InputError
from skebub.files.ecopath.native.records import Database, Record
from skebub.files.tables.cells import require_table_size


def eiixml_tables(root: Element, source: str) -> Database:
    tables = {each.get("Name", "").lower(): each for each in root.iterfind("Table")}

    def table(name: str) -> list[Record]:
        element = tables.get(name.lower())
        return [] if element is None else _records(element, f"{source}: table {name}")

    return table


def _records(table: Element, place: str) -> list[Record]:
    columns = [each.partition(":")[0].lower() for each in table.get("Columns", "").split(",")]
    require_table_size(len(table), len(columns), place)
    records = []
    for count, row in enumerate(table.iterfind("Row"), 1):
        here = f"{place}, row {count}"
        try:
            # EwE does not quote a remark for the line breaks in it.
            (cells,) = csv.reader([re.sub(r"[\r\n]", " ", row.text or " ")])
        except csv.Error as error:
            raise InputError(f"{here}: is not CSV: {error}") from None
        if len(cells) != len(columns):
            raise InputError(f"{here}: has {len(cells)} cells for {len(columns)} columns")
        records.append(Record(here, dict(zip(columns, cells, strict=True))))
    return records
