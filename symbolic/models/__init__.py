"""One module a model, each ending in a `SYSTEM` of formulas."""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skebub.symbolic.language import System

DEEP = 500
"""In metres: where DYNUMES's deep diets take over. Plots read it here, without sympy."""


def system_names() -> list[str]:
    """The names of all the systems, such as `skebub_1983`."""
    return [module.name for module in pkgutil.iter_modules(__path__)]


def load_system(name: str) -> System:
    system: System = importlib.import_module(f"{__name__}.{name}").SYSTEM
    return system
