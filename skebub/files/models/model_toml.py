"""A model's document as TOML that is laid out and commented for a person to edit."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit

from skebub.files.models.fields import Fields

_WIDTH = 100
_NOTES = {
    "fitted": [
        "",
        "# The rest is the record that `skebub fit` keeps. Leave it, or delete it whole.",
    ]
}
"""For parts that are not for editing, and so come last."""


def model_toml(document: Mapping[str, Any], fields: Fields) -> str:
    lines = []
    for name, value in document.items():
        if not _is_table(value):
            lines += [*_comment(fields.whole[name].meaning), _assignment(name, value), ""]
    unset = {name: each.meaning for name, each in fields.whole.items() if name not in document}
    lines += _legend("Can also be set here:", unset)
    meanings = {name: each.meaning for name, each in fields.parts.items()}
    lines += _legend("In the tables below:", meanings)
    lines += ["# After editing, look for mistakes with: skebub check THIS-FILE"]
    for name, value in sorted(document.items(), key=lambda pair: pair[0] in _NOTES):
        if _is_table(value):
            lines += [*_NOTES.get(name, ()), *_table(_key(name), value)]
    return "\n".join(lines) + "\n"


def _legend(title: str, meanings: Mapping[str, str]) -> list[str]:
    width = max(map(len, meanings), default=0)
    entries = [
        line
        for name, meaning in meanings.items()
        for line in _comment(meaning, f"  {name:<{width}}  ")
    ]
    return [f"# {title}", *entries, ""] if entries else []


def _comment(text: str, lead: str = "") -> list[str]:
    hanging = "# " + " " * len(lead)
    return textwrap.wrap(text, _WIDTH, initial_indent=f"# {lead}", subsequent_indent=hanging)


def _table(path: str, content: Mapping[str, Any]) -> Iterator[str]:
    plain = [_assignment(name, value) for name, value in content.items() if not _is_table(value)]
    if plain or not content:
        yield from ("", f"[{path}]", *plain)
    for name, value in content.items():
        if _is_table(value):
            yield from _table(f"{path}.{_key(name)}", value)


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping)


def _assignment(name: str, value: Any) -> str:
    line = f"{_key(name)} = {_value(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return line
    items = [f"{_value(each)}," for each in value]
    if all(isinstance(each, int | float) for each in value):
        items = textwrap.wrap(" ".join(items), _WIDTH - 4, break_on_hyphens=False)
    return "\n    ".join([f"{_key(name)} = [", *items]) + "\n]"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else tomlkit.string(name).as_string()


def _value(value: Any) -> str:
    """tomlkit quotes the text. Its own tables and arrays are too slow for a large web."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Mapping):
        pairs = (f"{_key(name)} = {_value(each)}" for name, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if not isinstance(value, str):
        return repr(value)
    lines = [tomlkit.string(line).as_string() for line in value.split("\n")]
    if len(lines) == 1:
        return lines[0]
    return '"""\n' + "\n".join(line[1:-1] for line in lines) + '"""'
