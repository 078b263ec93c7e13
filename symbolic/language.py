"""The language that models are written in.

A quantity has one value for each row of an axis: the area, the groups, the links from predators
to prey, and so on. A formula gives a quantity from others. A system is a year's formulas in order.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Literal

import sympy
from sympy import Expr, Symbol

from skebub.symbolic.axes import Axis as Axis
from skebub.symbolic.axes import End, Sum
from skebub.symbolic.axes import predator as predator
from skebub.symbolic.axes import prey as prey
from skebub.symbolic.axes import sum_over_predators as sum_over_predators
from skebub.symbolic.axes import sum_over_prey as sum_over_prey

OPENING, CLOSING = "open_year", "close_year"
SETUP = "prepare_constants"
"""A stage that is run once for a set of parameters. A state that it sets is a run's start."""

month = Symbol("month", real=True)
"""The month, from 1. It is 1 as the year opens, and 1 again as it closes."""


class Role(Enum):
    SETTING = "setting"  # a switch or a count: it has no derivative
    PARAMETER = "parameter"
    STATE = "state"  # carried from one year to the next
    COMPUTED = "computed"


class FormulaError(ValueError):
    """A formula that cannot be turned into code."""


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

    @cached_property
    def reads_elsewhere(self) -> frozenset[str]:
        """What it reads in rows that its loop is not at. A link's loop is at its predator."""
        ends = (each for each in self.expression.atoms(End) if each.func is not predator)
        return frozenset(each.args[0].name for each in ends)

    @property
    def is_sum(self) -> bool:
        return isinstance(self.expression, Sum)

    @property
    def adds_elsewhere(self) -> bool:
        return self.is_sum and self.expression.end is not predator

    @property
    def body(self) -> Expr:
        """What is computed for each row: of a sum, its term."""
        return self.expression.args[0] if self.is_sum else self.expression

    def rows(self, quantities: Mapping[str, Quantity]) -> Axis:
        """The axis of those rows."""
        return self.expression.end.path[0] if self.is_sum else quantities[self.target].axis


@dataclass(frozen=True)
class Section:
    """Steps that are repeated, that are taken only when a switch is on, or that are a routine."""

    how: Literal["repeat", "when", "call"]
    control: str
    """The area quantity that holds the count or the switch, or else the routine's name."""
    steps: tuple[Step, ...]


Step = Formula | Section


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
    """`SETUP` if there is one, `OPENING`, the stages of each month, and `CLOSING`."""
    outputs: tuple[Output, ...]
    months: int
    flavours: tuple[str, ...]
    """The kernels that ship ready-printed. Others are printed when first needed."""
    watched: frozenset[str] = frozenset()
    """Quantities, beside the outputs, that callers read from the memory of any flavour."""
    tabulates_seasons: bool = True
    """What only the month changes is worked out once for each month, and kept."""

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        used = {Axis.AREA, Axis.GROUP, Axis.LINK, *(q.axis for q in self.quantities.values())}
        return tuple(axis for axis in Axis if axis in used)

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """Each formula once, in order of first use."""
        return {each.name: each for steps in self.stages.values() for each in flatten(steps)}

    @property
    def month_stages(self) -> tuple[str, ...]:
        return tuple(name for name in self.stages if name not in (SETUP, OPENING, CLOSING))

    def with_formula(self, formula: Formula) -> System:
        """This system with `formula` in place of its namesake."""

        def swap(steps: Iterable[Step]) -> Iterator[Step]:
            for step in steps:
                if isinstance(step, Section):
                    yield replace(step, steps=tuple(swap(step.steps)))
                else:
                    yield formula if step.name == formula.name else step

        return replace(self, stages={name: tuple(swap(s)) for name, s in self.stages.items()})


def named(quantities: Mapping[str, Quantity], *roles: Role) -> set[str]:
    return {name for name, each in quantities.items() if each.role in roles}


def flatten(steps: Iterable[Step]) -> Iterator[Formula]:
    """The formulas of some steps, in order, with each section taken once."""
    for step in steps:
        if isinstance(step, Section):
            yield from flatten(step.steps)
        else:
            yield step
