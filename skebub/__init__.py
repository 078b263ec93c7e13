"""Biomass models of marine ecosystems.

    model = skebub.load("georges-bank").with_values({"cod.fishing": 0.05})
    run = skebub.simulate(model, years=70)
    found = skebub.equilibrium(model)

The names in `__all__` are the public interface. The subpackages are internal.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

# In a checkout, four subpackages lie at the top level. Not every clone can follow their links.
_root = Path(__file__).resolve().parent.parent
if (_root / "timestepper").is_dir() and (_root / "pyproject.toml").is_file():
    __path__.append(str(_root))

if TYPE_CHECKING:
    from skebub.api.common.inputs import check as check
    from skebub.api.common.inputs import examples as examples
    from skebub.api.common.inputs import load as load
    from skebub.api.common.inputs import load_scenario as load_scenario
    from skebub.api.common.outputs import load_run as load_run
    from skebub.api.common.outputs import save as save
    from skebub.api.common.result import Result as Result
    from skebub.api.ecopath.exporting import export_ecopath as export_ecopath
    from skebub.api.ecopath.importing import import_ecopath as import_ecopath
    from skebub.api.equilibrium.balance import balance as balance
    from skebub.api.equilibrium.convergence import convergence as convergence
    from skebub.api.equilibrium.equilibrium import equilibrium as equilibrium
    from skebub.api.equilibrium.equilibrium_result import Equilibrium as Equilibrium
    from skebub.api.equilibrium.equilibrium_result import NoEquilibrium as NoEquilibrium
    from skebub.api.fit.fit import fit as fit
    from skebub.api.fit.fit_result import Fit as Fit
    from skebub.api.harvest.harvest import harvest as harvest
    from skebub.api.harvest.yield_curve import yield_curve as yield_curve
    from skebub.api.models.equations import derivatives as derivatives
    from skebub.api.models.equations import equations as equations
    from skebub.api.models.spread import spread as spread
    from skebub.api.network.network import network as network
    from skebub.api.report.report import report as report
    from skebub.api.reproduce import reproduce as reproduce
    from skebub.api.runs.compare import compare as compare
    from skebub.api.runs.diets import diets as diets
    from skebub.api.runs.maps import maps as maps
    from skebub.api.runs.run import resume as resume
    from skebub.api.runs.run import simulate as simulate
    from skebub.api.sensitivity.sensitivity import sensitivity as sensitivity
    from skebub.api.uncertainty.ensemble import ensemble as ensemble
    from skebub.api.uncertainty.ensemble_result import Ensemble as Ensemble
    from skebub.api.uncertainty.global_sensitivity import global_sensitivity as global_sensitivity
    from skebub.api.uncertainty.global_sensitivity_result import (
        GlobalSensitivity as GlobalSensitivity,
    )
    from skebub.base.errors import InputError as InputError
    from skebub.base.errors import SkebubError as SkebubError
    from skebub.base.errors import SolutionError as SolutionError
    from skebub.timestepper.scenarios.scenario import Scenario as Scenario
    from skebub.timestepper.schema.model import Model as Model

# Each is imported when first used, so that `skebub --help` need not wait for numba.
_EXPORTS = {
    "api.equilibrium.balance": ["balance"],
    "api.equilibrium.convergence": ["convergence"],
    "api.runs.compare": ["compare"],
    "api.runs.diets": ["diets"],
    "api.ecopath.exporting": ["export_ecopath"],
    "api.ecopath.importing": ["import_ecopath"],
    "api.uncertainty.ensemble": ["ensemble"],
    "api.uncertainty.ensemble_result": ["Ensemble"],
    "api.models.equations": ["derivatives", "equations"],
    "api.equilibrium.equilibrium": ["equilibrium"],
    "api.equilibrium.equilibrium_result": ["Equilibrium", "NoEquilibrium"],
    "api.fit.fit": ["fit"],
    "api.fit.fit_result": ["Fit"],
    "api.uncertainty.global_sensitivity": ["global_sensitivity"],
    "api.uncertainty.global_sensitivity_result": ["GlobalSensitivity"],
    "api.common.inputs": ["check", "examples", "load", "load_scenario"],
    "api.runs.maps": ["maps"],
    "api.common.outputs": ["load_run", "save"],
    "api.network.network": ["network"],
    "api.report.report": ["report"],
    "api.reproduce": ["reproduce"],
    "api.common.result": ["Result"],
    "api.runs.run": ["resume", "simulate"],
    "api.sensitivity.sensitivity": ["sensitivity"],
    "api.models.spread": ["spread"],
    "api.harvest.harvest": ["harvest"],
    "api.harvest.yield_curve": ["yield_curve"],
    "base.errors": ["InputError", "SkebubError", "SolutionError"],
    "timestepper.schema.model": ["Model"],
    "timestepper.scenarios.scenario": ["Scenario"],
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
