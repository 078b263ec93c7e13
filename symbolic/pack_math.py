"""The functions of `math`, and powers, for packs of lanes.

`exp` and `log` are series that compile to a few vector instructions, and are within 2 units in
the last place of the library's. NaN, overflow and underflow come out as the library gives them.
No lane's result depends on what another lane holds.
"""

import math
import operator
import struct
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

from skebub.symbolic.flavours import LANES
from skebub.symbolic.packs import (
    Pack,
    any_lane,
    bits_and,
    bits_left,
    bits_plus,
    bits_right,
    in_turn,
    lane,
    maximum,
    minimum,
    packed,
    where,
    with_lane,
)

__all__ = ["any_lane", "in_turn", "maximum", "minimum", "packed", "where"]


def _bits(number: float) -> int:
    return int(struct.unpack("q", struct.pack("d", number))[0])


_INLINE = {"forceinline": True, "error_model": "numpy"}
_FRACTION_BITS, _BIAS = 52, 1023
# ln 2 in two parts. The first ends in zeros, so its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number, biased, in the lowest bits.
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS + _BIAS
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(21, 1, -2))
_ONE, _ROOT_HALF, _TWO_TO_52 = _bits(1.0), _bits(math.sqrt(0.5)), _bits(2.0**_FRACTION_BITS)


def _for_packs(function: Any) -> Callable[[Any], None]:
    def register(implementation: Any) -> None:
        @overload(function, jit_options=_INLINE, strict=False)
        def choose(x: Any) -> Any:
            return implementation if isinstance(x, Pack) else None

    return register


@_for_packs(math.exp)
def _exp(x: Any) -> Any:
    """2^n e^r, with |r| at most ln(2)/2."""
    x = minimum(710.0, maximum(-746.0, x))  # already infinity and zero
    n = (x * (1 / math.log(2.0)) + _ROUNDER) - _ROUNDER
    r = (x - n * _LN2_HIGH) - n * _LN2_LOW
    series = r * _EXP_SERIES[0] + _EXP_SERIES[1]
    for coefficient in _EXP_SERIES[2:]:
        series = series * r + coefficient
    # 2^n goes in as two factors, so that the product overflows and underflows by itself.
    half = n * 0.5 + _ROUNDER
    rest = (n - (half - _ROUNDER)) + _ROUNDER
    return series * bits_left(half, _FRACTION_BITS) * bits_left(rest, _FRACTION_BITS)


@_for_packs(math.log)
def _log(x: Any) -> Any:
    """n ln 2 + 2 atanh((m - 1)/(m + 1)), where x = 2^n m and m is within √2 of 1."""
    subnormal = x < 2.0**-1022
    shifted = bits_plus(where(subnormal, x * 2.0**54, x), _ONE - _ROOT_HALF)
    exponent = bits_plus(bits_right(shifted, _FRACTION_BITS), _TWO_TO_52) - 2.0**_FRACTION_BITS
    n = exponent - where(subnormal, _BIAS + 54, _BIAS)
    f = bits_plus(bits_and(shifted, (1 << _FRACTION_BITS) - 1), _ROOT_HALF) - 1
    s = f / (f + 2)
    square = s * s
    series = square * _ATANH_SERIES[0] + _ATANH_SERIES[1]
    for coefficient in _ATANH_SERIES[2:]:
        series = series * square + coefficient
    # 2s = f - sf, and f is exact.
    result = n * _LN2_HIGH + (f - (s * (f - series * square) - n * _LN2_LOW))
    special = where(x == 0, -math.inf, where(x < 0, math.nan, x))
    return where((x > 0) & (x < math.inf), result, special)


def _lane_by_lane(function: Any) -> None:
    """For functions that are seldom in the month, and whose lanes are mostly alike."""

    @_for_packs(function)
    def apply(x: Any) -> Any:
        first = lane(x, 0)
        result = where(x == first, function(first), x)
        if any_lane(x != first):
            for k in range(LANES):
                result = with_lane(result, function(lane(x, k)), k)
        return result


for _function in (math.cos, math.sin, math.tanh):
    _lane_by_lane(_function)


def _whole_power(base: Any, exponent: Any) -> Any:
    """By repeated squaring. The exponent is a constant, so only the products are left."""
    result, square, left = where(True, 1, 1), base, abs(exponent)
    while left:
        if left & 1:
            result = result * square
        square, left = square * square, left >> 1
    return 1 / result if exponent < 0 else result


def _real_power(base: Any, exponent: Any) -> Any:
    x, y = where(True, base, 0), where(True, exponent, 0)
    result = where((y == 0) | (x == 1), 1, math.exp(y * math.log(x)))
    if any_lane(x < 0):  # which has a power only if the exponent is whole
        for k in range(LANES):
            if lane(x, k) < 0:
                result = with_lane(result, lane(x, k) ** lane(y, k), k)
    return result


@overload(operator.pow, jit_options=_INLINE, strict=False)
def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(base, Pack) and not isinstance(exponent, Pack):
        return None
    return _whole_power if isinstance(exponent, types.Integer) else _real_power
