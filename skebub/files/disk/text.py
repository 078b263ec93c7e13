"""The one place where a user's file is read, and its text decoded."""

import codecs
import logging
import re
from pathlib import Path

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.disk.protection import reading

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_RESAVE = "save it as UTF-8 text"


def read_bytes(path: Path) -> bytes:
    reading(path)
    try:
        size = path.stat().st_size
        if size <= limits.FILE_BYTES:
            with path.open("rb") as file:
                # A pipe has no size, and need not end.
                content = file.read(size or limits.FILE_BYTES + 1)
            if len(content) <= limits.FILE_BYTES:
                return content
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}") from None
    raise InputError(f"{path}: is over the limit of {limits.FILE_BYTES // 2**20} MiB")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(content: bytes, source: str) -> str:
    """Text whose lines end in `\\n`, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    marked = _marked_encoding(content)
    if not marked and b"\0" in content:
        raise InputError(f"{source}: is not a text file")
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        # Other letters that are good UTF-8 show a damaged file, not one in a code page.
        if marked or not content.decode(errors="ignore").isascii():
            raise InputError(
                f"{source}: byte {error.start} is not {error.encoding.upper()} text; {_RESAVE}"
            ) from None
        text = _decode_legacy(content, source)
    # The last of these is the mark with which DOS ended a file.
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").rstrip("\x1a")
    return text.replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero beside each Latin letter or digit.
    even, odd = content[0:200:2], content[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _decode_legacy(content: bytes, source: str) -> str:
    """No file says which code page it is in, so the user is shown how this one was read."""
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}: line {line}: is neither UTF-8 nor Windows-1252; {_RESAVE}"
        ) from None
    # The square in a unit is in every grid that EwE exports, and leaves no doubt.
    if sample := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.replace("m²", "m")):
        logging.getLogger("skebub").warning(
            "%s is read as Windows-1252. If %r is misspelt, %s.", source, sample[0], _RESAVE
        )
    return text
