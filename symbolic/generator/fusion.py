"""Join loops into as few passes over the rows as their results allow.

A pass takes each group in turn through several loops: its own formulas, and those of the links
to its prey. What one loop wrote is then still in the cache, or a register, for the next.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

import sympy

from skebub.symbolic.generator.schedule import Loop
from skebub.symbolic.language import Axis, Formula

Sweep = list[Loop]


def outer_axis(loop: Loop) -> Axis:
    """Links are taken predator by predator."""
    return Axis.GROUP if loop.axis is Axis.LINK else loop.axis


def sweeps(loops: Iterable[Loop], stride: Callable[[Loop], object]) -> list[Sweep]:
    """The loops in order, with each sum into other rows set to zero in an earlier pass."""

    def can_join(sweep: Sweep, loop: Loop) -> bool:
        return all(stride(each) == stride(loop) for each in sweep) and _can_join(sweep, loop)

    found: list[Sweep] = []
    for loop in loops:
        if not found or not can_join(found[-1], loop):
            found.append([])
        found[-1].append(loop)
        for zeroing in _zeroings(loop):
            if len(found) < 2 or not can_join(found[-2], zeroing):
                found.insert(len(found) - 1, [])
            found[-2].append(zeroing)
    return found


def _zeroings(loop: Loop) -> list[Loop]:
    zeros: dict[Axis, list[Formula]] = defaultdict(list)
    for total in (each for each in loop.formulas if each.adds_elsewhere):
        zero = Formula(total.target, total.target, sympy.S.Zero, meaning="", source="")
        zeros[total.expression.end.path[1]].append(zero)
    return [Loop(axis, tuple(formulas)) for axis, formulas in zeros.items()]


def _can_join(sweep: Sweep, loop: Loop) -> bool:
    """Another row may come earlier or later in the pass, so nothing may depend on which."""
    return all(
        outer_axis(each) is outer_axis(loop) is not Axis.AREA
        and not _reaches_into(each, loop)
        and not _reaches_into(loop, each)
        for each in sweep
    )


def _reaches_into(loop: Loop, other: Loop) -> bool:
    written = {each.target for each in other.formulas}
    touched = written.union(*(each.reads for each in other.formulas))
    return any(
        each.reads_elsewhere & written or (each.adds_elsewhere and each.target in touched)
        for each in loop.formulas
    )
