"""Tell a native file by its content, and read it. A format's library is imported only for it."""

import codecs
import re
from pathlib import Path

from skebub.base.errors import InputError
from skebub.base.names import printable
from skebub.files.disk.text import read_bytes
from skebub.files.ecopath.detect import EcopathFiles, read_tables
from skebub.files.ecopath.native.ewe_web import read_ewe_web

_OPENING = 1024
_ACCESS = re.compile(rb"\0\x01\0\0Standard (Jet|ACE) DB")
_R = re.compile(rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ\0|RD[XAB][23]\r?\n|[XB]\n\0|A\r?\n[23]\r?\n")
_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|EwEModel|EcoBaseModel)")
_MODEL_XML = re.compile(rb"<(EwEModel|EcoBaseModel)")
_BYTE_ORDER = codecs.BOM_UTF8 + codecs.BOM_UTF16 + b"\0"


def is_native(path: Path) -> bool:
    opening = _opening(path)
    return bool(_ACCESS.match(opening) or _R.match(opening) or _XML.match(_letters(opening)))


def native_files(folder: Path) -> list[Path]:
    """Without its hidden files, and without the XML and archives that plainly are no models."""
    return [
        file
        for file in sorted(folder.iterdir())
        if not file.name.startswith(".")
        and (
            _ACCESS.match(opening := _opening(file))
            or _MODEL_XML.search(_letters(opening))
            or (_R.match(opening) and file.suffix.lower() not in (".gz", ".bz2", ".xz"))
        )
    ]


def read_native(path: Path, choice: str | None = None) -> EcopathFiles:
    """`choice` names one of the file's Ecosim scenarios, or of its R objects."""
    content, source = read_bytes(path), str(path)
    if _ACCESS.match(content):
        found = _read_access(content, source, choice)
    elif _R.match(content):
        found = _read_r(content, source, choice)
    else:
        found = _read_xml(content, source, choice)
    found.web.title = printable(found.web.title or path.stem)
    return found


def _read_access(content: bytes, source: str, choice: str | None) -> EcopathFiles:
    from skebub.files.ecopath.native.access import AccessFile

    web = read_ewe_web(AccessFile(content, source).table, source, choice)
    return EcopathFiles(web, {source: "EwE database"}, {})


def _read_r(content: bytes, source: str, choice: str | None) -> EcopathFiles:
    from skebub.files.ecopath.native.rpath_object import rpath_sheets

    name, sheets = rpath_sheets(content, source, choice)
    web = read_tables(sheets).web
    web.title = name
    if name:
        web.notes.insert(0, f"The R object {name} is read.")
    return EcopathFiles(web, {source: "Rpath object"}, {})


def _read_xml(content: bytes, source: str, choice: str | None) -> EcopathFiles:
    from skebub.files.ecopath.native.ecobase import ecobase_tables, stored_answers
    from skebub.files.ecopath.native.eiixml import eiixml_tables
    from skebub.files.ecopath.native.markup import parse_xml

    root = parse_xml(content, source)
    if root.tag == "EwEModel":
        web = read_ewe_web(eiixml_tables(root, source), source, choice)
        return EcopathFiles(web, {source: "EwE database"}, {})
    if root.tag == "EcoBaseModel":
        web = read_ewe_web(ecobase_tables(root, source), source, choice)
        return EcopathFiles(web, {source: "EcoBase model"}, {source: stored_answers(root, source)})
    raise InputError(f"{source}: is XML, but neither EwE's .eiixml nor a model from EcoBase")


def _opening(path: Path) -> bytes:
    """Nothing of a pipe, which can be read only once, or of a file whose reader will complain."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(_OPENING)
    except (OSError, ValueError):
        return b""


def _letters(opening: bytes) -> bytes:
    """As ASCII, whichever of Unicode's encodings they are in."""
    return opening.translate(None, _BYTE_ORDER)
