"""Find the mistakes in a system of formulas before any code is printed."""

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr, Symbol

from skebub.symbolic.axes import End, Sum, ends_among
from skebub.symbolic.language import (
    Axis,
    Formula,
    FormulaError,
    Quantity,
    Role,
    System,
    flatten,
    month,
    named,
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


def check_system(system: System) -> None:
    """Raise `FormulaError` unless every formula is printable and reads only what is known."""
    known = {month.name, *system.quantities} - named(system.quantities, Role.COMPUTED)
    for steps in system.stages.values():
        for formula in flatten(steps):
            try:
                _check_formula(formula, system, known)
            except FormulaError as error:
                raise FormulaError(f"formula {formula.name}: {error}") from None
            known.add(formula.target)


def axis_of(expression: Expr, quantities: Mapping[str, Quantity]) -> Axis:
    """What an expression has one value for."""
    if isinstance(expression, Sum):
        return expression.end.path[1]
    axes = {end.path[0] for end in expression.atoms(End)} or {
        quantities[each.name].axis for each in expression.free_symbols - {month}
    }
    return max(axes, key=list(Axis).index, default=Axis.AREA)


def _check_formula(formula: Formula, system: System, known: set[str]) -> None:
    quantities, body = system.quantities, formula.body
    for node in sympy.preorder_traversal(body):
        _check_node(node)
    for each in sorted(body.free_symbols, key=str):
        if each != symbol(each.name) or not (each.name in quantities or each == month):
            raise FormulaError(f"{each.name!r} is not one of the model's symbols")
        if each.name not in known:
            raise FormulaError(f"{each.name} is not computed until later in the month")
    axis = quantities[formula.target].axis
    if axis_of(formula.expression, quantities) not in (axis, Axis.AREA):
        raise FormulaError(f"it must give one value for each {axis}")
    _check_rows(body, formula.rows(quantities), system)
    if formula.adds_elsewhere and formula.target in formula.reads:
        raise FormulaError("this sum cannot read its own result")


def _check_node(node: Basic) -> None:
    if isinstance(node, Sum):
        raise FormulaError("a sum must be the whole formula")
    if not isinstance(node, (*FUNCTIONS, End, *_STRUCTURE)):
        allowed = ", ".join(function.__name__ for function in FUNCTIONS)
        raise FormulaError(f"cannot use {node}; use finite numbers, arithmetic, sqrt, {allowed}")
    if isinstance(node, sympy.Piecewise) and node.args[-1].cond is not sympy.true:
        raise FormulaError("a Piecewise must end with a case for True")


def _check_rows(body: Expr, rows: Axis, system: System) -> None:
    """All that is read must be of these rows, of the area, or at one of these rows' ends."""
    usable = [end for end in ends_among(system.axes) if end.path[0] is rows]
    ends = body.atoms(End)
    for end in ends:
        held, axis = end.args[0], end.path[1]
        if end.func not in usable:
            raise FormulaError(f"{end.func} has no meaning in a formula for each {rows}")
        if not held.is_Symbol or held == month or system.quantities[held.name].axis is not axis:
            raise FormulaError(f"{end} must hold the symbol of one {axis} quantity")
    placeholders = {end: sympy.Dummy(real=True) for end in ends}
    for each in body.xreplace(placeholders).free_symbols - {month, *placeholders.values()}:
        if (axis := system.quantities[each.name].axis) not in (rows, Axis.AREA):
            ways = " or ".join(f"{end}({each})" for end in usable if end.path[1] is axis)
            raise FormulaError(
                f"on a {rows}, write {ways}" if ways else f"{each} has a value for each {axis}"
            )
