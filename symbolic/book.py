"""Write a system down in the order in which it is computed."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Literal

import sympy
from sympy import Expr, Symbol

from skebub.symbolic.checks import axis_of, check_system
from skebub.symbolic.language import (
    CLOSING,
    OPENING,
    SETUP,
    Axis,
    Formula,
    FormulaError,
    Output,
    Quantity,
    Role,
    Section,
    Step,
    System,
    month,
    season,
    symbol,
)


class Book:
    """Collects quantities and formulas, and hands back their symbols for use in later ones."""

    def __init__(self, name: str, title: str, *, months: int = 12) -> None:
        self._name, self._title, self._months = name, title, months
        self._quantities: dict[str, Quantity] = {}
        self._formulas: dict[str, Formula] = {}
        self._stages: dict[str, list[Step]] = {}
        self._outputs: list[Output] = []
        self._routines: dict[str, Section] = {}
        self._watched: set[str] = set()
        self._steps: list[Step] = []

    def setting(
        self, name: str, axis: Axis, meaning: str, *, unit: str = "1", seasonal: bool = False
    ) -> Symbol:
        return self._declare(Quantity(name, axis, Role.SETTING, meaning, unit, None, seasonal))

    def parameter(
        self,
        name: str,
        axis: Axis,
        meaning: str,
        *,
        unit: str,
        latex: str | None = None,
        seasonal: bool = False,
    ) -> Symbol:
        return self._declare(Quantity(name, axis, Role.PARAMETER, meaning, unit, latex, seasonal))

    def seasonal_rate(
        self, name: str, meaning: str, *, unit: str, latex: str
    ) -> tuple[Symbol, Expr]:
        """The three parameters of a group's yearly cosine. Gives the mean, and the month's
        departure from it."""
        mean = self.parameter(name, Axis.GROUP, f"Mean {meaning}", unit=unit, latex=latex)
        amplitude = self.parameter(
            f"{name}_amplitude",
            Axis.GROUP,
            f"Half the yearly range of the {meaning}",
            unit=unit,
            latex=rf"\Delta {latex}",
        )
        phase = self.parameter(
            f"{name}_phase",
            Axis.GROUP,
            f"Time of the highest {meaning}",
            unit="degrees",
            latex=rf"\kappa_{latex}",
        )
        return mean, amplitude * season(phase)

    def state(
        self,
        name: str,
        meaning: str,
        *,
        unit: str,
        latex: str | None = None,
        axis: Axis = Axis.GROUP,
    ) -> Symbol:
        return self._declare(Quantity(name, axis, Role.STATE, meaning, unit, latex))

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """A stage of the month, or `SETUP`, `OPENING` or `CLOSING`. Each becomes one kernel."""
        self._steps = self._stages.setdefault(name, [])
        yield
        self._steps = []

    def repeat(self, times: Symbol) -> AbstractContextManager[None]:
        return self._section("repeat", times.name)

    def when(self, switch: Symbol) -> AbstractContextManager[None]:
        """Steps that are skipped, loops and all, unless a switch of the area is on."""
        return self._section("when", switch.name)

    def routine(self, name: str) -> AbstractContextManager[None]:
        """Steps that are taken here, and again at each `call`. They are a kernel of their own."""
        return self._section("call", name)

    def call(self, routine: str) -> None:
        self._steps.append(self._routines[routine])

    @contextmanager
    def _section(self, how: Literal["repeat", "when", "call"], control: str) -> Iterator[None]:
        outer, self._steps = self._steps, []
        yield
        section = Section(how, control, tuple(self._steps))
        self._steps = outer
        outer.append(section)
        if how == "call":
            self._routines[control] = section

    def define(
        self,
        name: str,
        expression: Expr,
        meaning: str,
        *,
        unit: str,
        source: str,
        latex: str | None = None,
        axis: Axis | None = None,
    ) -> Symbol:
        """A new quantity and its formula. The axis follows from the expression unless given."""
        expression = sympy.sympify(expression, strict=True)
        axis = axis or axis_of(expression, self._quantities)
        target = self._declare(Quantity(name, axis, Role.COMPUTED, meaning, unit, latex))
        self.update(target, name, expression, meaning, source=source)
        return target

    def update(
        self, target: Symbol, name: str, expression: Expr, meaning: str, *, source: str
    ) -> None:
        """A formula that gives an existing quantity a new value."""
        if name in self._formulas:
            raise FormulaError(f"two formulas are named {name}")
        expression = sympy.sympify(expression, strict=True)
        self._formulas[name] = Formula(name, target.name, expression, meaning, source)
        self.again(name)

    def again(self, *names: str) -> None:
        """Compute earlier formulas once more, at this point."""
        self._steps.extend(self._formulas[name] for name in names)

    def quantity(self, of: Symbol) -> Quantity:
        return self._quantities[of.name]

    def between(self, first: str, last: str) -> list[str]:
        """The names of two formulas and of all that were written between them."""
        names = list(self._formulas)
        return names[names.index(first) : names.index(last) + 1]

    def borrow(self, system: System, name: str, *, source: str) -> Symbol:
        """Take a formula from another system, with any of its quantities not yet declared."""
        formula = self._formulas[name] = replace(system.formulas[name], source=source)
        for needed in [*sorted(formula.reads - {month.name}), formula.target]:
            self._quantities.setdefault(needed, system.quantities[needed])
        self.again(name)
        return symbol(formula.target)

    def output(
        self,
        name: str,
        quantity: Symbol,
        annual: Literal["sum", "mean", "last"],
        meaning: str,
        *,
        unit: str,
        headline: bool = False,
    ) -> None:
        self._outputs.append(Output(name, quantity.name, annual, meaning, unit, headline))

    def watch(self, *quantities: Symbol) -> None:
        """Keep some quantities where a caller can read them, though nothing else needs them."""
        self._watched.update(each.name for each in quantities)

    def finish(
        self, *, flavours: tuple[str, ...] = ("step", "tangent"), tabulates_seasons: bool = True
    ) -> System:
        monthly = [name for name in self._stages if name not in (SETUP, OPENING, CLOSING)]
        order = [*([SETUP] if SETUP in self._stages else []), OPENING, *monthly, CLOSING]
        system = System(
            name=self._name,
            title=self._title,
            quantities=dict(self._quantities),
            stages={name: tuple(self._stages.get(name, ())) for name in order},
            outputs=tuple(self._outputs),
            months=self._months,
            flavours=flavours,
            watched=frozenset(self._watched),
            tabulates_seasons=tabulates_seasons,
        )
        check_system(system)
        return system

    def _declare(self, quantity: Quantity) -> Symbol:
        if quantity.name in self._quantities:
            raise FormulaError(f"two quantities are named {quantity.name}")
        self._quantities[quantity.name] = quantity
        return symbol(quantity.name)
