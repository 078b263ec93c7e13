"""One module a family of models, each ending in its `MODEL` class."""

import importlib
import pkgutil

from skebub.base.errors import require_known
from skebub.timestepper.schema.model import Model


def families() -> list[str]:
    """Their names in model files, such as `skebub-1983`."""
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]


def model_class(family: str) -> type[Model]:
    require_known(family, families(), "family")
    found: type[Model] = importlib.import_module(f"{__name__}.{family.replace('-', '_')}").MODEL
    return found
