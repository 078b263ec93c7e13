"""Biomass models of marine ecosystems.

    model = skebub.load("georges-bank").with_values({"cod.fishing": 0.05})
    run = skebub.simulate(model, years=70)
    found = skebub.equilibrium(model)

The names in `__all__` are the public interface. The subpackages are internal.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# In a checkout, four subpackages lie at the top level. Not every clone can follow their links.
_root = Path(__file__).resolve().parent.parent
if (_root / "timestepper").is_dir() and (_root / "pyproject.toml").is_file():
    __path__.append(str(_root))

if TYPE_CHECKING:
    from skebub.api.balance import balance as balance
    from skebub.api.convergence import convergence as convergence
    from skebub.api.derivatives import derivatives as derivatives
    from skebub.api.diets import diets as diets
    from skebub.api.ecopath import import_ecopath as import_ecopath
    from skebub.api.ensemble import ensemble as ensemble
    from skebub.api.ensemble_result import Ensemble as Ensemble
    from skebub.api.equations import equations as equations
    from skebub.api.equilibrium import equilibrium as equilibrium
    from skebub.api.equilibrium_result import Equilibrium as Equilibrium
    from skebub.api.equilibrium_result import NoEquilibrium as NoEquilibrium
    from skebub.api.global_sensitivity import global_sensitivity as global_sensitivity
    from skebub.api.global_sensitivity_result import GlobalSensitivity as GlobalSensitivity
    from skebub.api.inputs import check as check
    from skebub.api.inputs import examples as examples
    from skebub.api.inputs import load as load
    from skebub.api.inputs import load_scenario as load_scenario
    from skebub.api.maps import maps as maps
    from skebub.api.outputs import load_run as load_run
    from skebub.api.outputs import save as save
    from skebub.api.report import report as report
    from skebub.api.reproduce import reproduce as reproduce
    from skebub.api.result import Result as Result
    from skebub.api.run import resume as resume
    from skebub.api.run import simulate as simulate
    from skebub.api.sensitivity import sensitivity as sensitivity
    from skebub.api.spread import spread as spread
    from skebub.api.yield_curve import yield_curve as yield_curve
    from skebub.timestepper.errors import InputError as InputError
    from skebub.timestepper.errors import SkebubError as SkebubError
    from skebub.timestepper.errors import SolutionError as SolutionError
    from skebub.timestepper.model import Model as Model
    from skebub.timestepper.scenario import Scenario as Scenario

# Each is imported when first used, so that `skebub --help` need not wait for numba.
_EXPORTS = {
    "api.balance": ["balance"],
    "api.convergence": ["convergence"],
    "api.derivatives": ["derivatives"],
    "api.diets": ["diets"],
    "api.ecopath": ["import_ecopath"],
    "api.ensemble": ["ensemble"],
    "api.ensemble_result": ["Ensemble"],
    "api.equations": ["equations"],
    "api.equilibrium": ["equilibrium"],
    "api.equilibrium_result": ["Equilibrium", "NoEquilibrium"],
    "api.global_sensitivity": ["global_sensitivity"],
    "api.global_sensitivity_result": ["GlobalSensitivity"],
    "api.inputs": ["check", "examples", "load", "load_scenario"],
    "api.maps": ["maps"],
    "api.outputs": ["load_run", "save"],
    "api.report": ["report"],
    "api.reproduce": ["reproduce"],
    "api.result": ["Result"],
    "api.run": ["resume", "simulate"],
    "api.sensitivity": ["sensitivity"],
    "api.spread": ["spread"],
    "api.yield_curve": ["yield_curve"],
    "timestepper.errors": ["InputError", "SkebubError", "SolutionError"],
    "timestepper.model": ["Model"],
    "timestepper.scenario": ["Scenario"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'skebub' has no attribute {name!r}")
        return getattr(importlib.import_module(f"skebub.{_HOMES[name]}"), name)
