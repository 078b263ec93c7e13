"""Numbers as people and spreadsheets write them: 1.5, 1,5, 1 234,5, 1,234.5 and 15%."""

import functools
import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

BLANKS = frozenset({"", "NA", "na", "Na", "N/A", "n/a", "-", "–", "—"})
EWE_BLANK = -9999

_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,4})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
"""1,234 is a little over one in Paris and over a thousand in London."""
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,\s'\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}


def narrowed(text: str) -> str:
    """With the full-width digits and brackets of East Asian keyboards as the usual ones."""
    return text if text.isascii() else text.translate(_NARROW)


class Numerals:
    """Reads the numbers of one table. Its plain cases settle its doubtful ones."""

    def __init__(self, cells: Callable[[], Iterable[str]], delimiter: str) -> None:
        self._cells = cells
        self._delimiter = delimiter

    def read(self, cell: str) -> float | None:
        """None for a blank. The `ValueError` for anything else but a number says what is wrong."""
        text = narrowed(cell).strip()
        if text in BLANKS:
            return None
        if text.startswith("="):
            raise ValueError(
                f"must be a number, not {text[:80]!r}, a formula with no saved result; save the "
                "file from Excel, or from LibreOffice after Data > Calculate > Recalculate Hard"
            )
        digits = text.removesuffix("%").rstrip().replace("−", "-")
        if doubtful := _EITHER_WAY.fullmatch(digits):
            plain = digits.replace(doubtful[1], self._meaning(digits, doubtful[1]))
        else:
            plain = _with_point(digits)
        if not _PLAIN.fullmatch(plain) or not math.isfinite(value := float(plain)):
            raise ValueError(f"must be a number, not {text[:80]!r}")
        return from_percent(value) if text.endswith("%") else value

    def _meaning(self, digits: str, mark: str) -> str:
        """A point if the mark is a decimal one, or nothing if it parts the thousands."""
        if mark == "." and not self._delimiter:  # a workbook's own number
            return "."
        decimal, thousands = self._marks
        if decimal == {mark} or (mark == "." and mark in decimal and self._delimiter == ","):
            return "."
        if mark not in decimal and (mark in thousands or decimal == {"."}):
            return ""
        if not decimal and mark == ("," if self._delimiter == ";" else "."):
            return "."
        raise ValueError(
            f"{digits!r} could be {digits.replace(mark, '.')} or {digits.replace(mark, '')}; "
            "use one decimal mark throughout, and no mark between thousands"
        )

    @functools.cached_property
    def _marks(self) -> tuple[set[str], set[str]]:
        """The decimal marks and the marks between thousands that are beyond doubt."""
        decimal: set[str] = set()
        thousands: set[str] = set()
        for cell in self._cells():
            if "." not in cell and "," not in cell:
                continue
            digits = cell.strip().rstrip("% ")
            if _EITHER_WAY.fullmatch(digits):
                continue
            if grouped := _GROUPED.fullmatch(digits):
                thousands.add(grouped[1])
                decimal.update(grouped[2] or "")
            elif _PLAIN.fullmatch(digits.replace(",", ".")):
                decimal.add("," if "," in digits else ".")
        return decimal, thousands


def is_numeral(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(_with_point(cell.strip().rstrip("% ").replace("−", "-"))))


def serial_number(cell: str) -> int | None:
    """A group's number, which a program that saves the table again may write as 3.0 or 3E+00."""
    text = narrowed(cell).strip()
    return int(float(text)) if _PLAIN.fullmatch(text) and float(text) % 1 == 0 else None


def from_percent(value: float) -> float:
    """Shifts the digits, so that 3.2% is the very number that 0.032 is."""
    return float(Decimal(repr(value)).scaleb(-2))


def _with_point(digits: str) -> str:
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    return digits.replace(",", ".")
