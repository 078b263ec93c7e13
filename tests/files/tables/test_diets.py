import pytest

from skebub.base.mistakes import Mistakes
from skebub.files.tables.diets import find_diets, read_diets
from skebub.files.tables.sheets import read_sheets


@pytest.mark.parametrize("share", ["33.3", "0.333", "33.3%"])
def test_shares_that_were_rounded_are_still_told_from_percentages(tmp_path, share):
    groups, path = ["cod", "sprat", "krill"], tmp_path / "diet.csv"
    path.write_text("prey,cod\n" + "".join(f"{prey},{share}\n" for prey in groups))
    table = find_diets(*read_sheets(path), groups, Mistakes())
    assert read_diets(table, groups) == {"cod": dict.fromkeys(groups, 0.333)}
