"""Find the mistakes in a system of formulas before any code is printed."""

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr, Symbol

from skebub.symbolic.language import (
    ENDS,
    SUMS,
    Axis,
    Formula,
    FormulaError,
    Quantity,
    Role,
    System,
    flatten,
    month,
    symbol,
)

FUNCTIONS = (
    sympy.exp,
    sympy.log,
    sympy.sin,
    sympy.cos,
    sympy.tanh,
    sympy.Abs,
    sympy.Min,
    sympy.Max,
    sympy.Piecewise,
)
_STRUCTURE = (
    sympy.Add,
    sympy.Mul,
    sympy.Pow,
    sympy.Rel,
    sympy.And,
    sympy.Or,
    sympy.Not,
    sympy.NumberSymbol,
    sympy.Rational,
    sympy.Float,
    sympy.logic.boolalg.BooleanAtom,
    sympy.functions.elementary.piecewise.ExprCondPair,
    Symbol,
)
_WIDTH = {Axis.AREA: 0, Axis.GROUP: 1, Axis.LINK: 2}


def check_system(system: System) -> None:
    """Raise `FormulaError` unless every formula is printable and reads only what is known."""
    known = {name for name, each in system.quantities.items() if each.role is not Role.COMPUTED}
    known.add(month.name)
    for steps in system.stages.values():
        for formula in flatten(steps):
            try:
                _check_formula(formula, system.quantities, known)
            except FormulaError as error:
                raise FormulaError(f"formula {formula.name}: {error}") from None
            known.add(formula.target)


def axis_of(expression: Expr, quantities: Mapping[str, Quantity]) -> Axis:
    """What an expression has one value for."""
    if isinstance(expression, SUMS):
        return Axis.GROUP
    if expression.has(*ENDS):
        return Axis.LINK
    return max(_axes(expression, quantities), key=_WIDTH.__getitem__, default=Axis.AREA)


def _axes(expression: Expr, quantities: Mapping[str, Quantity]) -> set[Axis]:
    return {quantities[each.name].axis for each in expression.free_symbols - {month}}


def _check_formula(formula: Formula, quantities: Mapping[str, Quantity], known: set[str]) -> None:
    body = formula.expression.args[0] if formula.is_sum else formula.expression
    for node in sympy.preorder_traversal(body):
        _check_node(node)
    for each in sorted(body.free_symbols, key=str):
        if each != symbol(each.name) or not (each.name in quantities or each == month):
            raise FormulaError(f"{each.name!r} is not one of the model's symbols")
        if each.name not in known:
            raise FormulaError(f"{each.name} is not computed until later in the month")
    axis = quantities[formula.target].axis
    if _WIDTH[axis_of(formula.expression, quantities)] > _WIDTH[axis] or (
        formula.is_sum and axis is not Axis.GROUP
    ):
        raise FormulaError(f"it must give one value for each {axis}")
    if formula.is_sum or axis is Axis.LINK:
        _check_ends(body, quantities)


def _check_node(node: Basic) -> None:
    if isinstance(node, SUMS):
        raise FormulaError("a sum over links must be the whole formula")
    if not isinstance(node, FUNCTIONS + ENDS + _STRUCTURE):
        allowed = ", ".join(function.__name__ for function in FUNCTIONS)
        raise FormulaError(f"cannot use {node}; use finite numbers, arithmetic, sqrt, {allowed}")
    if isinstance(node, sympy.Piecewise) and node.args[-1].cond is not sympy.true:
        raise FormulaError("a Piecewise must end with a case for True")


def _check_ends(body: Expr, quantities: Mapping[str, Quantity]) -> None:
    ends = body.atoms(*ENDS)
    for end in ends:
        if not isinstance(end.args[0], Symbol) or _axes(end, quantities) != {Axis.GROUP}:
            raise FormulaError(f"{end} must hold the symbol of one group quantity")
    placeholders = {end: sympy.Dummy(real=True) for end in ends}
    for each in body.xreplace(placeholders).free_symbols - {month, *placeholders.values()}:
        if quantities[each.name].axis is Axis.GROUP:
            raise FormulaError(f"on a link, write prey({each}) or predator({each})")
