"""Real surveys, against a separate program's values."""

import pytest

import skebub
from tests.support.surveys import published

pytestmark = pytest.mark.slow

METHODS = [
    *("long_mean", "last_value", "recent_mean", "constant"),
    *("unfitted_plain", "unfitted", "fitted_plain", "fitted"),
]
EXPECTED = {
    "bering-sea": {
        "counts": (1982, 2021, 8, 188, 17, 2, 106),
        "objective": (-221.1, -211.5, -235.3),
        "log_rmse": (0.366, 0.449, 0.308),
        "aicc": (-387.8, -438.5),
        "others": (4.4, 38.0, 0.045, 0.008),
        "hindcast": (0.425, 0.403, 0.430, 0.395, 0.560, 0.429, 0.393, 0.389),
        "vulnerabilities_only": -221.6,
    },
    "georges-bank": {
        "counts": (1981, 2019, 45, 1576, 104, 2, 1018),
        "objective": (83.5, 100.6, 85.4),
        "log_rmse": (1.275, 1.310, 1.276),
        "aicc": (392.2, 368.4),
        "others": (11.2, 2704, 0.033, 0.030),
        "hindcast": (1.457, 1.566, 1.385, 1.352, 1.495, 1.372, 1.469, 1.368),
        "vulnerabilities_only": 96.8,
    },
}


@pytest.mark.parametrize("sea", EXPECTED)
def test_a_real_fit_and_its_hindcast(food_webs, sea):
    model, survey, catch = published(food_webs, sea)
    fit, expected = skebub.fit(model, survey, catch=catch, hindcast=True), EXPECTED[sea]
    found, table = fit.to_dict(), fit.parameters
    assert expected["counts"] == (
        *(found["first_year"], found["last_year"], len(fit.series), fit.series["values"].sum()),
        *(len(table), table.filter(like="vulnerability", axis=0)["informed"].sum()),
        found["skill"]["values"],
    )
    assert list(found["objective"].values()) == pytest.approx(expected["objective"], abs=0.5)
    assert list(found["log_rmse"].values()) == pytest.approx(expected["log_rmse"], abs=0.005)
    assert list(found["aicc"].values())[1:] == pytest.approx(expected["aicc"], abs=1)
    effective, squares, *missed = expected["others"]
    assert found["effective_parameters"] == pytest.approx(effective, abs=0.1)
    assert found["sum_of_squares"]["before"] == pytest.approx(squares, rel=0.002)
    assert list(found["catch_not_taken"].values())[:2] == pytest.approx(missed, abs=0.001)
    assert [found["hindcast"][m] for m in METHODS] == pytest.approx(expected["hindcast"], abs=0.005)
    assert "forecasts better" not in found["skill"]["verdict"]
    if sea == "bering-sea":
        cod = table.loc["Cod.vulnerability", ["value", "low", "high"]].tolist()
        assert cod == pytest.approx([1.51, 1.40, 1.66], abs=0.01)
    alone = skebub.fit(model, survey, catch=catch, free=["vulnerability"]).to_dict()
    assert alone["objective"]["after"] == pytest.approx(expected["vulnerabilities_only"], abs=0.5)
