"""Print what a kernel module holds besides its functions: imports, constants and tables."""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

from skebub.symbolic import machine
from skebub.symbolic.axes import ends_among
from skebub.symbolic.flavours import BUNDLE, ROWS, Flavour
from skebub.symbolic.generator.schedule import Schedule
from skebub.symbolic.generator.statements import indent
from skebub.symbolic.language import Axis, Role, System, named


def header(system: System, flavour: Flavour, code: str) -> str:
    statements = re.sub("#.*", "", code)
    used = [name for name in machine.__all__ if re.search(rf"(?<![\w.]){name}\b", statements)]
    return "\n".join(
        [
            f'"""{system.title}: {flavour.purpose}.',
            "",
            f"Printed from symbolic/models/{system.name}.py. Edit that file, then run",
            "`python -m skebub.symbolic`.",
            '"""',
            "",
            *(["from math import pi"] if re.search(r"(?<![\w.])pi\b", statements) else []),
            "from typing import Any",
            "",
            "import numpy as np",
            "",
            f"from skebub.symbolic.machine import (  # {_machine_digest()}",
            *indent(f"{name}," for name in used),
            ")",
            "",
            "Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it",
        ]
    )


def _machine_digest() -> str:
    """numba's cache does not notice a change in another file, unless this one changes with it."""
    files = sorted(Path(machine.__file__).parent.glob("*.py"))
    source = "".join(each.read_text(encoding="utf-8") for each in files)
    return hashlib.sha256(source.encode()).hexdigest()[:12]


def _literal(values: Iterable[str]) -> str:
    return json.dumps(list(values), ensure_ascii=False)


def constants(plan: Schedule, flavour: Flavour) -> str:
    rows = [
        (each.name, plan.quantities[each.quantity].axis, each.quantity, each.meaning, each.unit)
        for each in plan.outputs
    ]
    snapshots = _literal(each.name for each in plan.outputs if each.annual == "last")
    return "\n".join(
        [
            f"MONTHS = {plan.system.months}",
            *([f"LANES = {flavour.lanes}"] if flavour.lanes else []),
            *([f"ROWS, BUNDLE = {ROWS}, {BUNDLE}"] if flavour.row_lanes else []),
            f"AXES = {_literal(plan.system.axes)}",
            f"STAGES = {_literal(plan.system.month_stages)}",
            "OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit",
            *indent(f"{_literal(row)}," for row in rows),
            "]",
            f"SNAPSHOTS: list[str] = {snapshots}  # outputs that are not gathered over the year",
        ]
    )


def tables(whole: Schedule, plan: Schedule, flavour: Flavour) -> list[str]:
    """The plain tables are the same in every flavour that has them, so kernels can share them."""
    found = []
    if not (flavour.row_lanes and flavour.tangents):
        extra = {Axis.LINK: ['("moving", "f8"),']}
        found.append(_dtypes("FIELDS", whole, whole.quantities.keys(), extra))
    if flavour.lanes:
        found.append(_dtypes("LANE_FIELDS", plan, plan.varying - plan.passing, None))
    if flavour.row_lanes:
        extra = {axis: ['("present", "i8"),'] for axis in Axis if _pointers(axis, plan.system)}
        found.append(_dtypes("ROW_FIELDS", plan, _in_year(plan), extra | {Axis.GROUP: []}))
    return found


def _in_year(plan: Schedule) -> set[str]:
    used = {name for each in plan.in_year for name in (each.target, *each.reads)}
    states = named(plan.quantities, Role.STATE)
    return (used - plan.passing) | states | plan.controls | plan.system.watched


def _dtypes(
    name: str, plan: Schedule, chosen: Iterable[str], extra: dict[Axis, list[str]] | None
) -> str:
    """Tables with `extra` fields also say how their rows point at each other."""
    lines, wanted = [], set(chosen)
    for axis in plan.system.axes:
        fields = []
        if extra is not None:
            fields = [f'("{each}", "i8"),' for each in _pointers(axis, plan.system)]
            fields += extra.get(axis, [])
        fields += [
            f'("{each.name}", "f8"{", (MONTHS,)" * each.seasonal}),'
            for each in plan.quantities.values()
            if each.axis is axis and each.name in wanted
        ]
        lines += [f"np.dtype([  # {axis}", *indent(fields), "]),"]
    return "\n".join([f"{name} = (", *indent(lines), ")"])


def _pointers(axis: Axis, system: System) -> list[str]:
    """A link does not point at its predator: each group has its range of links."""
    ends = [end.__name__ for end in ends_among(system.axes) if end.path[0] is axis]
    ranges = ["first_link", "end_link"] if axis is Axis.GROUP else []
    return ranges + [name for name in ends if name != "predator"]
