"""The ways in which a request can fail, and help in wording them."""

import difflib
import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class SkebubError(Exception):
    """Any error that is the input's or the model's doing, not the program's."""


class InputError(SkebubError, ValueError):
    """The input cannot be used. The message has one line for each mistake."""


class NotApplicable(InputError):
    """The input is valid, but what was asked has no meaning for it."""


class SolutionError(SkebubError, RuntimeError):
    """The input is valid, but what was asked of it has no answer."""


def placed(error: Exception, *places: str) -> str:
    """An error's message with each line led by where it arose. Empty places are left out."""
    return "\n".join(": ".join(filter(None, [*places, line])) for line in str(error).splitlines())


@contextmanager
def placing(place: str) -> Iterator[None]:
    """An `InputError` in this block says where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(placed(error, place)) from None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: the nearest known one, or a few of them."""
    by_folded = {each.casefold(): each for each in known}
    if close := difflib.get_close_matches(name.casefold()[:200], by_folded, n=1):
        return f"; did you mean {by_folded[close[0]]!r}?"
    return f"; choose from {listing(by_folded.values(), most=20)}" if by_folded else ""


def listing(names: Iterable[str], *, most: int = 8) -> str:
    """Names as they would stand in a sentence."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def in_full(names: Iterable[str]) -> str:
    return listing(every := list(names), most=len(every))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def sentence(error: Exception) -> str:
    text = str(error)
    return f"{text[0].upper()}{text[1:].rstrip('.')}."


def require_known(name: str, known: Iterable[str], what: str) -> None:
    choices = list(known)
    if name not in choices:
        raise InputError(f"there is no {what} {name!r}{suggestion(name, choices)}")


def require_between(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{name} must be between {lowest:,} and {highest:,}, not {value:,}")


def whole_number(name: str, value: Any, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    require_between(name, int(value), lowest, highest)
    return int(value)
