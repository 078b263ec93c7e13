"""Ecopath's tables as people really have them, one kind at a time and mixed."""

import io
import shutil
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skebub
from skebub.files.ecopath.reading import read_web
from tests.support.inlet import (
    CASES,
    DETRITUS_EE,
    INFLOW,
    as_workbook,
    assert_holds_still,
    assert_is_the_inlet,
    copy_of,
    inlet,
    notes_of,
)
from tests.support.spreadsheets import damaged

# The cases that are the Inlet unchanged: the EE of its detritus, and the words of each note.
UNCHANGED = {
    "base-rpath": (DETRITUS_EE, []),
    "base-ewe": (np.nan, []),
    "detritus-with-ee": (np.nan, ["Taken for detritus"]),
    "detritus-with-ee-zero": (np.nan, []),
    "detritus-no-biomass": (DETRITUS_EE, ["Taken for detritus", "Detritus has no biomass"]),
    "extra-grids": (DETRITUS_EE, ["fleets, Inlet-Non-market price and Inlet-Off-vessel price."]),
    "output-grids": (np.nan, ["rates, Inlet-Mortalities and Inlet-Predation mortality rates."]),
    "fate-taken-for-diet": (DETRITUS_EE, ["discards go to Detritus"]),
    "catch-grid": (np.nan, ["taken as landed"]),
    "landings-total-only": (np.nan, ["Only Inlet-Landings"]),
    "workbook-extra-sheets": (290 / (INFLOW - 0.15), ["Only Landings", "Metadata and Taxonomy."]),
    "workbook-side-note": (np.nan, ["In Basic input, cells outside the table are left out: M3."]),
    "r-names": (DETRITUS_EE, []),
    "pedigree-stray-row": (DETRITUS_EE, ["left out: Outside"]),
    "pedigree-classes": (DETRITUS_EE, ["classes"]),
    "pedigree-ewe-grid": (np.nan, ["classes"]),
    "unit-in-heading": (np.nan, ["kg/km² are converted to t/km²"]),
    "units-mixed": (np.nan, ["kg/km² are converted to t/km²"]),
}


def balance_of(case):
    return skebub.import_ecopath(CASES / case).to_frame()


@pytest.mark.sweep
@pytest.mark.parametrize("case", UNCHANGED)
def test_the_inlet_is_read_from(case):
    found, (ee, notes) = skebub.import_ecopath(CASES / case), UNCHANGED[case]
    assert_is_the_inlet(found)
    table = found.to_frame()
    assert table.loc["Detritus", "ee"] == pytest.approx(ee, abs=1e-6, nan_ok=True)
    assert (table["biomass"].iloc[1], found.model.groups["Detritus"].growth) == (2, 0)
    assert found.title.lower().endswith(": inlet")
    for note, words in zip(notes_of(found), notes, strict=True):
        assert words in note
    assert_holds_still(found.model)


@pytest.mark.parametrize(
    ("case", "values"),
    [
        ("detritus-no-biomass", {("Detritus", "biomass"): INFLOW / 0.5}),
        ("base-rpath", {("Detritus", "pb"): INFLOW / 50}),
        ("diet-rounded", {("Benthos", "ee"): 0.661, ("Cod", "trophic_level"): 3.447809}),
        ("diet-at-limit", {("Cod", "ee"): 0.663125, ("Benthos", "ee"): 0.6471}),
        *(
            (
                case,
                {("Cod_juv", "biomass"): 0.346007, ("Cod_juv", "qb"): 7.355559}
                | {("Cod_juv", "ee"): 0.469644, ("Benthos", "ee"): 0.690901},
            )
            for case in ("stanza-blank", "stanza-stale")
        ),
        ("fate-taken-for-diet", {("Offal", "pb"): 0, ("Carcasses", "pb"): 0}),
        (
            "other-production",
            {("Cod", "ee"): 0.579167, ("Small pelagics", "ee"): 0.67875, ("Benthos", "ee"): 0.69},
        ),
        (
            "detritus-to-detritus",
            {("Pelagic detritus", "ee"): 0.12383, ("Benthic detritus", "ee"): 0.052872},
        ),
        ("estimates-and-diet", {("Small pelagics", "ee"): 0.65375, ("Cod", "ee"): 0.6625}),
        ("r-names", {("2+ cod", "biomass"): 2, ("Seals (grey)", "biomass"): 0.05}),
    ],
)
def test_a_case_has_its_values(case, values):
    found = skebub.import_ecopath(CASES / case)
    assert {cell: found.to_frame().loc[cell] for cell in values} == pytest.approx(values, abs=1e-6)
    assert_holds_still(found.model)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("diet-rounded", "Cod (0.99) and Small pelagics (1.01)"),
        ("stanza-stale", "Cod_juv (biomass 0.5 to 0.346007, QB 6 to 7.35556)"),
        ("estimates-and-diet", "the estimates in Inlet-Basic estimates are the input"),
    ],
)
def test_what_was_assumed_is_said(case, words):
    assert words in notes_of(skebub.import_ecopath(CASES / case))[0]


def test_a_diet_far_from_1_is_refused():
    with pytest.raises(skebub.InputError, match=r"diet\.csv: the diet of Cod sums to 0.9, not 1$"):
        inlet("diet-far-off")


def test_totals_are_no_fleets_unless_they_stand_alone():
    assert list(inlet("catch-grid").fleets) == ["Trawl", "Seine"]
    assert list(inlet("landings-total-only").fleets) == ["All fleets"]


def test_classes_are_no_uncertainties():
    assert not any(group.pedigree for group in inlet("pedigree-classes").groups.values())
    assert inlet("pedigree-stray-row").groups["Cod"].pedigree["biomass"] == 0.5


@pytest.mark.parametrize("kept", [(), ("Landings",), ("Discards",), ("Landings", "Discards")])
def test_the_catch_grid_is_counted_once_beside_its_parts(tmp_path, kept):
    copy_of("catch-grid", tmp_path)
    for grid in kept:
        shutil.copy(CASES / "base-ewe" / f"Inlet-{grid}.csv", tmp_path)
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))
    discarded = read_web([tmp_path]).fleets["Trawl"].discards.get("Cod", 0)
    assert discarded == pytest.approx(0.05 if kept else 0)


def test_only_dead_discards_count(tmp_path):
    copy_of("extra-grids", tmp_path, ("Discard mortality", "Cod,1,", "Cod,0.2,"))
    table = skebub.import_ecopath(tmp_path).to_frame()
    assert table.loc["Cod", "ee"] == pytest.approx((0.795 - 0.04) / 1.2)


@pytest.mark.parametrize("title", ["Catchment", "Discard ban", "Landing sites", "Prices"])
def test_a_models_title_does_not_decide_what_its_grids_are(tmp_path, title):
    for case in ("extra-grids", "output-grids"):
        for path in (CASES / case).iterdir():
            shutil.copy(path, tmp_path / path.name.replace("Inlet", title))
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


def test_diets_are_told_from_their_lookalikes_without_names(tmp_path):
    for count, path in enumerate(sorted((CASES / "output-grids").iterdir(), reverse=True)):
        shutil.copy(path, tmp_path / f"{count}.csv")
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


def test_diets_can_have_the_heading_of_the_fates(tmp_path):
    copy_of("extra-grids", tmp_path, ("Diet", "Prey \\ predator", "Source / fate"))
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


EXTRAS = [
    path
    for case in ("extra-grids", "output-grids", "pedigree-ewe-grid", "catch-grid")
    for path in sorted((CASES / case).iterdir())
    if not (CASES / "base-ewe" / path.name).exists()
]


@pytest.mark.slow
@settings(max_examples=15)
@given(
    st.sampled_from(["base-ewe", "detritus-no-biomass", "unit-in-heading", "units-mixed"]),
    st.sets(st.sampled_from(EXTRAS)),
    st.booleans(),
)
def test_any_mix_of_the_further_grids_is_the_inlet(tmp_path_factory, case, extras, in_a_book):
    source = copy_of(case, tmp_path_factory.mktemp("mix"))
    for path in extras:
        shutil.copy(path, source)

    def scribble(book):
        for sheet in book.worksheets[1:]:
            sheet["T1"], sheet["R3"], sheet["B30"] = "draft", 17, "From the 1990 survey"

    if in_a_book:
        source = as_workbook(source, source / "Inlet.xlsx", scribble)
    assert_is_the_inlet(skebub.import_ecopath(source))


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("g/m^2", 1), ("t km-2", 1), ("kg/ha", 0.1), ("mg/m2", 1e-3), ("tonnes/kmÂ²", 1)],
)
def test_a_plain_mass_is_converted(tmp_path, unit, factor):
    grids = [(each, "t/km²", unit) for each in ("Basic", "Landings", "Discards")]
    found = skebub.import_ecopath(copy_of("base-ewe", tmp_path, *grids))
    assert_is_the_inlet(found)
    assert (found.model.groups["Cod"].biomass, found.model.unit) == (2 * factor, "t/km²")


@pytest.mark.parametrize("unit", ["1e6 mt", "kgC/km²", "wet weight (g/m2)"])
def test_another_unit_is_kept_as_the_models(tmp_path, unit):
    copy_of("base-ewe", tmp_path, ("Basic", "t/km²", unit))
    with pytest.raises(
        skebub.InputError, match=r"Landings\.csv: is in t/km², but .* biomass is in"
    ):
        skebub.import_ecopath(tmp_path)
    copy_of("base-ewe", tmp_path, *((g, "t/km²", unit) for g in ("Basic", "Landings", "Discards")))
    found = skebub.import_ecopath(tmp_path)
    assert_is_the_inlet(found)
    assert found.model.unit == unit
    assert f"Groups, in {unit} and per year" in found.tables()


def test_rates_a_month_become_rates_a_year(tmp_path):
    copy_of("base-ewe", tmp_path, *((g, "/year", "/month") for g in ("Basic", "Land", "Discards")))
    found = skebub.import_ecopath(tmp_path)
    assert_is_the_inlet(found)
    assert found.to_frame().loc["Cod", "pb"] == pytest.approx(0.6 * 12)


@pytest.mark.parametrize("case", ["base-rpath", "base-ewe"])
def test_a_group_can_be_called_total(tmp_path, case):
    copy_of(case, tmp_path, *((path.stem, "Cod", "Total") for path in (CASES / case).iterdir()))
    assert_is_the_inlet(skebub.import_ecopath(tmp_path))


@pytest.mark.parametrize("case", ["base-rpath", "base-ewe"])
def test_a_fleet_with_a_groups_name_is_renamed(tmp_path, case):
    fished = [path for path in (CASES / case).iterdir() if "Trawl" in path.read_text("utf-8")]
    copy_of(case, tmp_path, *((path.stem, "Trawl", "Cod") for path in fished))
    found = skebub.import_ecopath(tmp_path)
    assert_is_the_inlet(found)
    assert found.to_dict()["balance"]["Cod (fleet)"]["kind"] == "fleet"
    assert notes_of(found) == ["The fleet Cod becomes Cod (fleet), as its name is taken."]


def test_an_r_heading_that_two_groups_give_is_refused(tmp_path):
    copy_of("r-names", tmp_path, *((each, '"Benthos",', '"2- cod",') for each in ("base", "diet")))
    with pytest.raises(skebub.InputError, match=r"there is no group 'X2\.\.cod'"):
        skebub.import_ecopath(tmp_path)


def test_numbers_and_brackets_may_be_written_otherwise(tmp_path):
    edits = [("Diet", ",1,2,3,", ",1.0,2E+00,\uff13,"), ("Basic", "(", "\uff08")]
    edits += [("Basic", ")", "\uff09"), ("Basic", ",0.6,", ",\uff10\uff0e\uff16,")]
    found = skebub.import_ecopath(copy_of("unit-in-heading", tmp_path, *edits))
    assert found.to_frame().equals(balance_of("unit-in-heading"))


def test_a_misspelt_number_is_not_also_called_missing(tmp_path):
    copy_of("base-rpath", tmp_path, ("base", "Cod,0,2,", "Cod,0,2o,"))
    with pytest.raises(skebub.InputError, match=r"^[^\n]*must be a number, not '2o'$"):
        skebub.import_ecopath(tmp_path)


def test_an_error_in_many_rows_is_given_once(tmp_path):
    copy_of("base-rpath", tmp_path, ("base", ",0.2,", ",20,"))
    with pytest.raises(skebub.InputError, match=r"Seals.*Zooplankton.*0\.2 for 20%") as refusal:
        skebub.import_ecopath(tmp_path)
    assert len(str(refusal.value).splitlines()) == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("links", "prey,predator,vulnerability\nCod,Seals,5\nBenthos,Cod,2\nSeals,Cod,2\n"),
        ("Vulnerabilities", ",Prey \\ predator,1,2,\n1,Seals,2,2,\n2,Cod,5,,\n4,Benthos,,2,\n"),
        ("export", ",Prey \\ predator,1,2,\n1,Seals,,,\n2,Cod,5,,\n4,Benthos,,2,\n"),
    ],
)
def test_a_table_of_vulnerabilities_fills_the_webs(tmp_path, name, text):
    (copy_of("base-ewe", tmp_path) / f"{name}.csv").write_text(text)
    web = read_web([tmp_path])
    assert (web.vulnerabilities, web.notes) == ({("Cod", "Seals"): 5, ("Benthos", "Cod"): 2}, [])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("stanzas", "FALSE", "TRUE"), "more than one leading stage"),
        (("stanzas", ",24,", ",0,"), "first ages that rise from 0"),
        (("stanzas", ",24,", ",2.5,"), r"\(Cod_adu, First\): must be a whole number"),
        (("stanza_groups", "0.25", "NA"), "needs a growth constant"),
        (("stanza_groups", "\n1,", "\n2,"), "no row for the StGroupNum of Cod_juv"),
        (("base", "Cod_adu,0,2,", "Cod_adu,0,,"), "the leading stage's biomass"),
    ],
)
def test_stages_that_cannot_be_solved_are_refused(tmp_path, edit, cause):
    with pytest.raises(skebub.InputError, match=cause):
        skebub.import_ecopath(copy_of("stanza-blank", tmp_path, edit))


def test_the_oldest_stage_leads_if_none_does(tmp_path):
    found = skebub.import_ecopath(copy_of("stanza-blank", tmp_path, ("stanzas", "TRUE", "NA")))
    assert found.to_frame().equals(balance_of("stanza-blank"))
    assert "the oldest does" in notes_of(found)[0]


def test_rpaths_empty_stanza_files_say_nothing(tmp_path):
    copy_of("base-rpath", tmp_path)
    (tmp_path / "a.csv").write_text("StGroupNum,StanzaGroup,nstanzas,VBGF_Ksp\nNA,NA,0,NA\n")
    (tmp_path / "b.csv").write_text("StGroupNum,StanzaNum,Group,First\nNA,0,NA,NA\n")
    assert read_web([tmp_path]) == inlet()


def assert_clear_or_whole(source, folder):
    try:
        found = skebub.import_ecopath(source, force=True)
        skebub.export_ecopath(source, folder)
        assert "PREBAL" in repr(skebub.network(source))
    except skebub.SkebubError as error:
        lines = str(error).splitlines()
        assert len(set(lines)) == len(lines) > 0
    else:
        living = found.to_frame().query("kind != 'detritus'")
        assert np.isfinite(living[["biomass", "pb", "trophic_level"]]).all(axis=None)
        assert "mass balance" in repr(found)


DAMAGED = ["extra-grids", "stanza-blank", "estimates-and-diet", "detritus-to-detritus", "r-names"]


@pytest.mark.slow
@settings(max_examples=60)
@given(st.sampled_from(DAMAGED), st.data())
def test_a_damaged_table_gives_a_clear_error_or_a_whole_web(tmp_path_factory, case, data):
    folder = copy_of(case, tmp_path_factory.mktemp("damaged"))
    path = data.draw(st.sampled_from(sorted(folder.iterdir())))
    path.write_bytes(data.draw(damaged(path.read_bytes())))
    assert_clear_or_whole(folder, folder / "out")


@pytest.mark.slow
@given(st.data())
def test_a_damaged_workbook_gives_a_clear_error_or_a_whole_web(tmp_path_factory, data):
    """Damage to the archive hardly gets past its checksums, so its parts are damaged too."""
    content = (CASES / "workbook-extra-sheets" / "Inlet.xlsx").read_bytes()
    path = tmp_path_factory.mktemp("damaged") / "Inlet.xlsx"
    with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(path, "w") as copy:
        chosen = data.draw(st.sampled_from([None, *whole.namelist()]))
        for name in whole.namelist():
            part = whole.read(name)
            copy.writestr(name, data.draw(damaged(part)) if name == chosen else part)
    if chosen is None:
        path.write_bytes(data.draw(damaged(content)))
    assert_clear_or_whole(path, path.parent / "out")
