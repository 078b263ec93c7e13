"""What a quantity can have one value for, and how a formula reaches from one axis to another.

A row of one axis points at rows of others by its *ends*: a link at its prey and its predator. A
formula reads through an end, as in `prey(biomass)`, or sums over the rows that share one.
"""

from enum import StrEnum
from typing import ClassVar

import sympy


class Axis(StrEnum):
    AREA = "area"
    GROUP = "group"
    LINK = "link"  # a predator and one of its prey
    FLEET = "fleet"
    HAUL = "haul"  # a fleet and a group that it catches
    FATE = "fate"  # a group and a pool of detritus that its remains reach
    DUMP = "dump"  # a haul and a pool that its discards reach
    AGE = "age"  # an age class; those of a species lie in order, youngest first


class End(sympy.Function):
    """In a formula on one axis, the value that a quantity has in the row that is pointed at."""

    nargs = 1
    is_real = True
    path: ClassVar[tuple[Axis, Axis]]
    """The axis that points, and the one that is pointed at."""


class prey(End):
    path = Axis.LINK, Axis.GROUP


class predator(End):
    path = Axis.LINK, Axis.GROUP


class fisher(End):
    path = Axis.HAUL, Axis.FLEET


class caught(End):
    path = Axis.HAUL, Axis.GROUP


class donor(End):
    path = Axis.FATE, Axis.GROUP


class pool(End):
    path = Axis.FATE, Axis.GROUP


class dumped(End):
    path = Axis.DUMP, Axis.HAUL


class route(End):
    path = Axis.DUMP, Axis.FATE


class life_stage(End):
    """The group that an age class is counted in."""

    path = Axis.AGE, Axis.GROUP


class younger(End):
    """The class below; for the youngest, itself. Ages are computed in order, so a formula that
    reads its own result through this end is a recurrence."""

    path = Axis.AGE, Axis.AGE


class species(End):
    """The group that holds the values of an age class's whole species."""

    path = Axis.AGE, Axis.GROUP


class Sum(sympy.Function):
    """For each row, an expression summed over the rows that point at it by one end."""

    nargs = 1
    is_real = True
    end: ClassVar[type[End]]


class sum_over_prey(Sum):
    end = predator


class sum_over_predators(Sum):
    end = prey


class sum_over_fleets(Sum):
    end = caught


class sum_over_hauls(Sum):
    end = fisher


class sum_over_donors(Sum):
    end = pool


class sum_over_dumps(Sum):
    end = route


class sum_over_ages(Sum):
    end = life_stage


class sum_over_lifetime(Sum):
    end = species


ENDS: dict[str, type[End]] = {each.__name__: each for each in End.__subclasses__()}
SUMS: dict[str, type[Sum]] = {each.__name__: each for each in Sum.__subclasses__()}


def ends_among(axes: tuple[Axis, ...]) -> list[type[End]]:
    return [each for each in ENDS.values() if set(each.path) <= set(axes)]
