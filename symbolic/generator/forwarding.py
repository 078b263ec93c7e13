"""Spare the copy that starts a repeat off, such as `share = input_share`.

On lanes the links outgrow the fastest cache, and writing them all costs as much as a pass of
arithmetic. So the first round reads the original, and the copy is made only if there is no round.
"""

from collections.abc import Iterable
from dataclasses import replace

from skebub.symbolic.generator.schedule import Block, Loop, Nest
from skebub.symbolic.language import Axis, Formula, symbol


def forwarded(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    result: list[Block] = []
    for block in blocks:
        before = result[-1] if result else None
        if isinstance(block, Nest) and isinstance(before, Loop) and _starts(before, block):
            result[-1:] = _peeled(before, block)
        else:
            result.append(block)
    return tuple(result)


def _starts(loop: Loop, repeat: Nest) -> bool:
    """Whether a loop opens with a copy of one link quantity to another that each round rewrites."""
    copy, *rest = loop.formulas
    rounds = [each for each in repeat.blocks if isinstance(each, Loop)]
    if repeat.how != "repeat" or loop.axis is not Axis.LINK or not copy.expression.is_Symbol:
        return False
    before = {each.target for each in rest}
    during = {each.target for inner in rounds for each in inner.formulas}
    return (
        len(rounds) == len(repeat.blocks)
        and copy.target in during - before
        and not copy.reads & (before | during)
    )


def _peeled(loop: Loop, repeat: Nest) -> list[Block]:
    copy, *rest = loop.formulas
    swap = {symbol(copy.target): copy.expression}

    def forward(formulas: Iterable[Formula]) -> tuple[Formula, ...]:
        changed = []
        for each in formulas:
            changed.append(replace(each, expression=each.expression.xreplace(swap)))
            if each.target == copy.target:
                swap.clear()
        return tuple(changed)

    opening = [Loop(loop.axis, forward(rest))] if rest else []
    first = tuple(Loop(e.axis, forward(e.formulas)) for e in repeat.blocks if isinstance(e, Loop))
    return [
        *opening,
        Nest("when", repeat.control, (Loop(loop.axis, (copy,)),), "{} < 1"),
        Nest("when", repeat.control, first, "{} >= 1"),
        replace(repeat, value="{} - 1"),
    ]
