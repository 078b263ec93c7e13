"""Schemes that step a model's differential equations, as formulas like any others."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sympy import Eq, Piecewise, Rational, Symbol

from skebub.symbolic.book import Book
from skebub.symbolic.language import symbol, where

SCHEME = "Runge-Kutta or Euler"


class Variable(NamedTuple):
    state: Symbol
    rate: str
    """The name of its change in a year, which the scheme's block must define."""
    sign: int = 1


class Stage(NamedTuple):
    number: Symbol
    """From 1."""
    weight: Symbol
    old: list[Symbol]
    """Each variable as the step starts."""


# fmt: off
@contextmanager
def runge_kutta(
    book: Book, variables: Sequence[Variable], duration: Symbol, stages: Symbol
) -> Iterator[Stage]:
    """One classical step if `stages` is 4, and Euler's if it is 1. The block is the derivative."""
    number = book.define("stage", 0, "Stage of the step", unit="1", latex="s", source=SCHEME)
    old, means = [], []
    for variable in variables:
        about = book.quantity(variable.state)
        old.append(book.define(
            f"old_{about.name}", variable.state, f"{about.meaning} as the step starts",
            unit=about.unit, latex=f"{about.latex}_0", source=SCHEME))
        means.append(book.define(
            f"mean_{variable.rate}", 0, f"Weighted mean of the stages' {variable.rate}",
            unit=f"{about.unit}/year", latex=rf"\langle\dot {about.latex}\rangle",
            axis=about.axis, source=SCHEME))
    with book.repeat(stages):
        book.update(number, "next_stage", number + 1, "Begin a stage", source=SCHEME)
        weight = book.define(
            "stage_weight",
            Piecewise((1, Eq(stages, 1)), (Rational(1, 6), Eq(number, 1) | Eq(number, 4)),
                      (Rational(1, 3), True)),
            "The stage's weight in the step", unit="1", latex="b", source=SCHEME)
        reach = book.define(
            "reach", where(number < 3, Rational(1, 2), 1),
            "Share of the step at which the next stage stands", unit="1", latex="c", source=SCHEME)
        yield Stage(number, weight, old)
        for (state, rate, sign), start, mean in zip(variables, old, means, strict=True):
            book.update(
                mean, f"new_{mean}", mean + weight * symbol(rate), f"Add the stage's {rate}",
                source=SCHEME)
            book.update(
                state, f"stepped_{state}",
                start + sign * duration * where(Eq(number, stages), mean, reach * symbol(rate)),
                f"{book.quantity(state).meaning} for the next stage, or at the step's end",
                source=SCHEME)
# fmt: on
