"""Keep a command from writing over anything that it reads, however it came to read it.

Every reader calls `reading` and every writer `writing`. Whichever of the two comes second for a
file is refused, so a command that names its outputs at the start fails before it does any work.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from skebub.base.errors import InputError

_Identity = tuple[int, int] | str


@dataclass
class _Files:
    read: set[_Identity] = field(default_factory=set)
    written: dict[_Identity, Path] = field(default_factory=dict)


_current: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Outside this block nothing is refused: a script may well save a model where it found it."""
    token = _current.set(_Files())
    try:
        yield
    finally:
        _current.reset(token)


def is_protecting() -> bool:
    return _current.get() is not None


def reading(path: Path) -> None:
    if (files := _current.get()) and (identity := _identity(path)):
        files.read.add(identity)
        if identity in files.written:
            raise _refusal(files.written[identity])


def writing(path: Path) -> None:
    if (files := _current.get()) and (identity := _identity(path)):
        files.written[identity] = path
        if identity in files.read:
            raise _refusal(path)


def _identity(path: Path) -> _Identity | None:
    """The same through any link or spelling of the path. None if there is no such file yet."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if not status.st_ino:  # some network and cloud drives number no files
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _refusal(path: Path) -> InputError:
    return InputError(f"{path}: is an input, and will not be replaced; choose another name")
