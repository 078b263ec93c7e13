"""The kinds of kernel that one system of formulas is printed as."""

from dataclasses import dataclass

LANES = 32
"""Several machine vectors, so that the processor has other work while one waits for a result."""


@dataclass(frozen=True)
class Flavour:
    name: str
    purpose: str
    value_lanes: bool
    """Each lane has its own parameters and state."""
    tangents: bool
    """Each lane carries the derivative along one direction."""
    cells: bool = False
    """It sweeps a month over the cells of a grid, and has no year of its own."""
    packed: bool = True
    """Its tangents lie on lanes. Without, it carries a single direction, at far less cost."""

    @property
    def lanes(self) -> int:
        return LANES if self.value_lanes or (self.tangents and self.packed) else 0


FLAVOURS = {
    flavour.name: flavour
    for flavour in (
        Flavour("step", "the year, with every output", False, False),
        Flavour("tangent", "the year, with one direction of derivative a lane", False, True),
        Flavour("direction", "the year, with one derivative", False, True, packed=False),
        Flavour("lanes", "the year, with one member or cell a lane", True, False),
        Flavour("cells", "a month, with one cell a lane", True, False, cells=True),
        Flavour("cell_tangent", "a month and its derivative, by cell", True, True, cells=True),
    )
}
