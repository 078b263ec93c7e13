"""Upwind transport and diffusion by finite volumes, with its derivative.

A flow is the area that crosses a face in a month, and mixing is the area exchanged both ways.
What leaves one cell enters the next, so totals are kept.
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
def transport(
    density: Any, flow: Any, mixing: Any, steps: int, span: float, ends: Any, area: Any
) -> None:
    """Advance in place by `steps` steps, each of `span` months."""
    gain = np.zeros_like(density)
    total = _totals(density, area)[0] if steps > _MANY_STEPS else 0.0
    for _ in range(steps):
        for face in range(len(flow)):
            a, b = ends[0, face], ends[1, face]
            moved = _flux(flow[face], mixing[face], density[a], density[b])
            gain[a] -= moved
            gain[b] += moved
        _settle(density, gain, span, area)
    if steps > _MANY_STEPS:
        _restore(density, total, area)


@kernel
def transport_tangent(
    density: Any,
    d_density: Any,
    flows: Any,
    mixings: Any,
    steps: int,
    span: float,
    ends: Any,
    area: Any,
) -> None:
    """`transport` and its derivative, when the flow and the mixing change too."""
    flow, d_flow, mixing, d_mixing = flows[0], flows[1], mixings[0], mixings[1]
    gain = np.zeros_like(density)
    for _ in range(steps):
        for face in range(len(flow)):
            a, b = ends[0, face], ends[1, face]
            from_a = (1 + np.sign(flow[face])) / 2
            moved = (
                _flux(flow[face], mixing[face], d_density[a], d_density[b])
                + d_flow[face] * (from_a * density[a] + (1 - from_a) * density[b])
                + d_mixing[face] * (density[a] - density[b])
            )
            gain[a] -= moved
            gain[b] += moved
        _settle(d_density, gain, span, area)
        transport(density, flow, mixing, 1, span, ends, area)


@kernel
def _flux(flow: float, mixing: float, first: float, second: float) -> float:
    return (max(flow, 0.0) + mixing) * first - (max(-flow, 0.0) + mixing) * second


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


def exchanges(flow: Vector, mixing: Vector) -> Vector:
    """The area that leaves the first cell of each face, and the area that leaves the second."""
    leaving: Vector = np.maximum([flow, -flow], 0) + mixing
    return leaving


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
