import numpy as np
import pytest

import skebub
from tests.support import baltic


@pytest.fixture(scope="module")
def fjord():
    return skebub.load("fjord")


@pytest.fixture(scope="module")
def trawl(fjord):
    return skebub.yield_curve(fjord, "Trawl", up_to=12)


@pytest.mark.slow
def test_a_staged_stocks_peak_is_that_of_plain_equilibria(fjord):
    curve = skebub.yield_curve(fjord, "Cod")
    now = skebub.equilibrium(fjord).to_dataset().fishing_mortality[0].to_series()

    def catch(rate):
        values = {f"{name}.fishing": rate * now[name] / now["Cod"] for name in ("Cod", "Young cod")}
        return float(skebub.equilibrium(fjord.adjusted(values)).to_dataset().catch[0, 1])

    below, top, above = map(catch, curve.peak["fishing"] * np.array([0.998, 1, 1.002]))
    assert below < top > above
    assert top == pytest.approx(curve.peak["catch"])
    assert curve.to_dict()["today"]["fishing"] == pytest.approx(0.55 / 2)
    assert curve.to_frame()["catch"].iloc[[0, -1]].tolist() == [0, 0]
    assert "per year" in curve.findings()[0]
    assert "month" not in repr(curve)


@pytest.mark.slow
def test_each_lost_group_is_named_with_the_effort_that_does_it(fjord, trawl):
    assert set(trawl.lost) == {"Cod", "Young cod", "Flatfish"}
    for group in ("Cod", "Flatfish"):
        for times in (0.99, 1.01):
            fished = fjord.with_values({"Trawl.effort": times * trawl.lost[group]})
            assert (group in skebub.equilibrium(fished).lost) == (times > 1)


@pytest.mark.slow
def test_a_fleets_yield_is_its_landings_and_a_nearer_peak_is_not_hidden(trawl):
    found = trawl.to_dict()
    assert found["today"]["catch"] == pytest.approx(0.55 + 0.05 + 0.2, rel=1e-4)
    assert found["peak"] is None  # with cod and flatfish gone, its herring still rise
    assert 1 < found["lesser_peak"]["fishing"] < 2
    assert trawl.findings()[0].startswith("The catch of Trawl is highest at an end of the curve.")
    assert {axes.get_xlabel() for axes in trawl.plot().axes} == {"Effort × baseline"}


@pytest.mark.slow
def test_groups_can_be_lost_to_less_fishing(food_webs):
    curve = skebub.yield_curve(baltic.model(food_webs), "AdCod", scenario=baltic.scenario())
    today = curve.to_dict()["today"]
    assert today["catch"] == pytest.approx(baltic.CATCHES[0], rel=1e-3)
    assert curve.peak["fishing"] < curve.lost["SaduriaEntemon"] < today["fishing"]
    assert "Fishing at the peak wipes out FishFeedingBirds and SaduriaEntemon." in curve.warnings()


@pytest.mark.slow
def test_the_curve_of_a_depleted_stock_goes_on_past_today_and_says_where_it_starts(food_webs):
    web = food_webs / "ecobase" / "Celtic Sea-Biscay.eiixml"
    curve = skebub.yield_curve(skebub.import_ecopath([web], dynamics="ecosim").model, "Mackerel")
    today, points = curve.to_dict()["today"], curve.to_frame()
    assert today["biomass"] < 0.01 * points["biomass"].max()
    assert points["catch"].iloc[-1] < 0.05 * today["catch"]
    assert "with less, the equilibrium could not be followed" in " ".join(curve.findings())


def test_a_peak_far_from_the_curves_end_is_not_squeezed_to_the_edge(food_webs):
    curve = skebub.yield_curve(baltic.model(food_webs), "AdCod")
    axes = curve.plot().axes[0]
    place = (axes.transScale + axes.transLimits).transform((curve.peak["fishing"], 0))[0]
    assert curve.peak["fishing"] < 0.03 * curve.to_frame()["fishing"].max()
    assert place > 0.2
    assert (curve.to_frame()["fishing"] < curve.peak["fishing"]).sum() > 5
