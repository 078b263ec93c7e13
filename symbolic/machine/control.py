"""Branches and loops, in the instructions that are being written."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from llvmlite import ir

from skebub.symbolic.machine.numbers import (
    FLAG,
    REAL,
    WORD,
    Number,
    alike,
    builder,
    converted,
    lanes_of,
    machine_type,
    pack,
)

Names = dict[str, Any]


def branch(condition: Any, then: Callable[[], Names], otherwise: Callable[[], Names]) -> Names:
    """Take one of two ways. Gives the values of the names that both set."""
    code = builder.get()
    *starts, after = (code.append_basic_block() for _ in range(3))
    fork = code.cbranch(converted(condition, FLAG), *starts)
    ways, ends, weights = [], [], []
    for start, way in zip(starts, (then, otherwise), strict=True):
        code.position_at_end(start)
        calls = code.library_calls
        ways.append(way())
        ends.append(code.block)
        weights.append(1 if code.library_calls > calls else 1000)
    # A call loses every register. Were its way not weighed as rare, the other would save them too.
    fork.set_weights(weights)
    sides = {name: (value, ways[1][name]) for name, value in ways[0].items() if name in ways[1]}
    names = {name: a for name, (a, b) in sides.items() if a is b}
    for name, pair in sides.items():
        if name not in names and all(isinstance(each, Number | int | float) for each in pair):
            names[name] = _joined(pair, ends, after)
    for end in ends:
        code.position_at_end(end)
        code.branch(after)
    code.position_at_end(after)
    return names


def _joined(numbers: Sequence[Any], ends: Sequence[Any], after: Any) -> Number:
    code, lanes = builder.get(), lanes_of(*numbers)
    code.position_at_end(after)
    joined = code.phi(machine_type(REAL, lanes))
    for number, end in zip(numbers, ends, strict=True):
        code.position_at_end(end)
        joined.add_incoming(converted(number, REAL, lanes), end)
    return Number(joined)


def choose(condition: Any, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
    """Compute only one of two numbers."""
    return branch(condition, lambda: {"": then()}, lambda: {"": otherwise()})[""]


def loop(
    bounds: Sequence[Any], totals: Iterable[Any], body: Callable[..., Iterable[Any]]
) -> list[Number]:
    """Count through a start, a stop and a step. `body` takes the count and gives new totals."""
    code = builder.get()
    start, stop, step = (Number(each) for each in alike(bounds, WORD))
    firsts = [start, *(pack(each, lanes_of(each)) for each in totals)]
    before, (head, inside, after) = code.block, (code.append_basic_block() for _ in range(3))
    code.branch(head)
    code.position_at_end(head)
    count, *running = carried = [Number(code.phi(each.value.type)) for each in firsts]
    code.cbranch((count < stop).value, inside, after)
    code.position_at_end(inside)
    lasts = list(body(count, *running))
    for each, first, last in zip(carried, firsts, [count + step, *lasts], strict=True):
        each.value.add_incoming(first.value, before)
        each.value.add_incoming(converted(last, each.kind, each.lanes), code.block)
    code.branch(head).set_metadata("llvm.loop", _left_as_it_is(code.module))
    code.position_at_end(after)
    return running


def _left_as_it_is(module: Any) -> Any:
    """LLVM would take long to unroll a loop over rows, or turn it into slow gathers."""
    option = module.add_metadata(["llvm.loop.disable_nonforced"])
    note = ir.MDValue(module, [], name=str(len(module.metadata)))
    note.operands = (note, option)
    return note
