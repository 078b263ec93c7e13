"""Gather a file's mistakes, so that the user hears of them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from skebub.base.errors import InputError

_MOST = 200


class Mistakes:
    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def add(self, line: str) -> None:
        """Past a screenful or two there is no use in reading on, so this can raise."""
        self._lines[line] = None
        if len(self._lines) >= _MOST:
            raise _TooMany("\n".join([*self._lines, "... and perhaps more"]))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """An `InputError` ends this block, and joins the list."""
        try:
            yield
        except _TooMany:
            raise
        except InputError as error:
            self._lines |= dict.fromkeys(str(error).split("\n"))

    def raise_any(self) -> None:
        if self._lines:
            raise InputError("\n".join(self._lines))


class _TooMany(InputError):
    pass
