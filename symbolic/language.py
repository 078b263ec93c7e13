"""The language that models are written in.

A quantity has one value for the area, one for each group, or one for each link from a predator
to its prey. A formula gives a quantity from others. A system is a year's formulas in order.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cached_property
from typing import Literal

import sympy
from sympy import Expr, Symbol

OPENING, CLOSING = "open_year", "close_year"

month = Symbol("month", real=True)
"""The month, from 1. It is 1 as the year opens, and 1 again as it closes."""


class Axis(StrEnum):
    AREA = "area"
    GROUP = "group"
    LINK = "link"


class Role(Enum):
    SETTING = "setting"  # a switch or a count: it has no derivative
    PARAMETER = "parameter"
    STATE = "state"  # carried from one year to the next
    COMPUTED = "computed"


class FormulaError(ValueError):
    """A formula that cannot be turned into code."""


class prey(sympy.Function):
    """In a link's formula, the value that a group quantity has for the prey."""

    nargs = 1
    is_real = True


class predator(sympy.Function):
    """In a link's formula, the value that a group quantity has for the predator."""

    nargs = 1
    is_real = True


class sum_over_prey(sympy.Function):
    """For each group, a link expression summed over what it eats."""

    nargs = 1
    is_real = True


class sum_over_predators(sympy.Function):
    """For each group, a link expression summed over what eats it."""

    nargs = 1
    is_real = True


ENDS = (prey, predator)
SUMS = (sum_over_prey, sum_over_predators)


def where(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    """`then` where the condition holds. A bare symbol is a switch, on when positive."""
    holds = condition > 0 if isinstance(condition, Symbol) else condition
    return sympy.Piecewise((then, holds), (otherwise, True))


def quotient(numerator: Expr, denominator: Expr, *, if_zero: Expr) -> Expr:
    """A ratio whose denominator is an amount, and so can be nothing."""
    return where(denominator > 0, numerator / denominator, if_zero)


def season(phase: Expr) -> Expr:
    """The reports' yearly cosine, cos(30°·month − phase), with the phase in degrees."""
    return sympy.cos(sympy.pi * (30 * month - phase) / 180)


def symbol(name: str) -> Symbol:
    return Symbol(name, real=True)


@dataclass(frozen=True)
class Quantity:
    name: str
    axis: Axis
    role: Role
    meaning: str
    unit: str
    latex: str | None = None
    seasonal: bool = False
    """It has a value for each month."""


@dataclass(frozen=True)
class Formula:
    name: str
    target: str
    """The quantity that takes the result: the formula's own name, unless it updates another."""
    expression: Expr
    meaning: str
    source: str

    @cached_property
    def reads(self) -> frozenset[str]:
        return frozenset(each.name for each in self.expression.free_symbols)

    @property
    def is_sum(self) -> bool:
        return isinstance(self.expression, SUMS)


@dataclass(frozen=True)
class Repeat:
    times: str
    """The area setting that holds the count."""
    steps: tuple[Step, ...]


Step = Formula | Repeat


@dataclass(frozen=True)
class Output:
    """A quantity that runs report, month by month and for the year."""

    name: str
    quantity: str
    annual: Literal["sum", "mean", "last"]
    meaning: str
    unit: str
    """`{biomass}` stands for the model's unit, and `{period}` for "month" or "year"."""
    headline: bool = False
    """Derivative and lane kernels compute the headline outputs alone."""


@dataclass(frozen=True)
class System:
    name: str
    title: str
    quantities: Mapping[str, Quantity]
    stages: Mapping[str, tuple[Step, ...]]
    """`OPENING`, then the stages of each month, then `CLOSING`."""
    outputs: tuple[Output, ...]
    months: int
    flavours: tuple[str, ...]
    """The kernels that ship ready-printed. Others are printed when first needed."""

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """Each formula once, in order of first use."""
        return {each.name: each for steps in self.stages.values() for each in flatten(steps)}

    @property
    def month_stages(self) -> tuple[str, ...]:
        return tuple(name for name in self.stages if name not in (OPENING, CLOSING))

    def with_formula(self, formula: Formula) -> System:
        """This system with `formula` in place of its namesake."""

        def swap(steps: Iterable[Step]) -> Iterator[Step]:
            for step in steps:
                if isinstance(step, Repeat):
                    yield Repeat(step.times, tuple(swap(step.steps)))
                else:
                    yield formula if step.name == formula.name else step

        return replace(self, stages={name: tuple(swap(s)) for name, s in self.stages.items()})


def flatten(steps: Iterable[Step]) -> Iterator[Formula]:
    """The formulas of some steps, in order, with each repeat taken once."""
    for step in steps:
        if isinstance(step, Repeat):
            yield from flatten(step.steps)
        else:
            yield step
