import pytest

import skebub

LONG = "year,group,catch\n1990,cod,1.5\n1990,silver hake,20\n1991,cod,0.25\n1991,silver hake,1234\n"
CELLS = {
    (1990, None, "cod"): 1.5,
    (1990, None, "silver hake"): 20,
    (1991, None, "cod"): 0.25,
    (1991, None, "silver hake"): 1234,
}


@pytest.fixture
def series(tmp_path):
    def read(table, kind="catch", head="format = 1"):
        (tmp_path / "data").mkdir(exist_ok=True)
        content = table if isinstance(table, bytes) else table.encode()
        (tmp_path / "data" / "table.csv").write_bytes(content)
        (tmp_path / "plan.toml").write_text(f'{head}\n[series]\n{kind} = "data/table.csv"\n')
        cells = getattr(skebub.load_scenario(tmp_path / "plan.toml").series, kind)
        return {(cell.year, cell.month, cell.group): cell.value for cell in cells}

    return read


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        LONG.encode("utf-8-sig"),
        LONG.encode("utf-16"),
        LONG.encode("utf-16-be"),
        LONG.replace("catch", "catch (t/km²)").encode("cp1252"),
        LONG.replace("\n", "\r\n"),
        LONG.replace("\n", "\r"),
        LONG.replace(",", "\t"),
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace(",", ";").replace(".", ",").replace("1234", "1 234"),
        LONG.replace("1234", '"1,234"'),
        LONG.replace(",", " , ").replace("year", "YEAR"),
        "Landings, by year\n\n" + LONG.replace("\n", "\n,,\n") + "Total,,1255.75\n",
        LONG.replace("group", "RPATH").replace("catch", "tonnes"),
        '"","catch","year","group"\n"1",1.5,1990,cod\n"2",20,1990,silver hake\n'
        '"3",0.25,1991,cod\n"4",1234,1991,silver hake\n',
        "cod,Year,silver hake\n0.25,1991,1234\n1.5,1990,20\n",
        "group,1990,1991,Total\ncod,1.5,0.25,1.75\nsilver hake,20,1234,1254\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(series, table):
    assert series(table) == CELLS


def test_months_are_numbers_or_names_and_temperatures_need_no_group(series):
    table = "year,month,SST\n2000,1,4.5\n2000,Feb,-1\n2001,,9\n"
    expected = {(2000, 1, None): 4.5, (2000, 2, None): -1, (2001, None, None): 9}
    assert series(table, "temperature") == expected


def notes(folder):
    return " ".join(skebub.load_scenario(folder / "plan.toml").notes)


def test_a_blank_is_no_catch_but_an_unknown_biomass(series, tmp_path):
    table = "year,cod\n2000,NA\n2001,3\n"
    assert series(table) == {(2000, None, "cod"): 0, (2001, None, "cod"): 3}
    assert "a blank or NA is read as no catch for cod (2000)" in notes(tmp_path)
    assert series(table, "biomass") == {(2001, None, "cod"): 3}


@pytest.mark.parametrize(
    "table",
    [
        "year,cod,squid\n2000,NA,3\n",
        "Year,Group,Value,Scale\n2000,cod,NA,NA\n2000,squid,3,1\n",
        "group,2000\ncod,\nsquid,3\n",
    ],
)
def test_a_group_with_nothing_but_blanks_has_no_series(series, tmp_path, table):
    assert series(table) == {(2000, None, "squid"): 3}
    assert "every catch of cod is blank or NA" in notes(tmp_path)


@pytest.mark.parametrize("kind", ["catch", "biomass"])
def test_rpaths_scale_multiplies_and_its_other_columns_are_named(series, tmp_path, kind):
    table = "Series,Type,Year,Group,Value,Stdev,Scale\ninlet,absolute,2001,cod,2000,200,0.0002\n"
    assert series(table, kind) == {(2001, None, "cod"): pytest.approx(0.4)}
    assert "multiplied by its Scale" in notes(tmp_path)
    assert "does not use Series, Type and Stdev." in notes(tmp_path)


def test_repeated_rows_are_one_mistake_that_says_what_tells_them_apart(series):
    rows = [
        f"{run},{year},{month},krill,20,t"
        for run in ("low", "mid", "high")
        for year in range(2001, 2101)
        for month in range(1, 13)
    ]
    with pytest.raises(skebub.InputError) as error:
        series("\n".join(["simulation,year,month,group,biomass,unit", *rows]), "biomass")
    (line,) = str(error.value).splitlines()
    assert "table.csv: line 1202: krill January 2001 is given twice, first on line 2" in line
    assert "`simulation` tells the rows apart" in line


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('year,cod\n2000,"1,234"\n', "line 2 .*'1,234' could be 1.234 or 1234"),
        ("year;cod\n2000;1.234\n2001;0,5\n", "line 2 .*'1.234' could be 1.234 or 1234"),
        ("year,cod\n2000,1,5\n", "line 2: has more cells than the header's 2"),
        ("year,cod\n2000,-1\n", "line 2 .*must be 0 or more"),
        ("year,cod\n2000,1\n2001,inf\n", "line 3 .*must be a number, not 'inf'"),
        ("year,cod\n2000.5,1\n", "line 2 .*must be a year"),
        ("year,month,cod\n2000,13,1\n", "line 2 .*must be a month"),
        ("year,a,b,catch\n2000,cod,trawl,1\n", "'a' and 'b' could each name the groups"),
        ("year,group,a,b\n2000,cod,1,2\n", "cannot tell which column is the catch"),
        ("cod,squid\n1,2\n", "no header with a column `year`"),
        ("year,group,value,scale\n2000,cod,1,\n", "line 2 .scale.: must be a number"),
        ("year,cod\n", "has no catch"),
        ("year,sjøørret\n".encode() + b"\xe9", "byte 16 is not UTF-8 text"),
        (b"year,cod\x81\n", "line 1: is neither UTF-8 nor Windows-1252"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(series, table, cause):
    with pytest.raises(skebub.InputError, match=cause):
        series(table)


def test_the_mistakes_of_a_scenario_and_its_tables_come_together(series):
    with pytest.raises(skebub.InputError) as error:
        series("year,cod\n2000,1\n2001,lots\n", head="yeers = 3")
    missing, cell, typo = str(error.value).splitlines()
    assert "plan.toml: format: is missing" in missing
    assert "table.csv: line 3" in cell
    assert "did you mean 'years'" in typo


def test_a_catch_table_is_what_gets_caught(cli, tmp_path):
    (tmp_path / "catch.csv").write_text("Year;COD\n1990;100,5\n1991;80\n")
    plan = 'format = 1\nfirst_year = 1990\nyears = 2\n[series]\ncatch = "catch.csv"\n'
    (tmp_path / "plan.toml").write_text(plan)
    run = cli("run", "georges-bank", "--scenario", "plan.toml", "--json").json
    assert run["catch"]["cod"] == pytest.approx([100.5, 80])
