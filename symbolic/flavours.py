"""The kinds of kernel that one system of formulas is printed as."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flavour:
    name: str
    purpose: str
    lanes: int
    """Length of the innermost loop, fixed when printed so that the compiler can vectorise it."""
    value_lanes: bool
    """Each lane has its own parameters and state."""
    tangents: bool
    """Each lane carries the derivative along one direction."""


FLAVOURS = {
    flavour.name: flavour
    for flavour in (
        Flavour("step", "the year, with every output", 0, False, False),
        Flavour("tangent", "the year, with one direction of derivative a lane", 32, False, True),
        Flavour("lanes", "the year, with one member or cell a lane", 32, True, False),
        Flavour(
            "lane_tangent", "the year and one derivative, with one cell a lane", 32, True, True
        ),
    )
}
