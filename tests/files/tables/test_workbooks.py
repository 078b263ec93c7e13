"""What a workbook shows is what is read."""

import pytest
import xlsxwriter

import skebub
from skebub.files.tables.sheets import read_sheets

OTHERS = {"model": [["name", "value"], ["format", 1]], "diet": [["prey", "cod"], ["hake", 1]]}
GROUPS = [
    ["group", "kind", "biomass", "growth", "fishing"],
    ["cod", "dynamic", 1.5, 0.05, 0.01],
    ["hake", "dynamic", 2.5, 0.06, 0.02],
]


@pytest.fixture
def written(tmp_path):
    """A model as XlsxWriter saves it, after a change to its sheet of groups."""

    def write(change, rows=GROUPS):
        with xlsxwriter.Workbook(tmp_path / "model.xlsx") as book:
            for name, table in (OTHERS | {"groups": rows}).items():
                sheet = book.add_worksheet(name)
                for line, row in enumerate(table):
                    sheet.write_row(line, 0, row)
            change(sheet)
        return tmp_path / "model.xlsx"

    return write


@pytest.mark.parametrize("formula", ["=0.3/12", "{=0.3/12}"])
def test_the_zero_that_stands_for_an_uncalculated_result_is_refused(written, formula):
    path = written(lambda sheet: sheet.write_formula("E2", formula))
    with pytest.raises(
        skebub.InputError, match=r"row 2 \(cod, fishing\).*=0.3/12.*no saved result"
    ):
        skebub.load(path)


def test_a_result_that_its_program_supplied_is_read_with_a_warning(written, caplog):
    path = written(lambda sheet: sheet.write_formula("E2", "=0.3/12", None, 0.025))
    assert skebub.load(path).parameters["cod.fishing"] == 0.025
    assert "results in E2 may be out of date" in caplog.text


def test_a_calculated_zero_is_zero(tmp_path, caplog):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        book.calc_on_load = False
        book.add_worksheet().write_row(0, 0, ["=1-1", 5])
    assert (read_sheets(path)[0].rows[0].cells, caplog.text) == (["0", "5"], "")


def test_a_merged_value_holds_for_all_that_it_spans(written):
    def merge(sheet):
        sheet.merge_range("B2:B3", "dynamic")
        sheet.merge_range("D2:E3", 0.04)

    values = skebub.load(written(merge)).parameters
    names = [f"{group}.{rate}" for group in ("cod", "hake") for rate in ("growth", "fishing")]
    assert [values[name] for name in names] == [0.04] * 4


def test_merged_titles_and_headings_stand_once(written):
    def merge(sheet):
        sheet.merge_range("A1:E2", "Our bay")
        sheet.merge_range("A3:A4", "group")

    rows = [[], [], GROUPS[0], ["", "", "t/km²", "a month", "a month"], *GROUPS[1:]]
    merged = skebub.load(written(merge, rows))
    assert merged == skebub.load(written(lambda sheet: None))
