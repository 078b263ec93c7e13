import struct
import subprocess
import sys

import pytest

import skebub
from skebub.base import limits
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.web import Fleet, Stage, StagedSpecies, TimeSeries
from tests.support.native_files import Access, cove, ecobase, eiixml

DATABASES = {
    "eiixml": eiixml,
    "access": Access,
    "large access": lambda tables: Access(tables, maps_on_pages=True),
}
WRITERS = DATABASES | {"ecobase": ecobase}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_whole_web(read, kind):
    web = read(WRITERS[kind](cove()))
    assert (web.title, web.first_year, web.unit, web.tool) == ("The Cove", 1990, "t/km²", "EwE")
    cod, krill, detritus = (web.groups[name] for name in ("Cod", "Krill", "Detritus"))
    assert cod.diet == {"Import": 0.25, "Cod, young": 0.05, "Krill": 0.7}
    assert cod.pedigree == {"biomass": 0.3}
    assert (krill.biomass, krill.qb, krill.ee) == (None, 16, 0.8)
    assert (detritus.pb, detritus.ee, detritus.detritus_input) == (None, None, 4)
    assert web.groups["Algæ"].fates == {"Detritus": 0.5}
    discards = {"Cod, young": 0.05, "Cod": 0.2}
    assert list(web.fleets.values()) == [
        Fleet("Cod (fleet)", {"Cod": 0.4}, discards, {"Cod": 0.5}, {"Detritus": 0.8}, {"Cod": 0.3})
    ]
    stages = [Stage("Cod, young", 0, 1), Stage("Cod", 24, 0.5, leads=True)]
    assert web.species == {"Gadus": StagedSpecies("Gadus", stages, 0.2, 2 / 3, 0.1, 0.05, 0.9)}

    found = mass_balance(web)
    order = list(web.groups)
    # A stage's accumulation is left out, and so are the discards that live.
    assert found.ee[order.index("Cod")] == pytest.approx((0.4 + 0.1) / (2 * 0.5))
    eaten = 0.5 * 6 + 2 * 3 * 0.7
    assert found.biomass[order.index("Krill")] == pytest.approx((eaten - 1.5) / (4 * 0.8 - 0.2))


@pytest.mark.parametrize("kind", DATABASES)
def test_a_database_gives_its_order_a_scenario_and_its_series(read, kind):
    content = DATABASES[kind](cove())
    web = read(content)
    assert list(web.groups) == ["Cod, young", "Cod", "Krill", "Algæ", "Detritus"]
    assert web.vulnerabilities == {("Krill", "Cod"): 4.5}
    assert "'Fitted', the last that was saved; --choose takes another: 'First try'" in str(
        web.notes
    )
    assert web.datasets == {
        "History": [
            TimeSeries("Survey", 0, [1990, 1992], [1, 0.8], group="Cod", weight=0.5),
            TimeSeries("Effort", 3, [1990, 1991, 1992], [1, 0, 2], fleet="Cod (fleet)", weight=1),
        ]
    }
    assert read(content, "first try").vulnerabilities == {("Krill", "Cod"): 1.5}
    with pytest.raises(skebub.InputError, match="no Ecosim scenario 'Fited'; did you mean"):
        read(content, "Fited")


def test_the_command_chooses_and_writes_a_model_that_holds_still(cli, tmp_path):
    (tmp_path / "cove.ewemdb").write_bytes(bytes(Access(cove())))
    outcome = cli("import", "cove.ewemdb", "--choose", "First try", "--out", "cove.toml", "--json")
    assert "The Ecosim scenario is 'First try'" in str(outcome.json["warnings"])
    assert cli("run", "cove.toml", "--json").json["biomass"]["Cod"][-1] == pytest.approx(2)


def test_only_groups_and_diets_are_needed(read):
    tables = cove()
    web = read(eiixml({name: tables[name] for name in ("EcopathGroup", "EcopathDietComp")}))
    assert (web.title, len(web.groups), web.fleets) == ("model", 5, {})


def test_other_units_are_kept_and_said(read):
    tables = cove()
    tables["EcopathModel"][0] |= {"UnitCurrency": 3, "UnitTime": 2}
    web = read(eiixml(tables))
    assert web.unit == "g C/m²"
    assert "rates are per day" in str(web.notes)


def test_a_row_from_before_a_column_was_added_lacks_only_that(read):
    tables = cove()
    first, second = tables["EcopathCatch"]
    first |= {f"Later{count}": 1 for count in range(4)}
    del second["DiscardMortality"]
    assert read(Access(tables)) == read(Access(cove()))


def test_an_access_table_with_lost_rows_or_a_circle_is_refused(read):
    short, circular = Access(cove()), Access(cove())
    page = short.pages[at := short.definitions["EcopathCatch"]]
    short.pages[at] = page[:16] + struct.pack("<I", 3) + page[20:]
    page = circular.pages[at := circular.chain_end]
    (start,) = struct.unpack_from("<H", page, 14)
    circular.pages[at] = page[:start] + struct.pack("<I", at << 8) + page[start + 4 :]
    for file, name in (short, "EcopathCatch"), (circular, "EcosimTimeSeries"):
        with pytest.raises(skebub.InputError, match=f"table {name} is damaged"):
            read(file)


@pytest.mark.parametrize(
    ("table", "cells", "cause"),
    [
        ("EcopathGroup", {"GroupName": "Cod"}, "row 1: GroupName Cod is given twice"),
        ("EcopathGroup", {"GroupID": 3}, "GroupID 3 is given twice"),
        ("EcopathGroup", {"Type": 3}, "Type must be 0 to 1, or 2"),
        ("EcopathGroup", {"Biomass": "NaN"}, "row 1: Biomass must be a number, not 'NaN'"),
        ("EcopathDietComp", {"PreyID": 99}, "PreyID 99 is of no group"),
        ("EcopathDietComp", {"PredID": 3}, "PreyID 1 is given twice for 3"),
        ("EcopathDietComp", {"Diet": 0.5}, "the diet of Cod, young sums to 0.5"),
        ("EcopathCatch", {"Landing": -1}, "Cod must be 0 or more"),
    ],
)
def test_a_wrong_cell_is_named(read, table, cells, cause):
    tables = cove()
    tables[table][0] |= cells
    with pytest.raises(skebub.InputError, match=rf"model\.bin: .*{cause}"):
        read(eiixml(tables))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><EwEModel>&b;</EwEModel>', "DOCTYPE or entities"),
        ("<EwEModel>" + "<a>" * 99, "is nested more than 16 deep"),
        ("<EwEModel>" + "<a/>" * 1001, "more than the limit of 1,000 elements"),
        ("<EwEModel><Table>", "is damaged XML"),
        ("<EwEModel/>", "has no groups"),
        ("<EcoBaseModel><model_descr/></EcoBaseModel>", "not public"),
        (
            "<EcoBaseModel><group_descr><group><tl>2</tl></group></group_descr></EcoBaseModel>",
            "is EcoBase's output",
        ),
        ('<?xml version="1.0"?><Workbook/>', "is XML, but neither"),
    ],
)
def test_xml_that_is_no_model_is_refused(read, monkeypatch, text, cause):
    monkeypatch.setattr(limits, "ELEMENTS", 1000)
    with pytest.raises(skebub.InputError, match=cause):
        read(text.encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_xml_reads_the_same_however_it_was_saved(read, encoding):
    content = eiixml(cove())
    broken = content.replace(b"The Cove", b"The\r\n   Cove")
    assert read(broken.decode().encode(encoding)) == read(content)


def test_a_formats_library_is_imported_only_for_it():
    code = (
        "import sys, skebub.files.ecopath.reading;"
        "sys.exit(bool({'access_parser', 'defusedxml', 'rdata'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
