from pathlib import Path

import pytest

from skebub.symbolic.generator import generate
from skebub.symbolic.models import load_system, system_names
from skebub.timestepper import generated

FOLDER = Path(generated.__file__).parent
MODULES = [(name, flavour) for name in system_names() for flavour in load_system(name).flavours]


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "flavour"), MODULES)
def test_committed_kernels_are_current(name, flavour):
    committed = (FOLDER / f"{name}_{flavour}.py").read_text(encoding="utf-8")
    assert committed == generate(load_system(name), flavour), "run: python -m skebub.symbolic"


def test_no_kernel_module_is_left_over():
    expected = {f"{name}_{flavour}.py" for name, flavour in MODULES} | {"__init__.py"}
    assert {path.name for path in FOLDER.glob("*.py")} == expected


@pytest.mark.parametrize("name", system_names())
def test_every_formula_has_a_meaning_a_unit_and_a_source(name):
    system = load_system(name)
    for formula in system.formulas.values():
        assert formula.meaning
        assert formula.source
        assert system.quantities[formula.target].unit
