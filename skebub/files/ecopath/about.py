"""What Rpath's files have no place for, in a small table beside them."""

from skebub.base.names import printable
from skebub.files.tables.cells import Cell
from skebub.files.tables.tables import Table, keyword
from skebub.timestepper.food_web.web import FoodWeb

HEADER = ("Ecopath setting", "Value")


def about_rows(web: FoodWeb) -> list[list[Cell]]:
    return [
        [*HEADER],
        ["title", web.title],
        ["unit", web.unit],
        ["first year", web.first_year],
        ["trophic levels", web.level_rule],
    ]


def read_about(table: Table, web: FoodWeb) -> None:
    setting, value = (table.required(keyword(each)) for each in HEADER)
    for row in table.rows:
        text = " ".join(printable(row.cells[value]).split())
        match keyword(row.cells[setting]):
            case "title":
                web.title = text or web.title
            case "unit":
                web.unit = text or web.unit
            case "firstyear" if (year := table.number(row, value)) is not None:
                web.first_year = int(year)
            case "trophiclevels":
                web.level_rule = "EwE" if text.lower() == "ewe" else "Rpath"
