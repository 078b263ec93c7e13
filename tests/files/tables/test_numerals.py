import pytest

from skebub.files.tables.numerals import Numerals


@pytest.mark.parametrize(
    ("cell", "value"),
    [("−1.5", -1.5), ("-1,5", -1.5), ("1e−3", 0.001), ("−3.2%", -0.032), ("−1 234,5", -1234.5)],
)
def test_a_sign_is_kept_however_it_is_typed(cell, value):
    assert Numerals(lambda: [cell], ";").read(cell) == value
