"""Print a system of formulas as one self-contained module of numba kernels.

Kernels work on records, one for each row of each axis, whose fields are the system's
quantities. They loop over the records, so one compiled module serves every food web.
"""

import itertools
import json
import re
from collections.abc import Iterable
from typing import Any

from skebub.symbolic.axes import ends_among
from skebub.symbolic.flavours import FLAVOURS, Flavour
from skebub.symbolic.generator import prelude
from skebub.symbolic.generator.cells import cell_schedule, sweep_kernel
from skebub.symbolic.generator.forwarding import forwarded
from skebub.symbolic.generator.fusion import Sweep, outer_axis, sweeps
from skebub.symbolic.generator.schedule import (
    SEASONS,
    Block,
    Nest,
    Schedule,
    annual_name,
    routines,
    schedule,
)
from skebub.symbolic.generator.statements import LoopPrinter, Store, indent, stores
from skebub.symbolic.language import CLOSING, OPENING, SETUP, Axis, Quantity, System

_ARGUMENTS = {Store.VALUES: "values", Store.LANES: "lanes", Store.TANGENTS: "tangents"}


def generate(system: System, flavour_name: str) -> str:
    """The source of a kernel module."""
    flavour = FLAVOURS[flavour_name]
    if flavour.cells:
        whole = plan = cell_schedule(system, flavour)
    else:
        whole = schedule(system)
        plan = schedule(system, headline_only=True) if flavour.name != "step" else whole
    called = routines(itertools.chain(*plan.stages.values()))
    stages = {each.control: each.blocks for each in called} | dict(plan.stages)
    kernels = [_stage(name, blocks, plan, flavour) for name, blocks in stages.items()]
    kernels += (
        [sweep_kernel(plan, _records(flavour))] if flavour.cells else _drivers(system, flavour)
    )
    if not flavour.tangents and not flavour.cells:
        kernels.append(_run(plan, flavour))
    code = "\n\n\n".join(kernels)
    helpers = {
        name: source.strip()
        for name, source in prelude.helpers(value_lanes=flavour.value_lanes).items()
        if re.search(rf"\b{name}\(", code)
    }
    code = "\n\n\n".join([*helpers.values(), code])
    head = [_header(system, flavour, code), _tables(plan, flavour), *_dtypes(whole, plan, flavour)]
    return "\n\n".join(head) + f"\n\n\n{code}\n"


def _header(system: System, flavour: Flavour, code: str) -> str:
    statements = re.sub("#.*", "", code)
    library, on_packs = (
        ", ".join(name for name in names if re.search(rf"(?<![\w.]){name}\b", statements))
        for names in (prelude.LIBRARY_FUNCTIONS, prelude.PACK_FUNCTIONS)
    )
    return "\n".join(
        [
            f'"""{system.title}: {flavour.purpose}.',
            "",
            f"Printed from symbolic/models/{system.name}.py. Edit that file, then run",
            "`python -m skebub.symbolic`.",
            '"""',
            "",
            *([f"from math import {library}"] if library else []),
            "from typing import Any",
            "",
            "import numba",
            "import numpy as np",
            "",
            f"from skebub.symbolic.pack_math import {on_packs}  # {prelude.packs_digest()}",
            "",
            "# Kernels allocate nothing, so they need not count references to their arrays.",
            'kernel = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)',
            "",
            "Records = tuple[Any, ...]  # an array for each of the AXES",
        ]
    )


def _literal(values: Iterable[str]) -> str:
    return json.dumps(list(values), ensure_ascii=False)


def _tables(plan: Schedule, flavour: Flavour) -> str:
    rows = [
        (each.name, plan.quantities[each.quantity].axis, each.quantity, each.meaning, each.unit)
        for each in plan.outputs
    ]
    snapshots = _literal(each.name for each in plan.outputs if each.annual == "last")
    return "\n".join(
        [
            f"MONTHS = {plan.system.months}",
            *([f"LANES = {flavour.lanes}"] if flavour.lanes else []),
            f"AXES = {_literal(plan.system.axes)}",
            f"STAGES = {_literal(plan.system.month_stages)}",
            "OUTPUTS = [  # name, axis, monthly field, meaning, unit",
            *indent(f"{_literal(row)}," for row in rows),
            "]",
            f"SNAPSHOTS: list[str] = {snapshots}  # outputs that are not gathered over the year",
        ]
    )


def _dtypes(whole: Schedule, plan: Schedule, flavour: Flavour) -> list[str]:
    """The value records are the same in every flavour, so that kernels can share them."""
    tables = []
    for axis in plan.system.axes:
        fields = [f'("{name}", "u8"),' for name in _pointers(axis, plan.system)]
        fields += [_field(each) for each in whole.quantities.values() if each.axis is axis]
        tables.append(_dtype(axis.name, fields or ['("unused", "f8"),']))
    for axis in plan.system.axes if flavour.lanes else ():
        fields = [
            _field(each, "LANES")
            for name, each in plan.quantities.items()
            if each.axis is axis and name in plan.varying - plan.passing
        ]
        tables.append(_dtype(f"{axis.name}_LANES", fields or ['("unused", "f8", (LANES,)),']))
    return tables


def _pointers(axis: Axis, system: System) -> list[str]:
    """A link does not point at its predator: each group has its range of links."""
    ends = [end.__name__ for end in ends_among(system.axes) if end.path[0] is axis]
    ranges = ["first_link", "end_link"] if axis is Axis.GROUP else []
    return ranges + [name for name in ends if name != "predator"]


def _field(quantity: Quantity, *lanes: str) -> str:
    shape = ["MONTHS"] * quantity.seasonal + list(lanes)
    suffix = f", ({', '.join(shape)}{',' * (len(shape) == 1)})" if shape else ""
    return f'("{quantity.name}", "f8"{suffix}),'


def _dtype(name: str, fields: list[str]) -> str:
    return "\n".join([f"{name} = np.dtype([", *indent(fields), "], align=True)"])


def _function(name: str, arguments: list[str], body: list[str]) -> str:
    return "\n".join(["@kernel", f"def {name}({', '.join(arguments)}) -> None:", *indent(body)])


def _records(flavour: Flavour) -> list[str]:
    return [f"{_ARGUMENTS[store]}: Records" for store in stores(flavour)]


def _passed(flavour: Flavour) -> str:
    return ", ".join(_ARGUMENTS[store] for store in stores(flavour))


def _unpacking(store: Store, plan: Schedule) -> str:
    return f"{', '.join(f'{store}{axis}s' for axis in plan.system.axes)} = {_ARGUMENTS[store]}"


def _stage(name: str, blocks: tuple[Block, ...], plan: Schedule, flavour: Flavour) -> str:
    # The other flavours gain nothing that is worth a second round's compiling.
    body = _blocks(forwarded(blocks) if flavour.name == "lanes" else blocks, plan, flavour)
    unpacking = []
    for store in stores(flavour) if body else ():
        unpacking.append(_unpacking(store, plan))
        if any(re.search(rf"\b{store}area\.", line) for line in body if "#" not in line):
            unpacking.append(f"{store}area = {store.record('areas[0]', flavour)}")
    return _function(name, ["month: int", *_records(flavour)], unpacking + body or ["pass"])


def _blocks(blocks: tuple[Block, ...], plan: Schedule, flavour: Flavour) -> list[str]:
    lines = []
    for nested, run in itertools.groupby(blocks, lambda each: isinstance(each, Nest)):
        alike: list[Any] = list(run)
        if nested:
            lines += [line for each in alike for line in _nest(each, plan, flavour)]
        else:
            lines += [line for each in sweeps(alike) for line in _sweep(each, plan, flavour)]
    return lines


def _nest(nest: Nest, plan: Schedule, flavour: Flavour) -> list[str]:
    if nest.how == "call":
        return [f"{nest.control}(month, {_passed(flavour)})"]
    value = nest.value.format(f"area.{nest.control}")
    opening = f"if {value}:" if nest.how == "when" else f"for _ in range(int({value})):"
    return [opening, *indent(_blocks(nest.blocks, plan, flavour))]


def _sweep(sweep: Sweep, plan: Schedule, flavour: Flavour) -> list[str]:
    axis = outer_axis(sweep[0])
    lines: list[str] = []
    for loop in sweep:
        fetched = {line for line in lines if line.endswith((f"{axis}s[i]", f"{axis}s[i])"))}
        lines += [each for each in LoopPrinter(loop, plan, flavour).lines() if each not in fetched]
    if axis is Axis.AREA:
        return lines
    return [f"for i in range(len({axis}s)):", *indent(["in_turn()"] * (not flavour.lanes) + lines)]


def _drivers(system: System, flavour: Flavour) -> list[str]:
    records = _passed(flavour)
    prepare = [
        '"""Compute all that follows from the parameters alone."""',
        f"{SETUP}(1, {records})",
        "for month in range(1, MONTHS + 1):",
        f"    {SEASONS}(month, {records})",
    ]
    year = [
        '"""The annual map: advance the state in place, by a year or by its first months."""',
        f"{OPENING}(1, {records})",
        "for month in range(1, months + 1):",
        *indent(f"{stage}(month, {records})" for stage in system.month_stages),
        f"{CLOSING}(1, {records})",
    ]
    return [
        _function("prepare", _records(flavour), prepare),
        _function("year", ["months: int", *_records(flavour)], year),
    ]


def _run(plan: Schedule, flavour: Flavour) -> str:
    store = Store.LANES if flavour.value_lanes else Store.VALUES
    each_year = [f"year(MONTHS, {_passed(flavour)})"]
    fields: dict[Axis, list[str]] = {}
    for output in plan.outputs:
        fields.setdefault(plan.quantities[output.quantity].axis, []).append(annual_name(output))
    k = "k" if flavour.lanes else ""
    for axis, names in fields.items():
        copies = [
            f"by_{axis}[{index}, t, i{k and ', k'}] = {store}{axis}s[i].{name}{k and '[k]'}"
            for index, name in enumerate(names)
        ]
        each_year.append(f"for i in range(by_{axis}.shape[2]):")
        each_year += indent(["for k in range(LANES):", *indent(copies)] if k else copies)
    body = [
        '"""Advance year after year, filling arrays indexed by output, year and record."""',
        _unpacking(store, plan),
        "for t in range(by_group.shape[1]):",
        *indent(each_year),
    ]
    return _function("run", [*_records(flavour), *(f"by_{axis}: Any" for axis in fields)], body)
