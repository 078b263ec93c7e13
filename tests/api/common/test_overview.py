import pytest

import skebub
from skebub.api.common.overview import Overview


@pytest.fixture(scope="module")
def fjord():
    return skebub.load("fjord").with_values({"Trawl.effort": 2})


def test_an_ecosim_model_shows_what_its_balance_solves_for(fjord):
    groups, fleets, stages, _, efforts = Overview(fjord).tables().values()
    eaten = 2.0 * 2.6 * 0.2 + groups.loc["Young cod", ["Biomass", "QB"]].prod() * 0.1
    eaten += 6.0 * 4.5 * 0.02 + 1.5 * 2.8 * 0.1
    assert groups.loc["Shrimp", "Biomass"] == pytest.approx(eaten / (1.7 * 0.8))
    solved = groups["Solved for"][["Shrimp", "Cod", "Young cod", "Phytoplankton"]]
    assert list(solved) == ["biomass", "EE", "biomass, QB, EE", "EE"]
    assert list(fleets.loc["Trawl"])[:2] == pytest.approx([0.8, 0.07])
    assert list(stages["From month"]) == [0, 24]
    assert efforts["effort"].to_dict() == {"Trawl": 2}


def test_its_inputs_hold_the_catches_and_vulnerabilities(fjord):
    inputs = Overview(fjord).inputs()
    assert inputs["Landings, t/km² per year"].loc["Herring", "landings"] == "Seine 1, Trawl 0.05"
    assert inputs["Vulnerabilities"].loc["Cod", "vulnerability"] == "Herring 4, Shrimp 3"


@pytest.mark.slow
def test_its_picture_has_every_group_and_fleet_and_joins_the_stages(fjord):
    _, stages, *dots = fjord.plot().axes[0].collections
    counts = {each.get_label(): len(each.get_offsets()) for each in dots}
    assert counts == {"consumer": 8, "producer": 1, "detritus": 1, "fleet": 2}
    assert len(stages.get_segments()) == 1


@pytest.mark.slow
def test_a_web_without_input_diets_is_drawn_from_its_first_year():
    axes = skebub.load("ursin-1979").plot().axes[0]
    counts = {each.get_label(): len(each.get_offsets()) for each in axes.collections[1:]}
    assert counts == {"dynamic": 13, "forced": 1}
