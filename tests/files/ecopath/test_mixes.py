"""The Inlet's files as other programs and versions leave them, and its cases mixed."""

import shutil

import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from tests.support.inlet import CASES, DETRITUS_EE, assert_is_the_inlet, copy_of, notes_of

BASIC, LANDINGS, DIET = "Basic input", "Landings", "Diet"
HALF_THE_AREA = (BASIC, "Benthos,1,10", "Benthos,0.5,20")


def imported(folder, case, *edits, **options):
    return skebub.import_ecopath(copy_of(case, folder, *edits), **options)


def with_header(folder, part, header):
    (path,) = folder.glob(f"*{part}*")
    rows = path.read_text(encoding="utf-8-sig").splitlines()[1:]
    path.write_text("\n".join([header, *rows]), encoding="utf-8")


@pytest.mark.parametrize("square", ["ý", "?", "_", "¬≤", "Â²", "\ufffd"])
def test_a_square_spoilt_by_another_encoding_is_a_square(tmp_path, square):
    found = imported(tmp_path, "base-ewe", (BASIC, "²", square))
    assert_is_the_inlet(found)
    assert (found.model.unit, notes_of(found)) == ("t/km²", [])


def test_grids_in_windows_1252_are_read_without_remark(cli, tmp_path):
    for path in copy_of("base-ewe", tmp_path).iterdir():
        path.write_bytes(path.read_text(encoding="utf-8-sig").encode("cp1252"))
    outcome = cli("import", tmp_path)
    assert (outcome.status, "1252" in outcome.err) == (0, False)


@pytest.mark.parametrize(
    "edits",
    [
        [("kg/km²/year", "kg km-2 yr-1")],
        [("kg/km²/year", "kg·km⁻²·year⁻¹")],
        [(" (kg/km²/year)", ""), ("Total", "Total (kg/km²/year)")],
    ],
)
def test_the_unit_of_landings_is_found(tmp_path, edits):
    found = imported(tmp_path, "units-mixed", *((LANDINGS, *each) for each in edits))
    assert_is_the_inlet(found)
    assert list(found.to_dict()["balance"])[-3:] == ["Detritus", "Trawl", "Seine"]


@pytest.mark.parametrize("unit", ["t", "tonnes", "gC/m²"])
def test_landings_in_a_unit_that_cannot_be_converted_are_refused(tmp_path, unit):
    with pytest.raises(skebub.InputError, match=f"is in {unit}, but the groups' biomass is in t/"):
        imported(tmp_path, "base-ewe", (LANDINGS, "t/km²/year", unit))


@pytest.mark.parametrize(
    "header",
    [
        ",Group name,Area,Biomass in hab. area (t/km²),Prod./biom. (/year),Cons./biom. (/year),"
        "Ecotrophic efficiency,Other mortality,Prod./cons.,Unassimil./cons.,Detr. import,",
        "X,Group.name,Hab.area..proportion.,Biomass.in.habitat.area..t.km..,"
        "Production...biomass...year.,Consumption...biomass...year.,Ecotrophic.Efficiency,"
        "Other.mortality,Production...consumption,Unassim..consumption,"
        "Detritus.import..t.km..year.,X.1",
    ],
)
def test_the_basic_input_can_have_other_headings(tmp_path, header):
    with_header(copy_of("base-ewe", tmp_path, HALF_THE_AREA), BASIC, header)
    found = skebub.import_ecopath(tmp_path)
    assert_is_the_inlet(found)
    assert notes_of(found) == []


def test_a_unit_survives_r(tmp_path):
    header = "X,Group.name,Trawl..kg.km..year.,Seine..kg.km.2.year.,Total,X.1"
    with_header(copy_of("units-mixed", tmp_path), LANDINGS, header)
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


def test_a_column_that_is_not_understood_is_named(tmp_path):
    found = imported(tmp_path, "base-ewe", (BASIC, "Hab area", "Range"))
    assert "columns are not used: Range (proportion)." in notes_of(found)[0]


@pytest.mark.parametrize(
    "header",
    [
        "X,Prey...predator,X1,X2,X3,X4,X5,X.1",
        ",Prey,1: Seals,2: Cod,3: Small pelagics,4: Benthos,5: Zooplankton,",
    ],
)
def test_predators_can_be_numbered_otherwise(tmp_path, header):
    with_header(copy_of("base-ewe", tmp_path), DIET, header)
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


def test_predators_numbers_without_rows_are_one_error(tmp_path):
    with pytest.raises(skebub.InputError, match="no row has this number") as caught:
        imported(tmp_path, "base-ewe", (DIET, ",1,2,3,4,5,", ",11,12,13,14,15,"))
    assert len(str(caught.value).splitlines()) == 1


@pytest.mark.parametrize("cell", ["-0.2", "NaN", "∞", "-9999"])
def test_the_ee_cell_of_detritus_can_hold_anything(tmp_path, cell):
    edit = (BASIC, "Detritus,1,50,,,", f"Detritus,1,50,,,{cell}")
    assert_is_the_inlet(imported(tmp_path, "base-ewe", edit))


def test_ewes_blank_is_a_blank(tmp_path):
    edits = [(BASIC, "15,,,,0.2", "15,-9999,-9999,-9999,0.2"), (BASIC, "1,50,,", "1,50,-9999,")]
    assert_is_the_inlet(imported(tmp_path, "base-ewe", *edits))


def test_rates_with_a_total_are_no_catches(tmp_path):
    rates = copy_of("landings-total-only", tmp_path) / "Inlet-Fishing mortality rates.csv"
    rates.write_text(",Group name,Trawl,Seine,Total\n2,Cod,0.2,0,0.2\n")
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


def test_a_lone_total_of_landings_gives_way_to_the_catch_grid(tmp_path):
    shutil.copy(CASES / "catch-grid" / "Inlet-Catch.csv", tmp_path)
    assert_is_the_inlet(imported(tmp_path, "landings-total-only"))
    assert list(read_web([tmp_path]).fleets) == ["Trawl", "Seine"]


def test_a_lone_total_of_catches_gives_the_discards(tmp_path):
    (copy_of("base-ewe", tmp_path) / "Inlet-Discards.csv").unlink()
    shutil.copy(CASES / "landings-total-only" / "Inlet-Landings.csv", tmp_path / "Inlet-Catch.csv")
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))
    assert read_web([tmp_path]).fleets["All fleets"].discards["Cod"] == pytest.approx(0.05)


def test_a_total_beside_empty_fleets_is_the_catch(tmp_path):
    edits = [(LANDINGS, "Cod,0.4,0,", "Cod,,,"), (LANDINGS, '",0,2,2', '",,,2')]
    assert_is_the_inlet(imported(tmp_path, "base-ewe", *edits))


def test_a_total_that_the_fleets_do_not_make_is_reported(tmp_path):
    found = imported(tmp_path, "base-ewe", (LANDINGS, "Cod,0.4,0,0.4", "Cod,0.4,0,0.7"))
    assert_is_the_inlet(found)
    assert "Cod (0.4, not 0.7)" in notes_of(found)[0]


def test_survival_by_fleet_cannot_apply_to_a_lone_total(tmp_path):
    discards = copy_of("extra-grids", tmp_path) / "Inlet-Discards.csv"
    discards.write_text(",Group name,Total\n2,Cod,0.05\n3,Small pelagics,0.1\n")
    assert "so all of them die" in notes_of(skebub.import_ecopath(tmp_path))[0]


@pytest.mark.parametrize("corner", ["Group name", "Fleet / fate"])
def test_discard_fates_can_have_another_corner(tmp_path, corner):
    edits = [("Discard fate", "Fleet name", corner), ("Discard fate", "Trawl,1,0", "Trawl,0,1")]
    assert imported(tmp_path, "extra-grids", *edits).to_frame().ee["Detritus"] > DETRITUS_EE + 1e-5


def test_early_rpaths_spelling_of_the_growth_columns_is_read(tmp_path):
    found = imported(tmp_path, "stanza-blank", ("groups", "VBGF", "VGBF"))
    assert found.to_frame().biomass["Cod_juv"] == pytest.approx(0.346007, abs=1e-6)


def test_a_stage_whose_z_is_not_its_pb_is_reported(tmp_path):
    found = imported(tmp_path, "stanza-blank", ("base", "Cod_juv,0,,1.2", "Cod_juv,0,,2"))
    assert "Cod_juv (Z 1.2, PB 2)" in notes_of(found)[0]


def test_ecosim_shares_dead_matter_among_pools_without_fates(tmp_path):
    eats_offal = [
        (DIET, "Detritus,0,0,0,0.8", "Detritus,0,0,0,0.6"),
        (DIET, "Offal,0,0,0,0", "Offal,0,0,0,0.2"),
    ]
    (copy_of("fate-taken-for-diet", tmp_path, *eats_offal) / "Inlet-Detritus fate.csv").unlink()
    found = skebub.import_ecopath(tmp_path, dynamics="ecosim")
    assert "in proportion to what is eaten of each" in found.findings()[-1]
    assert found.model.mass_balance().ee[6:8] == pytest.approx(DETRITUS_EE, abs=1e-6)
    run = skebub.simulate(found.model, 3)
    assert run.biomass_end[-1].values == pytest.approx(run.reference.values, rel=1e-9)


@pytest.mark.parametrize(("balance", "drifts"), [("rpath", True), ("ewe", False)])
def test_ecosim_says_when_rounded_diets_make_it_drift(balance, drifts):
    model = skebub.import_ecopath(CASES / "diet-rounded", dynamics="ecosim").model
    model = model.with_values({"balance": balance})
    run = skebub.simulate(model, 3)
    assert (abs(run.biomass_end[-1] / run.reference - 1).max() > 1e-6) == drifts
    assert any("Cod and Small pelagics" in each for each in model.caveats) == drifts


@pytest.mark.parametrize("case", ["base-ewe", "extra-grids"])
def test_detritus_with_a_turnover_is_no_producer(tmp_path, case):
    found = imported(tmp_path, case, (BASIC, "Detritus,1,50,,", "Detritus,1,50,1,"))
    assert_is_the_inlet(found)
    assert read_web([tmp_path]).groups["Detritus"].is_detritus
    assert "Detritus is taken for detritus by its name, though it has a P/B." in notes_of(found)
