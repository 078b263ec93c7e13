"""A numba type that holds one number for each lane, and that is a machine vector.

Left to find the vectors in a loop over lanes, the compiler gives up at each library call and
wherever two records might overlap. Arithmetic on packs is vector arithmetic by construction, and
a lane kernel reads like the plain one. Kernels import this module, so it must not import sympy.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing import signature, templates
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from skebub.symbolic.flavours import LANES

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(ir.IntType(64), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
# Contraction fuses multiplies and adds. The other fast-math flags would assume away NaN.
_CONTRACT = ("contract",)


class _Vector(types.Type):
    """A plain value converts to a vector that has it in every lane."""

    plain: tuple[type, ...]

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.plain) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.plain) else None


class Pack(_Vector):
    plain = (types.Float, types.Integer)


class Mask(_Vector):
    """Whether a condition holds, in each lane."""

    plain = (types.Boolean,)


class _Months(types.Type):
    """The address of one pack for each month."""


class _PackedRecord(types.Type):
    """A lane record, whose fields are read and written as packs."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"packed({record})")


pack, mask, _months = Pack("pack"), Mask("mask"), _Months("months")


def _represent(kind: type, machine_type: Any) -> None:
    @register_model(kind)
    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, numba_type: Any) -> None:
            super().__init__(manager, numba_type, machine_type)


_represent(Pack, _DOUBLES)
_represent(Mask, _FLAGS)
_represent(_Months, _DOUBLES.as_pointer())
_represent(_PackedRecord, cgutils.voidptr_t)


def _spread(builder: Any, value: Any) -> Any:
    vector = ir.VectorType(value.type, LANES)(ir.Undefined)
    first = builder.insert_element(vector, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, vector, ir.VectorType(cgutils.int32_t, LANES)(None))


@lower_cast(types.Number, Pack)
@lower_cast(types.IntegerLiteral, Pack)
def _number_to_pack(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    return _spread(builder, context.cast(builder, value, given, types.float64))


@lower_cast(types.Boolean, Mask)
def _flag_to_mask(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    return _spread(builder, value)


def _define(function: Any, typed: Any, emit: Callable[..., Any]) -> None:
    """Give a Python function a meaning when any of its arguments is a vector."""

    @templates.infer_global(function)
    class Typing(templates.AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            fits = len(given) == len(typed.args) and all(
                map(self.context.can_convert, given, typed.args)
            )
            ours = any(isinstance(each, _Vector | _Months) for each in given)
            return typed if fits and ours else None

    lower_builtin(function, *typed.args)(lambda _, builder, __, values: emit(builder, *values))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=_CONTRACT)


def _llvm(name: str) -> Callable[..., Any]:
    return lambda builder, *values: _call(builder, f"llvm.{name}.v{LANES}f64", _DOUBLES, *values)


def _comparison(sign: str) -> Callable[..., Any]:
    if sign == "!=":
        return lambda builder, a, b: builder.fcmp_unordered(sign, a, b)
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


_UNARY, _BINARY = signature(pack, pack), signature(pack, pack, pack)
for _name, _functions in {
    "fadd": (operator.add, operator.iadd),
    "fsub": (operator.sub,),
    "fmul": (operator.mul,),
    "fdiv": (operator.truediv,),
}.items():
    for _function in _functions:
        _define(_function, _BINARY, _instruction(_name))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), signature(mask, pack, pack), _comparison(_sign))
_define(operator.neg, _UNARY, _instruction("fneg"))
_define(abs, _UNARY, _llvm("fabs"))
_define(math.sqrt, _UNARY, _llvm("sqrt"))
_define(operator.and_, signature(mask, mask, mask), ir.IRBuilder.and_)
_define(operator.or_, signature(mask, mask, mask), ir.IRBuilder.or_)
_define(operator.invert, signature(mask, mask), ir.IRBuilder.not_)


def _primitive(typed: Any, emit: Callable[..., Any]) -> Any:
    return typed, lambda _, builder, __, values: emit(builder, *values)


@intrinsic
def where(typing: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    """Choose lane by lane. Both sides are computed, and the other's NaN does no harm."""
    return _primitive(signature(pack, mask, pack, pack), ir.IRBuilder.select)


def _extreme(sign: str) -> Any:
    """The lesser or the greater of two numbers or packs. NaN in either comes through."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        chosen = builder.select(builder.fcmp_ordered(sign, a, b), a, b)
        return builder.select(builder.fcmp_unordered("uno", a, a), a, chosen)

    def extreme(typing: Any, a: Any, b: Any) -> Any:
        kind = pack if pack in (a, b) else types.float64
        return _primitive(signature(kind, kind, kind), emit)

    return intrinsic(extreme)


minimum, maximum = _extreme("<"), _extreme(">")


@intrinsic
def any_lane(typing: Any, condition: Any) -> Any:
    def emit(builder: Any, flags: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(flags, ir.IntType(LANES)))

    return _primitive(signature(types.boolean, mask), emit)


@intrinsic
def in_turn(typing: Any) -> Any:
    """Does nothing, but keeps a loop over records from being turned into slow gathers."""

    def emit(builder: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return _primitive(signature(types.none), emit)


@intrinsic
def lane(typing: Any, values: Any, index: Any) -> Any:
    return _primitive(signature(types.float64, pack, types.intp), ir.IRBuilder.extract_element)


@intrinsic
def with_lane(typing: Any, values: Any, value: Any, index: Any) -> Any:
    return _primitive(signature(pack, pack, types.float64, types.intp), ir.IRBuilder.insert_element)


def _on_bits(instruction: str) -> Any:
    """An integer instruction, on each lane's 64 bits and a whole number."""

    def emit(builder: Any, values: Any, number: Any) -> Any:
        words = builder.bitcast(values, _WORDS), _spread(builder, number)
        return builder.bitcast(getattr(builder, instruction)(*words), _DOUBLES)

    def on_bits(typing: Any, values: Any, number: Any) -> Any:
        return _primitive(signature(pack, pack, types.int64), emit)

    return intrinsic(on_bits)


bits_left, bits_right, bits_and, bits_plus = map(_on_bits, ("shl", "lshr", "and_", "add"))


@intrinsic
def packed(typing: Any, record: Any) -> Any:
    """A record whose every field is a row of lanes, or a row for each month."""
    return _primitive(
        signature(_PackedRecord(record), record),
        lambda builder, address: builder.bitcast(address, cgutils.voidptr_t),
    )


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _PackedRecord

    def generic_resolve(self, owner: _PackedRecord, field: str) -> Any:
        return pack if owner.record.typeof(field).ndim == 1 else _months


def _address(builder: Any, owner: _PackedRecord, record: Any, field: str) -> Any:
    start = builder.gep(record, [cgutils.intp_t(owner.record.offset(field))], inbounds=True)
    return builder.bitcast(start, _DOUBLES.as_pointer())


@lower_getattr_generic(_PackedRecord)
def _read_field(context: Any, builder: Any, owner: Any, record: Any, field: str) -> Any:
    address = _address(builder, owner, record, field)
    return builder.load(address, align=8) if owner.record.typeof(field).ndim == 1 else address


@lower_setattr_generic(_PackedRecord)
def _write_field(context: Any, builder: Any, typed: Any, values: Any, field: str) -> None:
    (owner, given), (record, value) = typed.args, values
    value = context.cast(builder, value, given, pack)
    builder.store(value, _address(builder, owner, record, field), align=8)


def _read_month(builder: Any, months: Any, index: Any) -> Any:
    return builder.load(builder.gep(months, [index]), align=8)


def _write_month(builder: Any, months: Any, index: Any, value: Any) -> None:
    builder.store(value, builder.gep(months, [index]), align=8)


_define(operator.getitem, signature(pack, _months, types.intp), _read_month)
_define(operator.setitem, signature(types.none, _months, types.intp, pack), _write_month)
