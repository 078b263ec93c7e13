"""How much arithmetic a month on lanes takes, and how much one core can do."""

import math
import operator
import types
from typing import Any

import numba
import numpy as np

from benchmarks.yardstick import best_times
from skebub.symbolic.flavours import LANES
from skebub.symbolic.pack_math import packed
from skebub.timestepper.engine.lanes import Lanes

# The additions and multiplications in symbolic/pack_math.py.
_COSTS = {"exp": 40, "log": 32, "sqrt": 1}


class _Counted(float):
    """A number that counts the additions, multiplications and divisions done with it."""

    operations = 0


def _counting(function: Any, cost: int = 1, order: int = 1) -> Any:
    def apply(*numbers: float) -> _Counted:
        _Counted.operations += cost
        return _Counted(function(*map(np.float64, numbers[::order])))

    return apply


for _name in ("add", "sub", "mul", "truediv"):
    setattr(_Counted, f"__{_name}__", _counting(getattr(operator, _name)))
    setattr(_Counted, f"__r{_name}__", _counting(getattr(operator, _name), order=-1))


class _FirstLane:
    def __init__(self, record: Any) -> None:
        vars(self)["record"] = record

    def __getattr__(self, field: str) -> Any:
        values = self.record[field][..., 0]
        return list(map(_Counted, values)) if values.ndim else _Counted(values)

    def __setattr__(self, field: str, value: float) -> None:
        self.record[field] = value


def operations_a_month(lanes: Lanes) -> int:
    """For one member, by running the printed stages as plain Python."""
    names = {name: _counting(getattr(math, name), cost) for name, cost in _COSTS.items()}
    names |= {
        "packed": _FirstLane,
        "any_lane": bool,
        "where": lambda holds, then, otherwise: _Counted(then if holds else otherwise),
        "maximum": lambda *numbers: _Counted(max(numbers)),
        "minimum": lambda *numbers: _Counted(min(numbers)),
    }
    records = [tuple(each.view(np.recarray) for each in store) for store in lanes.records]
    _Counted.operations = 0
    with np.errstate(all="ignore"):
        for stage in lanes.kernels.STAGES:
            types.FunctionType(getattr(lanes.kernels, stage).py_func.__code__, names)(1, *records)
    return _Counted.operations


@numba.njit
def _multiply_and_add(rows: Any, rounds: int) -> None:
    row = packed(rows[0])
    a, b, c = row.a, row.b, row.c
    for _ in range(rounds):
        a, b, c = a * 0.5 + 1, b * 0.5 + 1, c * 0.5 + 1
    row.a, row.b, row.c = a, b, c


def peak_operations_a_second() -> float:
    """Fused multiply-adds on registers, with nothing else to do."""
    rows, rounds = np.zeros(1, [(name, "f8", (LANES,)) for name in "abc"]), 1_000_000
    return 6 * LANES * rounds / best_times(lambda: _multiply_and_add(rows, rounds))[0]
