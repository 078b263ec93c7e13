"""Join loops into as few passes over the groups as their results allow.

A pass takes each group in turn through several loops: its own formulas, and those of the links
to its prey. What one loop wrote is then still in the cache, or a register, for the next.
"""

from collections.abc import Iterable

import sympy

from skebub.symbolic.generator.schedule import Loop
from skebub.symbolic.language import Axis, Formula, prey, sum_over_predators

Sweep = list[Loop]


def sweeps(loops: Iterable[Loop]) -> list[Sweep]:
    """The loops in order, with each sum over predators set to zero in an earlier pass."""
    found: list[Sweep] = []
    for loop in loops:
        totals = _totals(loop)
        if not found or not _can_join(found[-1], loop):
            found.append([])
        found[-1].append(loop)
        if totals:
            zeros = (Formula(name, name, sympy.S.Zero, meaning="", source="") for name in totals)
            zeroing = Loop(Axis.GROUP, tuple(zeros))
            if len(found) < 2 or not _can_join(found[-2], zeroing):
                found.insert(len(found) - 1, [])
            found[-2].append(zeroing)
    return found


def _can_join(sweep: Sweep, loop: Loop) -> bool:
    """A prey may come earlier or later in the pass, so nothing may depend on which."""
    return all(
        Axis.AREA not in (each.axis, loop.axis)
        and not _reaches_into(each, loop)
        and not _reaches_into(loop, each)
        for each in sweep
    )


def _reaches_into(loop: Loop, other: Loop) -> bool:
    of_prey = {end.args[0].name for each in loop.formulas for end in each.expression.atoms(prey)}
    written = {each.target for each in other.formulas}
    touched = written.union(*(each.reads for each in other.formulas))
    return bool(of_prey & written or touched.intersection(_totals(loop)))


def _totals(loop: Loop) -> list[str]:
    return [f.target for f in loop.formulas if isinstance(f.expression, sum_over_predators)]
