"""TOML documents, and the format version that every file of ours carries."""

import itertools
import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.disk.text import read_text

FORMAT = 1

# Parsing is slow, and quadratic in the parts of a dotted key: these find the worst beforehand.
_KEY = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^[ \t]*+\[{{0,2}}|\{{)(?:{_KEY}\.){{{limits.NESTING}}}", re.MULTILINE)
_GROUP_HEADING = re.compile(rf"^\[groups\.{_KEY}\]", re.MULTILINE)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    _check_size(text, path)
    too_deep = InputError(f"{path}: is nested more than the limit of {limits.NESTING} deep")
    if _DEEP_KEY.search(text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML: {error}{_advice(text, error)}") from None
    if not data:
        raise InputError(f"{path}: is empty; `skebub init` writes a file to start from")
    if _is_deeper(data, limits.NESTING):
        raise too_deep
    return data


def _check_size(text: str, path: Path) -> None:
    """Only the diets of very many groups can make a file large."""
    groups = len(list(itertools.islice(_GROUP_HEADING.finditer(text), limits.GROUPS + 1)))
    if groups > limits.GROUPS:
        raise too_many_groups(str(path))
    size, most = len(text), limits.TOML_BYTES + limits.TOML_BYTES_A_LINK * groups**2
    if size > most:
        raise InputError(
            f"{path}: has {size / 2**20:.1f} MiB, over the limit of {most / 2**20:.1f} MiB for a "
            f"TOML file with {groups:,} groups; long series belong in CSV files"
        )
    if size > limits.TOML_BYTES:
        logging.getLogger("skebub").info(
            "Reading %.0f MiB of TOML from %s, which is slow.", size / 2**20, path
        )


def too_many_groups(source: str) -> InputError:
    return InputError(f"{source}: has more than the limit of {limits.GROUPS:,} groups")


def _is_deeper(value: dict[str, Any] | list[Any], levels: int) -> bool:
    inner = value.values() if isinstance(value, dict) else value
    return not levels or any(
        _is_deeper(each, levels - 1) for each in inner if isinstance(each, dict | list)
    )


def _advice(text: str, error: ValueError) -> str:
    """For the slips that come of habits from other programs."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2]
    if re.search(r"=\s*-?\d+,\d", line):
        return "; write numbers with a decimal point, not a comma"
    if re.search("[\u201c\u201d\u2018\u2019]", line):
        return '; write straight quotes (")'
    return "; write a path with / between its folders" if "\\" in line else ""


def check_format(version: object, source: str) -> None:
    if version is None:
        raise InputError(f"{source}: format: is missing; start the file with `format = {FORMAT}`")
    if _is_newer(version):
        raise InputError(f"{source}: format: {version} is newer than this skebub reads; upgrade it")
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"{source}: format: must be {FORMAT}, not {version!r}")


def take_format(data: dict[str, Any], source: str, mistakes: Mistakes) -> None:
    """Remove and check the version. Nothing else can be said about a file of a newer one."""
    version = data.pop("format", None)
    with mistakes.gathering():
        check_format(version, source)
    if _is_newer(version):
        mistakes.raise_any()


def _is_newer(version: object) -> bool:
    return isinstance(version, int) and version > FORMAT
