"""The functions of `math`, and powers. On plain numbers they are the library's.

On packs, `exp` and `log` are series of a few vector instructions, within 2 units in the last place
of the library's. NaN, overflow and underflow come out as the library gives them. No lane's result
depends on what another lane holds.
"""

import functools
import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

from numpy.polynomial import Chebyshev, Polynomial

from skebub.symbolic.machine.control import choose, loop
from skebub.symbolic.machine.numbers import (
    Number,
    any_lane,
    builder,
    call,
    intrinsic,
    lanes_of,
    maximum,
    minimum,
    pack,
    where,
)


def _bits(number: float) -> int:
    return int(struct.unpack("q", struct.pack("d", number))[0])


_FRACTION_BITS, _BIAS = 52, 1023
# ln 2 in two parts. The first ends in zeros, so its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number, twice biased, in the lowest bits.
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS + 2 * _BIAS
_ONE, _ROOT_HALF, _TWO_TO_52 = _bits(1.0), _bits(math.sqrt(0.5)), _bits(2.0**_FRACTION_BITS)


def _economised(series: Sequence[float], low: float, high: float, terms: int) -> list[float]:
    """Fewer terms of a power series, with the error spread evenly over a range."""
    shorter = Polynomial(series).convert([low, high], Chebyshev).truncate(terms)
    return list(map(float, shorter.convert(kind=Polynomial).coef))


@functools.cache
def _exp_series() -> list[float]:
    """Of (e^r − 1 − r)/r²."""
    return _economised([1 / math.factorial(n) for n in range(2, 18)], -0.3466, 0.3466, 10)


@functools.cache
def _atanh_series() -> list[float]:
    """Of (2 atanh(s) − 2s)/s³, in s²."""
    return _economised([2 / n for n in range(3, 33, 2)], 0, 0.02944, 7)


def _library(name: str, *numbers: Any) -> Number:
    builder.get().library_calls += 1
    # LLVM knows that its own have no side effects, but it has had a `tanh` only lately.
    return (call if name == "tanh" else intrinsic)(name, *numbers)


def _times_plus(a: Any, b: Any, c: Any) -> Number:
    return intrinsic("fmuladd", a, b, c)


def _polynomial(x: Number, coefficients: Sequence[Any]) -> Number:
    """By Estrin's scheme: in Horner's, each step would wait for the one before."""
    while len(coefficients) > 1:
        pairs = zip(coefficients[::2], coefficients[1::2], strict=False)
        odd = coefficients[len(coefficients) // 2 * 2 :]
        coefficients, x = [*(_times_plus(x, high, low) for low, high in pairs), *odd], x * x
    return coefficients[0]


def exp(x: Any) -> Number:
    """2^n e^r, with |r| at most ln(2)/2."""
    if not lanes_of(x):
        return _library("exp", x)
    x = minimum(710.0, maximum(-746.0, x))  # already infinity and zero
    rounded = _times_plus(x, 1 / math.log(2.0), _ROUNDER)
    n = rounded - _ROUNDER
    r = _times_plus(n, -_LN2_LOW, _times_plus(n, -_LN2_HIGH, x))
    result = _times_plus(r * r, _polynomial(r, _exp_series()), r) + 1
    # 2^n goes in as two factors, so that the product overflows and underflows by itself.
    half = rounded.reinterpreted() >> 1
    for exponent in (half, rounded.reinterpreted() - half):
        result = result * (exponent << _FRACTION_BITS).reinterpreted()
    return result


def log(x: Any) -> Number:
    """n ln 2 + 2 atanh((m - 1)/(m + 1)), where x = 2^n m and m is within √2 of 1."""
    if not lanes_of(x):
        return _library("log", x)
    subnormal = x < 2.0**-1022
    shifted = where(subnormal, x * 2.0**54, x).reinterpreted() + (_ONE - _ROOT_HALF)
    exponent = ((shifted >> _FRACTION_BITS) + _TWO_TO_52).reinterpreted() - 2.0**_FRACTION_BITS
    n = exponent - where(subnormal, _BIAS + 54, _BIAS)
    f = ((shifted & ((1 << _FRACTION_BITS) - 1)) + _ROOT_HALF).reinterpreted() - 1
    s = f / (f + 2)
    # 2s = f - sf, and f is exact.
    rest = _times_plus(-(s * s), _polynomial(s * s, _atanh_series()), f)
    result = _times_plus(n, _LN2_HIGH, f - _times_plus(s, rest, n * -_LN2_LOW))
    special = where(x == 0, -math.inf, where(x < 0, math.nan, x))
    return where((x > 0) & (x < math.inf), result, special)


def sqrt(x: Any) -> Number:
    return intrinsic("sqrt", x)


def heaviside(x: Any) -> Number:
    """The slope of max(x, 0): on the kink, the mean of its two sides."""
    return where(x > 0, 1.0, where(x < 0, 0.0, 0.5))


def _lane_by_lane(first: Number, in_lane: Callable[[Number], Number]) -> Number:
    return loop((0, first.lanes, 1), [first], lambda k, done: [done.with_lane(k, in_lane(k))])[0]


def _seldom(name: str) -> Callable[[Any], Number]:
    """For functions that are seldom in the month, and whose lanes are mostly alike."""

    def apply(x: Any) -> Number:
        if lanes_of(x):
            return choose(
                any_lane(x != x[0]),
                lambda: _lane_by_lane(x, lambda k: apply(x[k])),
                lambda: apply(x[0]),
            )
        return _library(name, x)

    return apply


cos, sin, tanh = map(_seldom, ("cos", "sin", "tanh"))


def power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, int):
        return _whole_power(pack(base, lanes_of(base)), exponent)
    if not (lanes := lanes_of(base, exponent)):
        return _library("pow", base, exponent)
    x, y = pack(base, lanes), pack(exponent, lanes)
    usual = where((y == 0) | (x == 1), 1, exp(y * log(x)))
    # A negative base has a power only if the exponent is whole.
    return choose(
        any_lane(x < 0),
        lambda: where(x < 0, _lane_by_lane(x, lambda k: power(x[k], y[k])), usual),
        lambda: usual,
    )


def _whole_power(base: Number, exponent: int) -> Any:
    if exponent < 0:
        return 1 / _whole_power(base, -exponent)
    if exponent < 2:
        return base if exponent else 1
    even = _whole_power(base * base, exponent // 2)
    return even * base if exponent % 2 else even
