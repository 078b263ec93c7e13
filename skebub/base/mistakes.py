"""Gather mistakes, so that the user hears of them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from skebub.base.errors import InputError, listing, placed

_MOST = 200


class Mistakes:
    def __init__(self, *places: str) -> None:
        """The places, such as a file's name, lead every line."""
        self._places = places
        self._spots: dict[tuple[str, str], dict[str, None]] = {}
        """By source and cause."""

    @property
    def count(self) -> int:
        return sum(map(len, self._spots.values()))

    def add(self, line: str) -> None:
        self.add_at("", "", line)

    def add_at(self, source: str, spot: str, cause: str) -> None:
        """The spots of a source that have one cause share a line.

        Past a screenful or two there is no use in reading on, so this can raise.
        """
        self._spots.setdefault((source, cause), {})[spot] = None
        if self.count >= _MOST:
            raise _TooMany("\n".join([*self._lines(), "... and perhaps more"]))

    @contextmanager
    def gathering(self, place: str = "") -> Iterator[None]:
        """An `InputError` ends this block, and joins the list."""
        try:
            yield
        except _TooMany:
            raise
        except InputError as error:
            self._spots |= {("", line): {"": None} for line in placed(error, place).split("\n")}

    def raise_any(self) -> None:
        if self._spots:
            raise InputError("\n".join(self._lines()))

    def _lines(self) -> list[str]:
        lines = (
            ": ".join(filter(None, [*self._places, source, listing(spots), cause]))
            for (source, cause), spots in self._spots.items()
        )
        return list(dict.fromkeys(lines))


class _TooMany(InputError):
    pass
