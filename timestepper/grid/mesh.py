"""The sea cells of a grid as finite volumes on a sphere, and the faces between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skebub.base.arrays import Mask, Vector

EARTH_RADIUS = 6371.0
"""In km, as all lengths here are."""


@dataclass(frozen=True)
class Mesh:
    """Sea cells are numbered row by row. Coasts and the grid's edges have no faces."""

    area: Vector
    ends: NDArray[np.uint32]
    """The cell to the west or south of each face, and the one to the east or north: 2 × face."""
    northward: Mask
    length: Vector
    distance: Vector
    """Between the centres of a face's cells."""

    @property
    def weights(self) -> Vector:
        """Each cell's share of the sea."""
        shares: Vector = self.area / self.area.sum()
        return shares

    def velocity(self, leaving: Vector, *, northward: bool) -> Vector:
        """One component at each cell's centre, from the areas that cross each face either way."""
        flow = leaving[0] - leaving[1]
        halves = np.where(self.northward == northward, flow / self.length / 2, 0)
        return np.bincount(self.ends.ravel(), np.tile(halves, 2), len(self.area)).astype(float)


def edges_between(centres: Vector) -> Vector:
    """Halfway between centres, and as far again outside. A lone cell is a degree wide."""
    if len(centres) == 1:
        return np.array([centres[0] - 0.5, centres[0] + 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])


def mesh_of(latitude: Vector, longitude: Vector, edges: tuple[Vector, Vector], sea: Mask) -> Mesh:
    lat, lon = np.radians(latitude), np.radians(longitude)
    lat_edges = np.radians(np.clip(edges[0], -90, 90))
    height, width = np.diff(lat_edges), np.diff(np.radians(edges[1]))
    area = EARTH_RADIUS**2 * np.outer(np.diff(np.sin(lat_edges)), width)
    number = np.cumsum(sea).reshape(sea.shape) - 1

    beside = sea & np.roll(sea, -1, axis=1)
    beside[:, -1] &= np.isclose(width.sum(), 2 * np.pi)  # a grid round the Earth joins up
    row, column = np.nonzero(beside)
    east = (column + 1) % len(lon)
    # A cell's mean width, which unlike the cosine at its centre does not vanish at a pole.
    span = (lon[east] - lon[column]) % (2 * np.pi) * (np.diff(np.sin(lat_edges)) / height)[row]
    eastward = number[row, column], number[row, east], height[row], span

    row, column = np.nonzero(sea[:-1] & sea[1:])
    across = np.cos(lat_edges[row + 1]) * width[column]
    northward = number[row, column], number[row + 1, column], across, np.diff(lat)[row]

    first, second, length, distance = map(np.concatenate, zip(eastward, northward, strict=True))
    return Mesh(
        area=area[sea],
        ends=np.array([first, second], np.uint32),
        northward=np.arange(len(first)) >= len(span),
        length=EARTH_RADIUS * length,
        distance=EARTH_RADIUS * distance,
    )
