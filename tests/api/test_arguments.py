"""What every public function takes alike."""

import inspect

import pytest

import skebub


def takes_a_model(name):
    function = getattr(skebub, name)
    return (
        inspect.isfunction(function) and [*inspect.signature(function).parameters, ""][0] == "model"
    )


@pytest.mark.parametrize("name", list(filter(takes_a_model, skebub.__all__)))
def test_a_model_is_looked_up_by_its_name(name):
    function = getattr(skebub, name)
    _, *others = inspect.signature(function).parameters.values()
    required = {each.name: "cod" for each in others if each.default is each.empty}
    with pytest.raises(skebub.InputError, match="did you mean 'georges-bank'"):
        function("george-bank", **required)


def test_so_is_a_model_to_reproduce_with():
    with pytest.raises(skebub.InputError, match="did you mean 'georges-bank'"):
        skebub.reproduce("bax-1983", model="george-bank")


def test_a_name_a_path_and_a_model_give_the_same(georges_bank, tmp_path):
    skebub.save("georges-bank", tmp_path / "model.toml")
    for given in ("georges-bank", tmp_path / "model.toml", str(tmp_path / "model.toml")):
        assert skebub.simulate(given, 2).identical(skebub.simulate(georges_bank, 2))
    with pytest.raises(skebub.InputError, match="not dict"):
        skebub.simulate({})


@pytest.mark.slow
def test_one_name_is_not_read_letter_by_letter(georges_bank):
    for result in (skebub.simulate(georges_bank, 2), skebub.ensemble(georges_bank, 8, 2)):
        assert [axes.get_title() for axes in result.plot(groups="cod").axes] == ["cod"]
    one, listed = (skebub.derivatives(georges_bank, "catch", by) for by in ("stock", ["stock"]))
    assert one.to_dict() == listed.to_dict()
