"""Reach a model's formulas. sympy is imported only when one of these is called."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from skebub.base.errors import InputError, require_known

if TYPE_CHECKING:
    from skebub.symbolic.language import System

Replacements = tuple[tuple[str, Any], ...]
"""Pairs of a formula's name and the sympy expression that a user gave for it."""


def system_of(name: str, replacements: Replacements = ()) -> System:
    """A system of formulas, with the replacements made and checked."""
    import sympy

    from skebub.symbolic.checks import check_system
    from skebub.symbolic.language import FormulaError
    from skebub.symbolic.models import load_system

    system = load_system(name)
    for formula_name, given in replacements:
        require_known(formula_name, system.formulas, "formula")
        # Text is refused because sympy would evaluate it as Python.
        if isinstance(given, bool) or not isinstance(given, sympy.Expr | int | float):
            raise InputError(
                f"formula {formula_name}: give a sympy expression made from model.symbols(), "
                f"not {type(given).__name__}"
            )
        formula = replace(
            system.formulas[formula_name],
            expression=sympy.sympify(given, strict=True),
            source="replaced by the user",
        )
        system = system.with_formula(formula)
    try:
        check_system(system)
    except FormulaError as error:
        raise InputError(str(error)) from None
    return system


class Symbols:
    """A system's quantities as sympy symbols, and its ends and sums, by attribute."""

    def __init__(self, system: System) -> None:
        from skebub.symbolic import axes, language

        vars(self).update({name: language.symbol(name) for name in system.quantities})
        ends = axes.ends_among(system.axes)
        sums = [each for each in axes.SUMS.values() if each.end in ends]
        vars(self).update({each.__name__: each for each in ends + sums})
        self.month = language.month

    def __getattr__(self, name: str) -> Any:
        try:
            require_known(name, vars(self), "symbol")
        except InputError as error:
            raise AttributeError(str(error)) from None
