"""Keep what was last worked out for a model, which never changes.

Building a large web's annual map takes as long as running it for fifty years. One run asks for
the map several times, and a user tries many scenarios on one model.
"""

import functools
import weakref
from collections.abc import Callable
from typing import Any, TypeVar, cast

_F = TypeVar("_F", bound=Callable[..., Any])


def for_last_model(function: _F) -> _F:
    """A cache of one result, which goes when its model does. A model is too large to hash."""
    last: list[tuple[weakref.ref[Any], tuple[Any, ...], Any]] = []

    @functools.wraps(function)
    def recalling(model: Any, *choices: Any) -> Any:
        for reference, earlier, result in last[:]:
            if reference() is model and earlier == choices:
                return result
        result = function(model, *choices)
        last[:] = [(weakref.ref(model, lambda _: last.clear()), choices, result)]
        return result

    return cast(_F, recalling)
