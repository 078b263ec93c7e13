"""Groups' names as people retype them."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from skebub.base.errors import listing, suggestion


class Names:
    """Finds a group by its name: exactly, or else but for case and spaces. It never guesses."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._loose = defaultdict(list)
        for name in self._exact:
            self._loose[_loosely(name)].append(name)

    def candidates(self, written: str) -> list[str]:
        name = written.strip()
        return [name] if name in self._exact else self._loose.get(_loosely(name), [])

    def find(self, written: str) -> str | None:
        found = self.candidates(written)
        return found[0] if len(found) == 1 else None

    def why_not(self, written: str) -> str:
        name = written.strip()[:200]
        if found := self.candidates(written):
            return f"{name!r} could be any of {listing(map(repr, found))}"
        if not name:
            return "the group's name is missing"
        return f"there is no group {name!r}{suggestion(name, self._exact)}"


def _loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold()


def name_list(given: str | Iterable[str] | None) -> list[str]:
    """One name is a list of one, never of its letters."""
    return [given] if isinstance(given, str) else [] if given is None else list(given)


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))
