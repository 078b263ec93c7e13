"""Load generated kernels: the committed ones, or new ones for formulas that a user replaced."""

import functools
import hashlib
import importlib
import importlib.util
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

from skebub.timestepper import generated
from skebub.timestepper.engine.formulas import Replacements, system_of

_log = logging.getLogger("skebub")
_F = TypeVar("_F", bound=Callable[..., Any])


@functools.cache
def load_kernels(system: str, flavour: str, replacements: Replacements = ()) -> ModuleType:
    """One flavour of a system's kernels. Each compiles when first called, and is then cached."""
    _set_up_numba()
    committed = f"{generated.__name__}.{system}_{flavour}"
    if not replacements and importlib.util.find_spec(committed):
        return importlib.import_module(committed)

    from skebub.symbolic.generator import generate

    return _import_source(generate(system_of(system, replacements), flavour))


def kernel(function: _F) -> _F:
    """Compile and cache a kernel that is not generated. It may call only those in its own file."""
    _set_up_numba()
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


@functools.cache
def cache_folder() -> Path:
    """A folder that this user can write kernels to: their cache, or failing that a new one."""
    folder = Path(os.environ.get("SKEBUB_CACHE") or platformdirs.user_cache_dir("skebub"))
    if _is_writable(folder):
        return folder
    _log.warning("Cannot write to %s. Set SKEBUB_CACHE to keep compiled code.", folder)
    return Path(tempfile.mkdtemp(prefix="skebub-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _import_source(source: str) -> ModuleType:
    """Import through a file named for its content: numba caches only code that has a file."""
    name = f"skebub_kernels_{hashlib.sha256(source.encode()).hexdigest()[:24]}"
    if name in sys.modules:
        return sys.modules[name]
    path = cache_folder() / f"{name}.py"
    if not path.exists() or path.read_bytes() != source.encode():
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        draft.write_bytes(source.encode())
        draft.replace(path)
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    # numba finds a cached function's globals through sys.modules.
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _CompilingNotice(event.Listener):
    """Explains the wait, once. numba sends no event when it loads from its cache."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith("skebub"):
            self.given = True
            _log.warning("Compiling the model's kernels. Later runs will skip this.")

    def on_end(self, ended: Any) -> None:
        pass


@functools.cache
def _set_up_numba() -> None:
    event.register("numba:compile", _CompilingNotice())
    beside_kernels = Path(generated.__file__).parent / "__pycache__"
    if not numba.config.CACHE_DIR and not _is_writable(beside_kernels):
        # The variable survives numba's rereading of its settings, and reaches worker processes.
        os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(cache_folder())
