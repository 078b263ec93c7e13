import pytest

from skebub.base.calendar import month_number


@pytest.mark.parametrize(
    ("number", "texts"),
    [
        (3, ["3", "03", "3.0", " MAR ", "March"]),
        (9, ["Sept."]),
        (10, ["10"]),
        (None, ["0", "13", "3.5", "Ma", "Marchx", ""]),
    ],
)
def test_a_month_is_read_however_it_is_written(number, texts):
    assert {month_number(text) for text in texts} == {number}
