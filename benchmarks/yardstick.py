"""The models written plainly in C, and built for this processor and for one web's sizes."""

import ctypes
import functools
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import skebub
from skebub.base.arrays import Vector
from tests.support.plain_ecosim import PlainEcosim

RPATH_CENTURY = 170_000
"""Rpath 1.0.0 runs 100 years of the Bering Sea by RK4 in the time that `month.c`, at plain -O3,
takes for this many years of Georges Bank."""

_KINDS = ["dynamic", "forced", "apex"]
_FIELDS = [
    *("biomass", "amplitude", "phase", "growth", "acclimation", "compensation", "mortality"),
    *("fishing", "maintenance", "growth_cost", "ration", "availability", "edible"),
]

Simulation = Callable[[int], Vector]
"""From a number of years to the annual mean biomasses."""


@functools.cache
def _built(source: str, **sizes: int) -> Any:
    flags = ["-march=native", *(f"-D{name}={size}" for name, size in sizes.items())] * bool(sizes)
    with tempfile.TemporaryDirectory() as folder:
        library, code = Path(folder) / "yardstick.so", Path(__file__).with_name(source)
        compiler = [os.environ.get("CC", "cc"), "-O3", *flags, "-shared", "-fPIC"]
        subprocess.run([*compiler, code, "-o", library, "-lm"], check=True)
        return ctypes.CDLL(str(library)).simulate


def _simulation(simulate: Any, groups: int, *arguments: Any) -> Simulation:
    def run(years: int) -> Vector:
        means = np.empty((years, groups))
        simulate(*(getattr(each, "ctypes", each) for each in arguments), years, means.ctypes)
        return means

    return run


def skebub_in_c(model: Any, *, plain: bool = False) -> Simulation:
    """A `plain` build knows neither the processor nor the web."""
    groups = list(model.groups.values())
    table = np.array(
        [[_KINDS.index(g.kind), *(vars(g).get(name) or 0.0 for name in _FIELDS)] for g in groups]
    )
    first_link = np.cumsum([0, *(len(g.diet) for g in groups)], dtype=np.intc)
    prey = np.array([row for _, row in model.diet_links()], np.intc)
    diet = np.array([share / sum(g.diet.values()) for g in groups for share in g.diet.values()])
    temperature = None if model.temperature is None else np.array(model.temperature)
    simulate = _built("month.c", **({} if plain else {"GROUPS": len(groups), "LINKS": len(prey)}))
    arrays = table, first_link, prey, diet, temperature
    return _simulation(simulate, len(groups), len(groups), len(prey), *arrays)


def ecosim_in_c(model: Any) -> Simulation:
    web, count = PlainEcosim(model), len(model.groups)
    pools = len(model.pools)
    effort = web.column("effort", 1, parts=model.fleets)
    losses = web.m + web.leaving + (web.landed + web.dumped) @ effort
    fates = web.fates[:, count - pools : count].T
    dumped = (web.dumped[:-1] * effort) @ web.fleet_fates[:, count - pools : count]
    by_group = [each[:-1] for each in (web.balanced, 1 - web.u - web.r, losses)]
    groups = np.vstack([*by_group, fates * web.m[:-1] + dumped.T, fates * web.u[:-1]])
    predator, prey = np.nonzero(web.q.T)
    links = np.stack([web.q * web.v * web.d, web.d - 1, web.v - 1], axis=-1)[prey, predator]
    first_link = np.searchsorted(predator, np.arange(count + 1)).astype(np.intc)
    simulate = _built("ecosim.c", GROUPS=count, POOLS=pools, SUBSTEPS=web.n)
    arrays = np.ascontiguousarray(groups), first_link, prey.astype(np.intc), links
    return _simulation(simulate, count, *arrays)


def rpath_century() -> tuple[Callable[[], object], float]:
    """A job to time beside another, and how many of it are Rpath's century of the Bering Sea."""
    in_c, years = skebub_in_c(skebub.load("georges-bank"), plain=True), 5000
    return lambda: in_c(years), RPATH_CENTURY / years
