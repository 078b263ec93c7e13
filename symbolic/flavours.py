"""The kinds of kernel that one system of formulas is printed as."""

from dataclasses import dataclass

ROWS = 8
"""With rows on lanes, how many rows are taken at once."""
BUNDLE = 4
"""The links from this many neighbouring predators to one prey are taken at once."""


@dataclass(frozen=True)
class Flavour:
    name: str
    purpose: str
    lanes: int = 0
    """Several machine vectors, so that the processor has work while one waits for a result."""
    value_lanes: bool = False
    """Each lane has its own parameters and state."""
    tangents: bool = False
    """It carries derivatives: one direction a lane, or without lanes a single one."""
    cells: bool = False
    """It sweeps a month over the cells of a grid, and has no year of its own."""
    row_lanes: bool = False
    """It is a single run, whose year has neighbouring rows on vector lanes."""


FLAVOURS = {
    flavour.name: flavour
    for flavour in (
        Flavour("step", "the year, with every output", row_lanes=True),
        Flavour(
            "direction", "the year, with one derivative by state", tangents=True, row_lanes=True
        ),
        Flavour("tangent", "the year, with one direction of derivative a lane", 16, tangents=True),
        Flavour("lanes", "the year, with one member or cell a lane", 16, value_lanes=True),
        Flavour("cells", "a month, with one cell a lane", 16, value_lanes=True, cells=True),
        Flavour(
            "cell_tangent",
            "a month and its derivative, by cell",
            16,
            value_lanes=True,
            tangents=True,
            cells=True,
        ),
    )
}
