"""Have numba compile and cache the kernels that call stages."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

_F = TypeVar("_F", bound=Callable[..., None])


class _QuickCache(FunctionCache):
    """Before loading any code, numba imports all that it knows how to compile. That takes a third
    of a second, and these kernels need none of it."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: _F) -> _F:
    """A kernel allocates nothing, so it need not count references to its arrays."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = _QuickCache(function)
    return dispatcher
