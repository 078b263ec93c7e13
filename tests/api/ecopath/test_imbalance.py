"""A web that is out of balance gets help, and an impossible one is not called balanced."""

import copy
import re

import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from skebub.timestepper.food_web.mass_balance import mass_balance
from tests.support.inlet import copy_of, notes_of

FEW_PELAGICS = ("base", "Small pelagics,0,8,", "Small pelagics,0,4,")


def excess_of(folder):
    return skebub.import_ecopath(folder).to_dict()["unbalanced"][0]


def test_the_takers_and_the_remedies_are_those_worked_out_on_paper(tmp_path):
    excess = excess_of(copy_of("base-rpath", tmp_path, FEW_PELAGICS))
    assert excess["fleets"] == pytest.approx({"Seine": 2 / 4.83, "Trawl": 0.1 / 4.83})
    more, less = excess["remedies"]
    assert (more["input"], more["old"]) == ("biomass", 4)
    assert more["new"] == pytest.approx(4.83, abs=1.1e-3)
    assert (less["group"], less["old"], less["new"]) == ("Cod", 0.38, 0.2416)  # 0.38 − 0.83/6
    assert 0.999 < less["ee"] <= 1


def test_the_printed_biomass_balances_a_cannibal_with_a_predator_to_be_solved(cli, tmp_path):
    seals = ("base", "Seals,0,0.05,0.1,15,,", "Seals,0,,0.1,15,0.5,")
    eaten = ("diet", "Seals,,,", "Seals,,0.0005,")
    folder = copy_of("base-rpath", tmp_path / "a", seals, eaten, ("base", "Cod,0,2,", "Cod,0,1,"))
    new = excess_of(folder)["remedies"][0]["new"]
    assert f" {new:g}" in cli("import", folder).out.partition("Any one of these")[2]
    for biomass, balanced in ((new, True), (new * 0.998, False)):
        copy_of("base-rpath", folder, seals, eaten, ("base", "Cod,0,2,", f"Cod,0,{biomass},"))
        assert skebub.import_ecopath(folder).succeeded == balanced


def test_a_remedy_names_the_groups_that_it_pushes_over(tmp_path):
    edits = (
        ("base", "Cod,0,2,", "Cod,0,1,"),
        ("base", "Small pelagics,0,8,", "Small pelagics,0,3.8,"),
    )
    more = excess_of(copy_of("base-rpath", tmp_path, *edits))["remedies"][0]
    assert (more["group"], more["unbalances"]) == ("Cod", ["Small pelagics"])


def test_a_stage_is_mended_through_the_one_that_leads(tmp_path):
    copy_of("stanza-blank", tmp_path, ("base", "Cod_juv,0,,1.2,,,,0,", "Cod_juv,0,,1.2,,,,0.3,"))
    excess = excess_of(tmp_path)
    assert (excess["group"], excess["remedies"][0]["group"]) == ("Cod_juv", "Cod_adu")
    assert 0.999 < excess["remedies"][0]["ee"] <= 1


@pytest.mark.parametrize(
    ("cod", "words"),
    [
        ("Cod,0,2,0.6,3,,,-1.119,", "EE is below 0.*Cod \\(-0.27\\)"),
        ("Cod,0,2,3,0.6,,,0,", "PB is above QB.*Cod \\(5\\)"),
    ],
)
def test_an_impossible_web_is_not_said_to_be_in_balance(cli, tmp_path, cod, words):
    copy_of("base-rpath", tmp_path, ("base", "Cod,0,2,0.6,3,,,0,", cod))
    outcome = cli("import", tmp_path)
    assert "in balance" not in outcome.out
    assert re.search(words, outcome.err)
    assert not cli("import", tmp_path, "--json").json["balanced"]


def test_negative_respiration_is_a_warning(tmp_path):
    copy_of("base-rpath", tmp_path, ("base", "Cod,0,2,0.6,3,,,0,0.2", "Cod,0,2,0.6,3,,,0,0.9"))
    (note,) = notes_of(skebub.import_ecopath(tmp_path))
    assert note.startswith("Respiration is negative")


def test_each_remedy_for_georges_bank_holds_when_it_is_typed_in(food_webs):
    folder = food_webs / "georges-bank-unbalanced"
    given, tried = read_web([folder]), 0
    for excess in skebub.import_ecopath(folder).to_dict()["unbalanced"]:
        for remedy in excess["remedies"]:
            web, name = copy.deepcopy(given), excess["group"]
            group = web.groups[remedy["group"]]
            if remedy["input"] == "biomass":
                group.biomass = remedy["new"]
            else:
                rest = (1 - remedy["new"]) / (1 - remedy["old"])
                group.diet = {p: s * rest for p, s in group.diet.items()} | {name: remedy["new"]}
            assert mass_balance(web).ee[list(web.groups).index(name)] == pytest.approx(1, abs=1e-3)
            tried += 1
    assert tried > 37
