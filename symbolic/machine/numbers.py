"""Numbers whose arithmetic writes LLVM instructions.

A number is plain, or a *pack*: a machine vector with one number for each lane. Where the two meet,
the plain one is put in every lane. So a stage reads alike for both, and arithmetic on packs is
vector arithmetic by construction.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

from llvmlite import ir

REAL, WORD, FLAG, LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(1), ir.IntType(32)


class Builder(ir.IRBuilder):
    fuses = False
    """Whether a multiplication and an addition may be rounded as one."""
    library_calls = 0


builder: ContextVar[Builder] = ContextVar("builder")
"""Where instructions are being written."""


def _arithmetic(name: str, order: int = 1) -> Callable[[Number, Any], Number]:
    def apply(*given: Any) -> Number:
        is_whole = name != "div" and all(map(_is_whole, given))
        a, b = alike(given[::order], WORD if is_whole else REAL)
        if is_whole:
            return Number(getattr(builder.get(), name)(a, b))
        # Contraction fuses multiplies and adds. The other fast-math flags would assume away NaN.
        flags = ("contract",) if builder.get().fuses else ()
        return Number(getattr(builder.get(), f"f{name}")(a, b, flags=flags))

    return apply


def _comparison(sign: str) -> Callable[[Number, Any], Any]:
    def compare(*given: Any) -> Number:
        if all(map(_is_whole, given)):
            return instruction("icmp_signed", given, WORD, sign)
        return instruction("fcmp_unordered" if sign == "!=" else "fcmp_ordered", given, REAL, sign)

    return compare


class Number:
    def __init__(self, value: Any) -> None:
        self.value = value
        self.lanes: int = getattr(value.type, "count", 0)
        self.kind = value.type.element if self.lanes else value.type

    __add__, __sub__, __mul__, __truediv__ = map(_arithmetic, ("add", "sub", "mul", "div"))
    __radd__, __rsub__, __rmul__, __rtruediv__ = (
        _arithmetic(name, -1) for name in ("add", "sub", "mul", "div")
    )
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_comparison, ("==", "!="))

    def __neg__(self) -> Number:
        return instruction("fneg", [self], REAL)

    def __abs__(self) -> Number:
        return intrinsic("fabs", self)

    def __and__(self, other: Any) -> Number:
        return instruction("and_", [self, other], self.kind)

    def __or__(self, other: Any) -> Number:
        return instruction("or_", [self, other], self.kind)

    def __invert__(self) -> Number:
        return instruction("not_", [self], FLAG)

    def __lshift__(self, places: int) -> Number:
        return instruction("shl", [self, places], WORD)

    def __rshift__(self, places: int) -> Number:
        return instruction("lshr", [self, places], WORD)

    def __getitem__(self, lane: Any) -> Number:
        return Number(builder.get().extract_element(self.value, converted(lane, WORD)))

    def with_lane(self, lane: Any, number: Number) -> Number:
        return Number(builder.get().insert_element(self.value, number.value, converted(lane, WORD)))

    def reinterpreted(self) -> Number:
        """The bits of a real number as a whole one, or the other way round."""
        kind = WORD if self.kind == REAL else REAL
        return Number(builder.get().bitcast(self.value, machine_type(kind, self.lanes)))


def _is_whole(number: Any) -> bool:
    return number.kind == WORD if isinstance(number, Number) else isinstance(number, int)


def lanes_of(*numbers: Any) -> int:
    return max(each.lanes if isinstance(each, Number) else 0 for each in numbers)


def machine_type(kind: Any, lanes: int) -> Any:
    return ir.VectorType(kind, lanes) if lanes else kind


def converted(number: Any, kind: Any, lanes: int = 0) -> Any:
    """A Python number or a `Number`, as an LLVM value of one type."""
    code = builder.get()
    if not isinstance(number, Number):
        number = Number(kind(float(number) if kind == REAL else int(number)))
    value, wanted = number.value, machine_type(kind, number.lanes)
    if number.kind != kind and kind == FLAG:
        value = (number != 0).value
    elif number.kind != kind:
        value = (code.sitofp if kind == REAL else code.fptosi)(value, wanted)
    if number.lanes or not lanes:
        return value
    first = code.insert_element(ir.VectorType(kind, 1)(ir.Undefined), value, LANE(0))
    return code.shuffle_vector(first, first, ir.VectorType(LANE, lanes)(None))


def alike(numbers: Sequence[Any], kind: Any) -> list[Any]:
    return [converted(each, kind, lanes_of(*numbers)) for each in numbers]


def instruction(name: str, numbers: Sequence[Any], kind: Any, *first: str) -> Number:
    return Number(getattr(builder.get(), name)(*first, *alike(numbers, kind)))


def call(name: str, *numbers: Any) -> Number:
    """A function of real numbers that is written elsewhere."""
    code, values = builder.get(), alike(numbers, REAL)
    function = code.module.globals.get(name) or ir.Function(
        code.module, ir.FunctionType(values[0].type, [each.type for each in values]), name
    )
    return Number(code.call(function, values))


def intrinsic(name: str, *numbers: Any) -> Number:
    """One of LLVM's own functions."""
    lanes = lanes_of(*numbers)
    return call(f"llvm.{name}.{f'v{lanes}' if lanes else ''}f64", *numbers)


def pack(number: Any, lanes: int) -> Number:
    return Number(converted(number, REAL, lanes))


def where(condition: Any, then: Any, otherwise: Any) -> Number:
    """Choose lane by lane. Both sides are computed, and the other's NaN does no harm."""
    lanes = lanes_of(condition, then, otherwise)
    sides = (converted(each, REAL, lanes) for each in (then, otherwise))
    return Number(builder.get().select(converted(condition, FLAG, lanes), *sides))


def masked(number: Any, mask: Number) -> Number:
    """The number in the lanes where all the mask's bits are set, and 0 where none is."""
    return (pack(number, mask.lanes).reinterpreted() & mask).reinterpreted()


def minimum(a: Any, b: Any) -> Number:
    """NaN in either comes through."""
    a = pack(a, lanes_of(a))
    return where(a != a, a, where(a < b, a, b))


def maximum(a: Any, b: Any) -> Number:
    a = pack(a, lanes_of(a))
    return where(a != a, a, where(a > b, a, b))


def any_lane(condition: Number) -> Number:
    if not condition.lanes:
        return condition
    bits = builder.get().bitcast(condition.value, ir.IntType(condition.lanes))
    return Number(builder.get().icmp_unsigned("!=", bits, bits.type(0)))


def across(number: Number) -> Number:
    """The sum of a pack's lanes."""
    while (half := number.lanes // 2) > 1:
        number = _part(number, range(half)) + _part(number, range(half, 2 * half))
    return number[0] + number[1]


def _part(number: Number, lanes: range) -> Number:
    chosen = ir.VectorType(LANE, len(lanes))(list(lanes))
    return Number(builder.get().shuffle_vector(number.value, number.value, chosen))
