"""R's .rda, .RData and .rds files, within the limits. They are parsed as data: no code is run."""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

from skebub.base import limits
from skebub.base.errors import InputError

_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}
_OPENING = re.compile(rb"(RD[XAB][23]\r?\n)?([XAB])\r?\n")
_LATIN_1 = 1 << 2
_SAVE_ALONE = "in R, write the Rpath parameters alone with saveRDS(params, 'params.rds')"


def read_objects(content: bytes, source: str) -> list[tuple[str, RObject]]:
    """By name. The one object of an .rds file has none."""
    content = _unpacked(content, source)
    if not (opening := _OPENING.match(content)):
        raise InputError(f"{source}: is compressed, but is not one of R's files; unpack it first")
    if opening[2] != b"X":
        raise InputError(f"{source}: is not in R's usual binary form; {_SAVE_ALONE}")
    parser = _BoundedParser(memoryview(content)[opening.end() :], source)
    try:
        with warnings.catch_warnings(action="ignore"):
            root = parser.parse_all().object
        return list(_pairs(root)) if opening[1] else [("", root)]
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{source}: its objects are too many or too deep; {_SAVE_ALONE}") from None
    except Exception:  # rdata has no error of its own: damage shows as nearly any
        raise InputError(
            f"{source}: is damaged, or holds a kind of object that cannot be read; {_SAVE_ALONE}"
        ) from None


def members(item: RObject) -> list[tuple[str, RObject]]:
    """Of a list or a data frame. Names may repeat, as those of Rpath's columns do."""
    if item.info.type != RObjectType.VEC:
        return []
    names = _strings(_attribute(item, "names"))
    return list(zip(names + [""] * len(item.value), item.value, strict=False))


def cells(column: RObject) -> list[str]:
    """A vector as text, in which a missing value is `NA`."""
    if column.info.type == RObjectType.STR:
        return _strings(column)
    if column.info.type not in (RObjectType.LGL, RObjectType.INT, RObjectType.REAL):
        return []
    values = np.ma.asarray(column.value).tolist()
    if levels := dict(enumerate(_strings(_attribute(column, "levels")), 1)):
        return [levels.get(code, "NA") for code in values]
    return ["NA" if each is None or each != each else repr(each).upper() for each in values]


def _unpacked(content: bytes, source: str) -> bytes:
    for mark, library in _PACKINGS.items():
        if content.startswith(mark):
            try:
                with library.open(io.BytesIO(content)) as file:
                    content = file.read(limits.UNPACKED_BYTES + 1)
            except (OSError, EOFError, lzma.LZMAError, zlib.error, MemoryError):
                raise InputError(f"{source}: is damaged, and cannot be unpacked") from None
            if len(content) > limits.UNPACKED_BYTES:
                most = limits.UNPACKED_BYTES // 2**20
                raise InputError(
                    f"{source}: unpacks to over the limit of {most} MiB; {_SAVE_ALONE}"
                )
            break
    return content


class _BoundedParser(ParserXDR):
    """Counts what it makes, since a few bytes can stand for a very long sequence."""

    def __init__(self, data: memoryview, source: str) -> None:
        super().__init__(data, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
        self._source = source
        self._count = 0

    def parse_R_object(self, *arguments: Any, **options: Any) -> RObject:
        self._make(1)
        return super().parse_R_object(*arguments, **options)

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> tuple[RObjectInfo, Any]:
        if state.info.type == RObjectType.REAL:  # a sequence: its length, start and step
            self._make(int(state.value[0]) if abs(state.value[2]) == 1 else limits.ELEMENTS)
        else:
            self._make(len(state.value[0].value))
        return super().expand_altrep_to_object(info, state)

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        if bytecode_rep_list is None:  # it opens with the length of a list to be made
            self._make(self.parse_int())
            self.file.seek(-4, io.SEEK_CUR)
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def _make(self, count: int) -> None:
        self._count += abs(count)
        if self._count > limits.ELEMENTS:
            raise InputError(
                f"{self._source}: has more than the limit of {limits.ELEMENTS:,} elements; "
                f"{_SAVE_ALONE}"
            )


def _pairs(item: RObject | None) -> Iterator[tuple[str, RObject]]:
    """Of a linked list, in which R keeps a workspace and an object's attributes."""
    while item is not None and item.info.type == RObjectType.LIST:
        symbol = item.tag and (item.tag.referenced_object or item.tag)
        yield _text(symbol and symbol.value), item.value[0]
        item = item.value[1]


def _attribute(item: RObject, name: str) -> RObject | None:
    return dict(_pairs(item.attributes)).get(name)


def _strings(item: RObject | None) -> list[str]:
    return list(map(_text, item.value)) if item and item.info.type == RObjectType.STR else []


def _text(item: object) -> str:
    if not isinstance(item, RObject) or not isinstance(item.value, bytes):
        return "NA"
    try:
        return item.value.decode("cp1252" if item.info.gp & _LATIN_1 else "utf-8")
    except UnicodeDecodeError:  # unmarked, from an older R on Windows
        return item.value.decode("cp1252", errors="replace")
