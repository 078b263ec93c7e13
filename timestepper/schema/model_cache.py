"""Keep what was last worked out for a model.

Building a large web's annual map takes as long as running it for fifty years. One run asks for
the map several times, and a user tries many scenarios on one model.
"""

import functools
import weakref
from collections.abc import Callable
from typing import Any, TypeVar, cast

from skebub.timestepper.schema.model import Model

_F = TypeVar("_F", bound=Callable[..., Any])


def for_last_model(function: _F) -> _F:
    """A cache of one result, which goes when its model does. A model is too large to hash."""
    last: list[tuple[weakref.ref[Model], object, Any]] = []

    @functools.wraps(function)
    def recalling(model: Model, *choices: Any) -> Any:
        key = choices, model.table_contents()
        for reference, earlier, result in last[:]:
            if reference() is model and earlier == key:
                return result
        result = function(model, *choices)
        last[:] = [(weakref.ref(model, lambda _: last.clear()), key, result)]
        return result

    return cast(_F, recalling)
