"""How near the kernels come to the arithmetic that one core can do."""

import math
import operator
import types
from collections import Counter
from typing import Any

import numba
import numpy as np

import skebub
from benchmarks.ecosim import bering_sea
from benchmarks.grid import CELLS, feeding, georges_bank_in_cells
from benchmarks.timing import best_times, food_webs, report
from skebub.symbolic.machine import stage, tables
from skebub.timestepper.engine.lanes import Lanes

# The additions and multiplications, and the divisions, in symbolic/machine/functions.py.
_COSTS = {"exp": (34, 0), "log": (29, 1), "pow": (64, 1), "sqrt": (0, 1), "truediv": (0, 1)}
_tally: Counter[str] = Counter()


class _Counted(float):
    """A number on lanes, which counts what is done with it."""


def _counting(function: Any, order: int = 1) -> Any:
    operations, divisions = _COSTS.get(function.__name__, (1, 0))

    def apply(*numbers: float) -> float:
        result = function(*map(np.float64, numbers[::order]))
        if not any(isinstance(each, _Counted) for each in numbers):
            return float(result)
        is_square = function is operator.pow and isinstance(numbers[-1], int)
        _tally["operations"] += 1 if is_square else operations + divisions
        _tally["divisions"] += 0 if is_square else divisions
        return _Counted(result)

    return apply


for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(_Counted, f"__{_name}__", _counting(getattr(operator, _name)))
    setattr(_Counted, f"__r{_name}__", _counting(getattr(operator, _name), order=-1))
_Counted.__neg__ = lambda number: _Counted(-float(number))
_Counted.__abs__ = lambda number: _Counted(abs(float(number)))


class _Months:
    def __init__(self, values: Any, kind: type) -> None:
        self._values, self._kind = values, kind

    def __getitem__(self, month: int) -> float:
        return self._kind(self._values[month])

    def __setitem__(self, month: int, value: float) -> None:
        self._values[month] = value


class _Row:
    """Of a table, in its first lane."""

    def __init__(self, columns: dict[str, Any], row: int, kind: type) -> None:
        vars(self).update(_columns=columns, _row=row, _kind=kind)

    def __getattr__(self, field: str) -> Any:
        values = self._columns[field][:, self._row]
        if len(values) > 1:
            return _Months(values, self._kind)
        return self._kind(values[0]) if values.dtype == float else values[0]

    def __setattr__(self, field: str, value: float) -> None:
        self._columns[field][0, self._row] = value


def _tables(store: Any, dtypes: Any, lanes: int = 0) -> list[list[_Row]]:
    (memory, bounds), found = store, []
    for dtype, (first, rows, length) in zip(dtypes, bounds, strict=True):
        table = (memory[:, 0] if lanes else memory)[first:][: dtype.itemsize // 8 * length]
        columns = {
            name: table.view(kind.base).reshape(-1, length)[offset // 8 :][: kind.itemsize // 8]
            for name, (kind, offset) in dtype.fields.items()
        }
        found.append([_Row(columns, row, _Counted if lanes else float) for row in range(rows)])
    return found


def work_a_month(kernels: Any, stores: Any, stages: list[str] | None = None) -> Counter[str]:
    """Of one lane, by running the printed stages as plain Python."""

    def choosing(choose: Any) -> Any:
        return lambda *n: (_Counted if _Counted in map(type, n) else float)(choose(*n))

    names = dict(vars(kernels))
    for name, each in vars(kernels).items():
        if isinstance(each, types.FunctionType) and each.__module__ == kernels.__name__:
            names[name] = types.FunctionType(each.__code__, names)
    names |= {name: _counting(getattr(np, name)) for name in ("exp", "log", "sqrt")}
    names |= {"maximum": choosing(max), "minimum": choosing(min), "cos": math.cos}
    names |= {"tables": _tables, "any_lane": bool, "pack": lambda number, _: _Counted(number)}
    names["where"] = lambda holds, then, otherwise: _Counted(then if holds else otherwise)
    names["heaviside"] = lambda number: np.heaviside(number, 0.5).item()
    _tally.clear()
    with np.errstate(all="ignore"):
        for name in stages or kernels.STAGES:
            names[name](1, *stores)
    return _tally.copy()


LANES = 16
_NUMBERS = (np.dtype([(name, "f8") for name in "abcdef"]),)


@stage
def _loops(kind: int, lanes: Any) -> None:
    """Nothing but multiply-adds, on few registers or on many, or else divisions."""
    (rows,) = tables(lanes, _NUMBERS, LANES)
    row = rows[0]
    a = row.a
    b = row.b
    c = row.c
    d = row.d
    e = row.e
    f = row.f
    if kind == 0:
        for _ in range(200_000):
            a += 1e-9 * a
            b += 1e-9 * b
            c += 1e-9 * c
    elif kind == 1:
        for _ in range(100_000):
            a += 1e-9 * a
            b += 1e-9 * b
            c += 1e-9 * c
            d += 1e-9 * d
            e += 1e-9 * e
            f += 1e-9 * f
    else:
        for _ in range(200_000):
            a += 1.1 / a
            b += 1.1 / b
            c += 1.1 / c
    row.a = a + b + c + d + e + f


def limits() -> dict[str, float]:
    """How many operations, and how many divisions, one core can do in a second."""
    loop, bounds = numba.njit(lambda kind, lanes: _loops(kind, lanes)), np.array([[0, 1, 1]])
    jobs = (lambda k=kind: loop(k, (np.full((6, LANES), 1.3), bounds)) for kind in range(3))
    few, many, dividing = (600_000 * LANES / each for each in best_times(*jobs, rounds=30))
    return {"operations": 2 * max(few, many), "divisions": dividing}


def _shares(what: str, work: Counter[str], seconds: float, most: dict[str, float]) -> None:
    report(f"{what}: operations a month", work["operations"])
    report("  their rate, % of the limit", 100 * work["operations"] / seconds / most["operations"])
    if share := 100 * work["divisions"] / seconds / most["divisions"]:
        report("  the rate of divisions, % of the limit", share)


def _of_model(name: str, model: Any, years: int, most: dict[str, float]) -> None:
    annual_map, directions = model.annual_map(), np.ones((len(model.annual_map().start), 96))
    lanes, start = Lanes(annual_map), annual_map.start
    lanes.prepare()
    run, members, tangents = best_times(
        lambda: annual_map.run(start, 10 * years),
        lambda: lanes.run(years),
        lambda: annual_map.tangent(start, directions),
    )
    work = work_a_month(lanes.kernels, lanes.stores)
    _shares(f"{name}, a run", work, run / (120 * years), most)
    _shares(f"{name}, a member", work, members / (12 * years * lanes.width), most)
    layout, kernels = annual_map.memory_layout("tangent"), annual_map.kernels("tangent")
    stores = annual_map.plain(start).store, layout.store(layout.zeros())
    kernels.year(1, *stores)
    _shares(f"{name}, a derivative", work_a_month(kernels, stores), tangents / (12 * 96), most)


def _of_cells(most: dict[str, float]) -> None:
    model = georges_bank_in_cells()
    (seconds,) = best_times(feeding(model, 1), rounds=3)
    kernels = model.annual_map().kernels()
    lanes = kernels.lanes_layout.store(kernels.lanes)
    stores = kernels.values_layout.store(kernels.values), lanes
    biomass = np.array([group.biomass for group in model.groups.values()])
    kernels.values_layout.set_fields(kernels.values, {"mean_biomass": biomass})
    kernels.lanes_layout.set_fields(kernels.lanes, {"biomass": biomass[:, None]})
    work_a_month(kernels.module, stores, ["prepare_constants", "prepare_season", "open_year"])
    work = work_a_month(kernels.module, stores, kernels.module.STAGES[:-1])
    _shares("Georges Bank, a cell", work, seconds / (12 * CELLS), most)


def main() -> None:
    most = limits()
    report("the core's limit in multiply-adds (GFLOP/s)", most["operations"] / 1e9)
    report("the core's limit in divisions (billion a second)", most["divisions"] / 1e9)
    _of_model("Georges Bank", skebub.load("georges-bank"), 70, most)
    if folder := food_webs():
        _of_model("Ecosim", bering_sea(folder), 3, most)
    _of_cells(most)
