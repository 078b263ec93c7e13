"""Decide when each formula is computed, and in which loop."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from skebub.symbolic.language import (
    OPENING,
    SETUP,
    Axis,
    Formula,
    Output,
    Quantity,
    Role,
    Section,
    Step,
    System,
    flatten,
    month,
    named,
    symbol,
)

SEASONS = "prepare_season"
PREPARING = (SETUP, SEASONS)

Stages = dict[str, tuple[Step, ...]]


@dataclass(frozen=True)
class Loop:
    """Formulas that share one pass over the rows of an axis."""

    axis: Axis
    formulas: tuple[Formula, ...]


@dataclass(frozen=True)
class Nest:
    """A `Section`, as loops."""

    how: str
    control: str
    blocks: tuple[Block, ...]
    value: str = "{}"
    """Code for the count or the condition, with a place for the value of `control`."""


Block = Loop | Nest


@dataclass(frozen=True)
class Schedule:
    system: System
    quantities: Mapping[str, Quantity]
    stages: Mapping[str, tuple[Block, ...]]
    """`SETUP` and `SEASONS`, run once for a set of parameters, then the system's stages."""
    outputs: tuple[Output, ...]
    varying: frozenset[str]
    """Quantities that a parameter or the state can change: only these need lanes."""
    passing: frozenset[str]
    """Quantities that never outlive the loop that computes them."""
    controls: frozenset[str]
    """The counts and switches of sections."""

    @cached_property
    def in_year(self) -> list[Formula]:
        year = (b for name, blocks in self.stages.items() if name not in PREPARING for b in blocks)
        return [formula for loop in loops(year) for formula in loop.formulas]

    @cached_property
    def link_constants(self) -> frozenset[str]:
        """The varying quantities of links that the year reads, and that are the same all year."""
        read = {name for formula in self.in_year for name in formula.reads} & self.varying
        constant = (self.quantities[n] for n in read - {each.target for each in self.in_year})
        return frozenset(
            each.name
            for each in constant
            if each.axis is Axis.LINK and each.role is not Role.STATE and not each.seasonal
        )


def annual_name(output: Output) -> str:
    return f"annual_{output.name}"


def schedule(system: System, *, headline_only: bool = False) -> Schedule:
    outputs = tuple(each for each in system.outputs if each.headline or not headline_only)
    quantities = dict(system.quantities)
    stages = _hoist(system, quantities)
    for output in outputs:
        _accumulate(output, system, stages, quantities)
    wanted = {annual_name(each) for each in outputs} | system.watched | _controls(system.stages)
    if headline_only:
        stages = _prune(stages, quantities, wanted)
    blocks = {name: tuple(_fuse(steps, quantities)) for name, steps in stages.items()}
    kept = wanted | {each.quantity for each in outputs}
    return Schedule(
        system,
        quantities,
        blocks,
        outputs,
        varying=_moved_by(named(quantities, Role.PARAMETER, Role.STATE), _formulas(stages)),
        passing=_passing(blocks, quantities) - kept,
        controls=frozenset(_controls(system.stages)),
    )


def state_schedule(system: System) -> Schedule:
    """The year alone, with no outputs, and with only what the state changes as varying."""
    plan = schedule(replace(system, outputs=(), watched=frozenset()), headline_only=True)
    plan = replace(plan, stages={n: s for n, s in plan.stages.items() if n not in PREPARING})
    return replace(plan, varying=_moved_by(named(plan.quantities, Role.STATE), plan.in_year))


def loops(blocks: Iterable[Block]) -> Iterator[Loop]:
    for block in blocks:
        if isinstance(block, Nest):
            yield from loops(block.blocks)
        else:
            yield block


def routines(blocks: Iterable[Block]) -> Iterator[Nest]:
    """Each after those that it calls."""
    for block in blocks:
        if isinstance(block, Nest):
            yield from routines(block.blocks)
            if block.how == "call":
                yield block


def _controls(stages: Mapping[str, tuple[Step, ...]]) -> set[str]:
    sections = [step for steps in stages.values() for step in steps if isinstance(step, Section)]
    own = {each.control for each in sections if each.how != "call"}
    return own.union(*(_controls({each.control: each.steps}) for each in sections))


def _formulas(stages: Stages) -> list[Formula]:
    return [formula for steps in stages.values() for formula in flatten(steps)]


def _keep(steps: Iterable[Step], wanted: Callable[[Formula], bool]) -> tuple[Step, ...]:
    return tuple(
        replace(step, steps=_keep(step.steps, wanted)) if isinstance(step, Section) else step
        for step in steps
        if isinstance(step, Section) or wanted(step)
    )


def _hoist(system: System, quantities: dict[str, Quantity]) -> Stages:
    """Move each formula out of the month as far as its inputs allow."""
    writers = Counter(formula.target for formula in system.formulas.values())
    movable = [
        formula
        for formula in system.formulas.values()
        if writers[formula.target] == 1 and quantities[formula.target].role is Role.COMPUTED
    ]
    later = {name: steps for name, steps in system.stages.items() if name != SETUP}
    fixed = quantities.keys() - {each.target for each in _formulas(later)}
    fixed = (fixed - named(quantities, Role.STATE)) | {month.name}
    seasonal = {name for name, each in quantities.items() if each.seasonal} | {month.name}
    prepared: dict[str, list[Step]] = {SETUP: list(system.stages.get(SETUP, ())), SEASONS: []}
    for formula in movable:
        known = fixed if system.tabulates_seasons else fixed - seasonal
        if formula.target not in fixed and formula.reads <= known:
            fixed.add(formula.target)
            if formula.reads & seasonal:
                seasonal.add(formula.target)
                quantities[formula.target] = replace(quantities[formula.target], seasonal=True)
            prepared[SEASONS if formula.target in seasonal else SETUP].append(formula)

    stages = {name: tuple(steps) for name, steps in prepared.items()}
    stages |= {name: _keep(s, lambda f: f.target not in fixed) for name, s in later.items()}

    monthly = {each.target for name in system.month_stages for each in flatten(stages[name])}
    for formula in movable:
        if formula.target in monthly and not formula.reads & (monthly | seasonal):
            monthly.remove(formula.target)
            stages[OPENING] += (formula,)
    for name in system.month_stages:
        stages[name] = _keep(stages[name], lambda formula: formula.target in monthly)
    return stages


def _accumulate(
    output: Output, system: System, stages: Stages, quantities: dict[str, Quantity]
) -> None:
    """Add the formulas that gather an output over the year."""
    name, value = annual_name(output), symbol(output.quantity)
    quantities[name] = replace(
        quantities[output.quantity], name=name, role=Role.COMPUTED, seasonal=False
    )
    total = {
        "sum": symbol(name) + value,
        "mean": symbol(name) + value * (1 / system.months),  # a float: multiplying is faster
        "last": value,
    }[output.annual]
    stages[OPENING] += (Formula(name, name, sympy.S.Zero, meaning="", source=""),)

    last = system.month_stages[-1]
    steps = list(stages[last])
    position = len(steps)
    # Beside the formula that computes it, while the value is still in a register.
    for index, step in enumerate(steps):
        for formula in flatten([step]):
            if formula.target == output.quantity:
                position = len(steps) if formula.is_sum else index + 1
    steps.insert(position, Formula(name, name, total, meaning="", source=""))
    stages[last] = tuple(steps)


def _closure(found: set[str], edges: list[tuple[frozenset[str], frozenset[str]]]) -> set[str]:
    """All that `found` leads to. An edge leads from any of one set to all of another."""
    while more := {n for starts, ends in edges if starts & found for n in ends} - found:
        found |= more
    return found


def _prune(stages: Stages, quantities: Mapping[str, Quantity], wanted: set[str]) -> Stages:
    edges = [(frozenset([each.target]), each.reads) for each in _formulas(stages)]
    live = _closure(wanted | named(quantities, Role.STATE), edges)
    return {name: _keep(steps, lambda f: f.target in live) for name, steps in stages.items()}


def _moved_by(inputs: set[str], formulas: Iterable[Formula]) -> frozenset[str]:
    edges = [(each.reads, frozenset([each.target])) for each in formulas]
    return frozenset(_closure(inputs, edges))


def _fuse(steps: Iterable[Step], quantities: Mapping[str, Quantity]) -> list[Block]:
    blocks: list[Block] = []
    for step in steps:
        if isinstance(step, Section):
            if inner := _fuse(step.steps, quantities):
                blocks.append(Nest(step.how, step.control, tuple(inner)))
            continue
        axis = step.rows(quantities)
        previous = blocks[-1] if blocks else None
        if isinstance(previous, Loop) and previous.axis is axis and _can_join(previous, step):
            blocks[-1] = Loop(axis, (*previous.formulas, step))
        else:
            blocks.append(Loop(axis, (step,)))
    return blocks


def _can_join(loop: Loop, formula: Formula) -> bool:
    """A sum is whole only when its loop ends, and a row may be done before or after another."""
    together = (*loop.formulas, formula)
    sums = {each.target for each in together if each.is_sum}
    return not any(
        a.target in b.reads_elsewhere or (a.target in sums and a.target in {b.target, *b.reads})
        for a, b in itertools.permutations(together, 2)
    )


def _passing(
    stages: Mapping[str, tuple[Block, ...]], quantities: Mapping[str, Quantity]
) -> frozenset[str]:
    lasting = quantities.keys() - named(quantities, Role.COMPUTED)
    for loop in loops(block for blocks in stages.values() for block in blocks):
        written: set[str] = set()
        for formula in loop.formulas:
            lasting |= (formula.reads - written) | formula.reads_elsewhere
            (lasting if formula.is_sum else written).add(formula.target)
    return frozenset(quantities.keys() - lasting)
