"""Gather mistakes, so that the user hears of them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from skebub.base.errors import InputError, placed

_MOST = 200


class Mistakes:
    def __init__(self, *places: str) -> None:
        """The places, such as a file's name, lead every line."""
        self._places = places
        self._lines: dict[str, None] = {}

    def add(self, line: str) -> None:
        """Past a screenful or two there is no use in reading on, so this can raise."""
        self._lines[": ".join(filter(None, [*self._places, line]))] = None
        if len(self._lines) >= _MOST:
            raise _TooMany("\n".join([*self._lines, "... and perhaps more"]))

    @contextmanager
    def gathering(self, place: str = "") -> Iterator[None]:
        """An `InputError` ends this block, and joins the list."""
        try:
            yield
        except _TooMany:
            raise
        except InputError as error:
            self._lines |= dict.fromkeys(placed(error, *self._places, place).split("\n"))

    def raise_any(self) -> None:
        if self._lines:
            raise InputError("\n".join(self._lines))


class _TooMany(InputError):
    pass
