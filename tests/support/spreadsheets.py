"""Clean CSV text, saved again in the ways that people and their programs save it."""

import csv
import io
import re

from hypothesis import strategies as st


def rows_of(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def text_of(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _each_cell(change, delimiter=","):
    return lambda text: text_of([map(change, row) for row in rows_of(text)], delimiter).encode()


def _decimal_comma(cell):
    return cell.replace(".", ",") if re.fullmatch(r"[-+.\deE]+", cell) else cell


def _upper_header(text):
    header, *body = rows_of(text)
    return text_of([[cell.upper() for cell in header], *body]).encode()


def _rows_reversed(text):
    header, *body = rows_of(text)
    return text_of([header, *body[::-1]]).encode()


def _with_remarks(text):
    header, *body = rows_of(text)
    return text_of([[*header, "Remarks"], *([*row, "checked"] for row in body)]).encode()


def _with_units(text):
    header, *body = rows_of(text)
    return text_of([header, [*[""] * (len(header) - 1), "t/km²"], *body]).encode()


SAVINGS = {
    "a column of remarks": _with_remarks,
    "a row of units": _with_units,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "tabs": _each_cell(str, "\t"),
    "semicolons": _each_cell(str, ";"),
    "decimal commas": _each_cell(_decimal_comma, ";"),
    "quoted decimal commas": _each_cell(_decimal_comma),
    "stray spaces": _each_cell(lambda cell: cell if " " in cell or "/" in cell else f" {cell}  "),
    "upper-case header": _upper_header,
    "empty rows": lambda text: text_of(
        r for row in rows_of(text) for r in ([""] * 3, row)
    ).encode(),
    "title": lambda text: f"Our bay; draft 2, May\n\n{text}".encode(),
    "rows reversed": _rows_reversed,
    "columns reversed": lambda text: text_of(row[::-1] for row in rows_of(text)).encode(),
}

_JUNK = [b"", b",", b"\n", b'"', b"-", b"0", b"NA", b"1e308", b"1e-320", b"x", b"\0", b"\xff", b"["]


@st.composite
def damaged(draw, content):
    """With a few stretches cut out or overwritten, and perhaps cut short."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.sampled_from(range(1000))) * len(content) // 999
        length = draw(st.sampled_from([0, 1, 1, 3, 20, 10**6]))
        content = content[:start] + draw(st.sampled_from(_JUNK)) + content[start + length :]
    return content
