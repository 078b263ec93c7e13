"""Print a system of formulas as one module of kernels.

Stages work on a table for each axis, whose fields are the system's quantities. They loop over the
rows, so one compiled module serves every food web.
"""

import itertools
import re
from dataclasses import replace
from typing import Any

from skebub.symbolic.flavours import FLAVOURS, Flavour
from skebub.symbolic.generator import declarations
from skebub.symbolic.generator.cells import cell_schedule, sweep_kernel
from skebub.symbolic.generator.drivers import drivers, stage_function
from skebub.symbolic.generator.forwarding import forwarded
from skebub.symbolic.generator.fusion import Sweep, outer_axis, sweeps
from skebub.symbolic.generator.schedule import (
    PREPARING,
    Block,
    Nest,
    Schedule,
    routines,
    schedule,
    state_schedule,
)
from skebub.symbolic.generator.statements import LoopPrinter, indent, stride
from skebub.symbolic.generator.stores import passed, stores
from skebub.symbolic.language import Axis, System


def generate(system: System, flavour_name: str) -> str:
    """The source of a kernel module."""
    flavour = FLAVOURS[flavour_name]
    if flavour.cells:
        whole = plan = cell_schedule(system, flavour)
    elif flavour.name == "direction":
        whole = plan = state_schedule(system)
    else:
        whole = schedule(system)
        plan = schedule(system, headline_only=True) if flavour.name != "step" else whole
    called = routines(itertools.chain(*plan.stages.values()))
    stages = {each.control: each.blocks for each in called} | dict(plan.stages)
    # What is prepared is for every flavour to read, so it lies in plain tables. It is in no year.
    preparing = replace(plan, stages={}), replace(flavour, row_lanes=False)
    functions = [
        _stage(name, blocks, *(preparing if name in PREPARING else (plan, flavour)))
        for name, blocks in stages.items()
    ]
    functions += [sweep_kernel(plan, flavour)] if flavour.cells else drivers(plan, flavour)
    code = "\n\n\n".join(functions)
    head = [
        declarations.header(system, flavour, code),
        declarations.constants(plan, flavour),
        *declarations.tables(whole, plan, flavour),
    ]
    return "\n\n".join(head) + f"\n\n\n{code}\n"


def _stage(name: str, blocks: tuple[Block, ...], plan: Schedule, flavour: Flavour) -> str:
    body = _blocks(forwarded(blocks), plan, flavour)
    unpacking = []
    for store in stores(flavour) if body else ():
        unpacking.append(store.unpacking(plan.system.axes, flavour))
        if any(re.search(rf"\b{store}area\.", line) for line in body if "#" not in line):
            unpacking.append(f"{store}area = {store}areas[0]")
    return stage_function(name, flavour, unpacking + body or ["pass"])


def _blocks(blocks: tuple[Block, ...], plan: Schedule, flavour: Flavour) -> list[str]:
    lines = []
    for nested, run in itertools.groupby(blocks, lambda each: isinstance(each, Nest)):
        alike: list[Any] = list(run)
        if nested:
            lines += [line for each in alike for line in _nest(each, plan, flavour)]
        else:
            passes = sweeps(alike, lambda loop: stride(loop, flavour))
            lines += [line for each in passes for line in _sweep(each, plan, flavour)]
    return lines


def _nest(nest: Nest, plan: Schedule, flavour: Flavour) -> list[str]:
    if nest.how == "call":
        return [f"{nest.control}(month, {passed(flavour)})"]
    value = nest.value.format(f"area.{nest.control}")
    opening = f"if {value}:" if nest.how == "when" else f"for _ in range(int({value})):"
    return [opening, *indent(_blocks(nest.blocks, plan, flavour))]


def _sweep(sweep: Sweep, plan: Schedule, flavour: Flavour) -> list[str]:
    axis, step = outer_axis(sweep[0]), stride(sweep[0], flavour)
    lines: list[str] = []
    for loop in sweep:
        fetched = {line for line in lines if re.fullmatch(rf"\w+ = \w*{axis}s\[i.*\]", line)}
        lines += [each for each in LoopPrinter(loop, plan, flavour).lines() if each not in fetched]
    if axis is Axis.AREA:
        return lines
    rows = f"0, len({axis}s), {step}" if step else f"len({axis}s)"
    return [f"for i in range({rows}):", *indent(lines)]
