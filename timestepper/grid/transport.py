"""Carry densities between finite volumes, with the derivative.

`leaving` has the areas whose fish cross each face in a month: from its first cell, and from its
second. What leaves one cell enters the next, so totals are kept.
"""

from typing import Any

import numpy as np
import scipy.sparse

from skebub.base.arrays import Vector
from skebub.timestepper.engine.kernels import kernel
from skebub.timestepper.grid.mesh import Mesh

_MANY_STEPS = 100
"""Near a steady state each step rounds the same way. Past this many, what was lost is put back."""


@kernel
def transport(density: Any, leaving: Any, steps: int, span: float, ends: Any, area: Any) -> None:
    """Advance in place by `steps` steps, each of `span` months."""
    gain = np.zeros_like(density)
    total = _totals(density, area)[0] if steps > _MANY_STEPS else 0.0
    for _ in range(steps):
        for face in range(ends.shape[1]):
            a, b = ends[0, face], ends[1, face]
            moved = _net(leaving[0, face], leaving[1, face], density[a], density[b])
            gain[a] -= moved
            gain[b] += moved
        _settle(density, gain, span, area)
    if steps > _MANY_STEPS:
        _restore(density, total, area)


@kernel
def transport_tangent(
    sides: Any, leaving: Any, d_leaving: Any, steps: int, span: float, ends: Any, area: Any
) -> None:
    """`transport` of a density and its derivative, when what leaves changes too."""
    density, d_density = sides[0], sides[1]
    gain = np.zeros_like(density)
    for _ in range(steps):
        for face in range(ends.shape[1]):
            a, b = ends[0, face], ends[1, face]
            moved = _net(leaving[0, face], leaving[1, face], d_density[a], d_density[b])
            moved += _net(d_leaving[0, face], d_leaving[1, face], density[a], density[b])
            gain[a] -= moved
            gain[b] += moved
        _settle(d_density, gain, span, area)
        transport(density, leaving, 1, span, ends, area)


@kernel
def _net(from_first: float, from_second: float, first: float, second: float) -> float:
    return from_first * first - from_second * second


@kernel
def _totals(density: Any, area: Any) -> tuple[float, float]:
    """With signs, and without: a tangent has both."""
    net = gross = 0.0
    for cell in range(len(density)):
        net += density[cell] * area[cell]
        gross += abs(density[cell]) * area[cell]
    return net, gross


@kernel
def _restore(density: Any, total: float, area: Any) -> None:
    net, gross = _totals(density, area)
    if gross > 0:
        for cell in range(len(density)):
            density[cell] += (total - net) / gross * abs(density[cell])


@kernel
def _settle(density: Any, gain: Any, span: float, area: Any) -> None:
    for cell in range(len(density)):
        density[cell] += span * gain[cell] / area[cell]
        gain[cell] = 0.0


def turnover(mesh: Mesh, leaving: Vector) -> Vector:
    """The share of each cell that leaves it in a month."""
    share: Vector = np.bincount(mesh.ends.ravel(), leaving.ravel(), len(mesh.area)) / mesh.area
    return share


def loss_matrix(mesh: Mesh, leaving: Vector) -> Any:
    """The matrix that gives each cell's net loss of density, from all the densities."""
    sources, targets = mesh.ends.ravel(), mesh.ends[::-1].ravel()
    shape = (len(mesh.area),) * 2
    arrivals = scipy.sparse.csc_array(
        (leaving.ravel() / mesh.area[targets], (targets, sources)), shape
    )
    return scipy.sparse.diags_array(turnover(mesh, leaving)) - arrivals
