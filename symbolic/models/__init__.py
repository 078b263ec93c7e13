"""One module a model, each ending in a `SYSTEM` of formulas."""

import importlib
import pkgutil

from skebub.symbolic.language import System


def system_names() -> list[str]:
    """The names of all the systems, such as `skebub_1983`."""
    return [module.name for module in pkgutil.iter_modules(__path__)]


def load_system(name: str) -> System:
    system: System = importlib.import_module(f"{__name__}.{name}").SYSTEM
    return system
