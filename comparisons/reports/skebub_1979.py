"""The first prediction year that the 1979 SKEBUB listing prints."""

from collections.abc import Iterator

from skebub.comparisons.reports.cells import LAST_DIGIT, Check, number, printed_table
from skebub.timestepper.schema.model import Model


def checks(model: Model) -> Iterator[Check]:
    prediction = model.annual_map()
    year = prediction.run(prediction.start, 1, monthly=True)
    by_month = {name: values[0] for name, values in year.monthly.items()}
    by_month["percent_consumed"] = 100 * by_month["pressure"]
    months, totals = [], []
    for table, group, month, printed, damaged in printed_table("skebub_1979_year_41").to_numpy():
        values = by_month[table][:, prediction.groups.index(group)]
        if month == "total":
            totals.append(number(f"{group} {table}", printed, values.sum()))
        else:
            name = f"{group} {table}, month {month}"
            months.append(number(name, printed, values[int(month) - 1], damaged=bool(damaged)))
    yield Check("SKEBUB year 41, months", months, LAST_DIGIT)
    yield Check("SKEBUB year 41, totals", totals, LAST_DIGIT)
