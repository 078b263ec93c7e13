"""The flows of the balance, against sums worked out on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from skebub.files.ecopath.reading import read_web
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.stanzas import solve_ages
from tests.support.inlet import INFLOW, inlet

SEALS, COD, PELAGICS, BENTHOS = range(4)


def test_imported_detritus_adds_to_the_inflow():
    web = inlet()
    web.groups["Detritus"].detritus_input = 100
    found = mass_balance(web)
    assert (found.ee[-1], found.pb[-1]) == pytest.approx(
        (290 / (INFLOW + 100), (INFLOW + 100) / 50)
    )


@pytest.mark.parametrize("tool", ["Rpath", "EwE"])
def test_what_enters_the_web_leaves_it(tool):
    web = replace(inlet("detritus-to-detritus"), tool=tool)
    web.groups["Cod"].emigration_rate, web.groups["Benthos"].accumulation = 0.1, 0.5
    web.groups["Small pelagics"].immigration = 0.3
    web.groups["Pelagic detritus"].detritus_input = 7
    web.groups["Benthic detritus"].fates = {"Benthic detritus": 0.25}
    web.fleets["Trawl"].discard_mortality["Cod"] = 0.5
    found = mass_balance(web)
    entering = 15 * 150 + 0.05 * 15 * 0.1 + 7
    leaving = found.export + found.respiration + found.accumulation
    assert leaving.sum() - found.discards_to_detritus.sum() == pytest.approx(entering)
    assert found.imported.sum() == pytest.approx(0.075)
    assert found.discards[COD, 0] == 0.025
    assert found.accumulation[-1] == pytest.approx(0.25 * (found.inflow[-1] - 80))


def test_a_rate_of_a_blank_biomass_is_solved_with_it():
    web = inlet()
    cod = web.groups["Cod"]
    cod.biomass, cod.ee, cod.accumulation_rate, cod.emigration_rate = None, 0.9, 0.05, 0.03
    found = mass_balance(web)
    assert found.biomass[COD] == pytest.approx((0.225 + 0.45) / (0.54 - 0.06 - 0.08))
    assert found.net_emigration[COD] == pytest.approx(0.03 * found.biomass[COD])


def test_pb_is_solved_after_the_biomasses():
    web = inlet()
    web.groups["Cod"].biomass, web.groups["Cod"].ee = None, 0.6625
    web.groups["Benthos"].pb, web.groups["Benthos"].ee = None, 0.64
    assert mass_balance(web).pb[BENTHOS] == pytest.approx(2)


@pytest.mark.parametrize(("tool", "share"), [("Rpath", 0.75), ("EwE", 1)])
def test_a_mixotroph_eats_as_its_tool_has_it(tool, share):
    web = replace(inlet(), tool=tool)
    web.groups["Small pelagics"].autotrophy = 0.25
    assert mass_balance(web).eaten[BENTHOS, PELAGICS] == pytest.approx(share * 8 * 6 * 0.1)


def test_the_tools_weigh_a_cannibal_that_imports_apart():
    web = inlet()
    web.groups["Benthos"].diet = {"Benthos": 0.2, "Detritus": 0.3, "Import": 0.5}
    found = mass_balance(web)
    assert found.trophic_level[BENTHOS] == pytest.approx(1.6 / (1 - 0.4))
    assert found.ewe_trophic_level[BENTHOS] == pytest.approx(1.6 / (1 - 0.2))


def test_ewes_stages_keep_their_stored_biomass_and_lose_their_accumulation():
    web = replace(inlet("stanza-stale"), tool="EwE")
    web.groups["Cod_juv"].accumulation = 0.1
    found = mass_balance(web)
    assert (found.biomass[1], found.qb[1], found.ee[1]) == pytest.approx((0.5, 6, 0.325))


def test_the_last_age_can_be_held():
    web = inlet("stanza-blank")
    assert solve_ages(replace(web.species["Cod"], last_age=119), web.groups).last_age == 119


@pytest.mark.parametrize("case", ["given", "changed"])
def test_recos_stages_are_rpaths(food_webs, case):
    web = read_web([food_webs / "reco"])
    if case == "changed":
        web.species["Roundfish1"].accumulation_rate = 0.05
        web.species["Roundfish2"].d = 0.75
        web.species["Flatfish1"].k = 0.2
        young, old = web.species["Flatfish2"].stages
        young.leads, old.leads = True, False
        web.groups[young.group].biomass, web.groups[young.group].qb = 0.2, 6
    expected = pd.read_csv(food_webs / "reco/ecosim/stanzas.csv", index_col=[0, 1]).loc[case]
    for species in web.species.values():
        ages = solve_ages(species, web.groups)
        for stage, biomass, qb in zip(species.stages, ages.biomass, ages.qb, strict=True):
            ours = [ages.last_age, ages.recruits, biomass, qb]
            np.testing.assert_allclose(ours, expected.loc[stage.group], rtol=1e-6)
