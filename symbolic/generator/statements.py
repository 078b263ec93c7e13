"""Print one loop of a schedule: its values and, by the chain rule, its tangents."""

from collections.abc import Iterable

import sympy
from sympy import Expr, Symbol

from skebub.symbolic import machine
from skebub.symbolic.axes import ENDS
from skebub.symbolic.derivatives import Operand, partials, summand
from skebub.symbolic.flavours import Flavour
from skebub.symbolic.generator.printer import KernelPrinter, SlopePrinter, is_costly, unwrapped
from skebub.symbolic.generator.schedule import Loop, Schedule
from skebub.symbolic.generator.stores import Store
from skebub.symbolic.language import Axis, Formula, Role, month, where

_TAKEN = {*machine.__all__, *ENDS, *Axis, *(f"{axis}s" for axis in Axis), "i", "j", "pi"}
_TAKEN |= {"abs", "int", "len", "range", *(store.name.lower() for store in Store)}


def indent(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


def stride(loop: Loop, flavour: Flavour) -> str:
    """The name of the number of rows that a loop takes at once, unless it takes one."""
    recurs = any(each.target in each.reads_elsewhere for each in loop.formulas)
    if not flavour.row_lanes or loop.axis is Axis.AREA or recurs:
        return ""
    return "BUNDLE" if loop.axis is Axis.LINK else "ROWS"


class LoopPrinter:
    """Prints what a loop does for the area, for row `i`, or for the links to group `i`'s prey."""

    def __init__(self, loop: Loop, schedule: Schedule, flavour: Flavour) -> None:
        self._loop, self._schedule, self._flavour = loop, schedule, flavour
        self._stride = stride(loop, flavour)
        self._records: set[tuple[Store, str]] = set()
        self._running_sums: dict[tuple[Store, str], None] = {}
        self._predator_reads: dict[str, str] = {}
        self._printer, self._slope_printer = (
            kind(lambda each: self._value(Operand.of(each)), self._is_pack)
            for kind in (KernelPrinter, SlopePrinter)
        )

    def lines(self) -> list[str]:
        statements = [line for each in self._loop.formulas for line in self._formula(each)]
        if self._loop.axis is Axis.AREA:
            return statements
        if self._loop.axis is Axis.LINK:
            return self._over_links(statements)
        return self._in_row("i") + statements

    def _formula(self, formula: Formula) -> list[str]:
        comment = [f"# {formula.meaning}"] if formula.meaning else []
        if self._flavour.tangents and formula.target in self._schedule.varying:
            return comment + self._by_case(formula, summand(formula))
        return [*comment, self._set_value(formula, summand(formula))]

    def _by_case(self, formula: Formula, body: Expr) -> list[str]:
        """A case that no lane takes is not worth its slopes."""
        if isinstance(body, sympy.Piecewise):
            (then, condition), *rest = body.args
            test = self._printer.doprint(condition)
            if not any(map(self._is_pack, condition.free_symbols)):
                first = self._by_case(formula, then)
            elif is_costly(then):
                test, first = f"any_lane({test})", self._with_tangent(formula, body)
            else:
                return self._with_tangent(formula, body)
            second = self._by_case(formula, sympy.Piecewise(*rest))
            return [f"if {test}:", *indent(first), "else:", *indent(second)]
        return self._with_tangent(formula, body)

    def _with_tangent(self, formula: Formula, body: Expr) -> list[str]:
        """The tangent comes first: it needs the operands as they are before the formula writes."""
        slopes = partials(body, self._schedule.varying)
        resting = {}
        if not self._flavour.cells:
            constants = self._schedule.link_constants
            resting = {each: slopes.pop(each) for each in [*slopes] if each.quantity in constants}
        lines = self._chained(formula, slopes, "=")
        if resting:
            self._records.add((Store.VALUES, "link"))
            lines += ["if link.moving:", *indent(self._chained(formula, resting, "+="))]
        return [*lines, self._set_value(formula, body)]

    def _chained(self, formula: Formula, slopes: dict[Operand, Expr], sign: str) -> list[str]:
        """The chain rule. Each slope is named, so lanes can share it."""
        lines, terms = [], []
        for operand, slope in slopes.items():
            tangent = self._read(operand, Store.TANGENTS)
            if slope.is_Number:
                terms.append(tangent if slope == 1 else f"({self._code(slope)})*{tangent}")
                continue
            name = f"d{formula.name}_d{operand.label}"
            lines.append(f"{name} = {self._code(_shortened(slope), self._slope_printer)}")
            terms.append(f"{name}*{tangent}")
        if terms or not formula.is_sum:
            lines.append(self._set(formula, Store.TANGENTS, " + ".join(terms) or "0.0", sign))
        return lines

    def _set_value(self, formula: Formula, body: Expr) -> str:
        return self._set(formula, self._store(formula.target), self._code(body))

    def _set(self, formula: Formula, store: Store, code: str, sign: str = "=") -> str:
        if not formula.is_sum:
            return f"{self._place(Operand(formula.target), store)} {sign} {code}"
        if self._stride:
            self._records.add((Store.VALUES, self._loop.axis))
            code = f"masked({code}, {self._loop.axis}.present)"
        if not formula.adds_elsewhere:
            # A local total stays in a register; one in memory would stall on each link.
            self._running_sums[store, formula.target] = None
            return f"{_local(store, formula.target)} += {code}"
        total = self._place(Operand(formula.target, formula.expression.end.__name__), store)
        is_bundle = self._stride and self._loop.axis is Axis.LINK
        return f"{total} += {f'across({code})' if is_bundle else code}"

    def _code(self, expression: Expr, printer: KernelPrinter | None = None) -> str:
        if expression.is_Integer:
            return repr(float(expression))
        if expression.has(sympy.log):
            expression = expression.replace(lambda each: each.is_Mul, self._unless_switched_off)
        return unwrapped((printer or self._printer).doprint(expression))

    def _unless_switched_off(self, product: Expr) -> Expr:
        """A logarithm is the dearest function, and is not taken for a term whose weight is 0."""
        weight = sympy.Mul(*(each for each in product.args if self._is_parameter(each)))
        if weight == 1 or not any(isinstance(each, sympy.log) for each in product.args):
            return product
        return where(sympy.Ne(weight, 0, evaluate=False), product, 0)

    def _is_parameter(self, factor: Expr) -> bool:
        if not factor.is_Symbol or factor == month:
            return False
        role = self._schedule.quantities[Operand.of(factor).quantity].role
        return role in (Role.PARAMETER, Role.SETTING)

    def _is_pack(self, flat: Symbol) -> bool:
        operand = Operand.of(flat)
        if not self._stride or flat == month:
            return self._store(operand.quantity) is Store.LANES
        is_shared = self._schedule.quantities[operand.quantity].axis is Axis.AREA
        return not is_shared and operand.end != "prey"

    def _store(self, quantity: str) -> Store:
        in_lanes = self._flavour.value_lanes and quantity in self._schedule.varying
        return Store.LANES if in_lanes else Store.VALUES

    def _value(self, operand: Operand) -> str:
        if operand.quantity == month.name:
            return month.name
        return self._read(operand, self._store(operand.quantity))

    def _read(self, operand: Operand, store: Store) -> str:
        if operand.end == "predator":
            self._predator_reads[f"{store}{operand.label}"] = self._place(operand, store)
            return f"{store}{operand.label}"
        return self._place(operand, store)

    def _place(self, operand: Operand, store: Store) -> str:
        quantity = self._schedule.quantities[operand.quantity]
        is_plain = store is Store.VALUES and not self._flavour.row_lanes
        if quantity.name in self._schedule.passing and not is_plain:
            return _local(store, quantity.name)
        record = operand.end or quantity.axis.value
        self._records.add((store, record))
        return f"{store}{record}.{quantity.name}" + "[month - 1]" * quantity.seasonal

    def _over_links(self, statements: list[str]) -> list[str]:
        starts, ends = [], []
        for store, name in self._running_sums:
            lanes = self._stride or ("" if store is Store.VALUES else "LANES")
            starts.append(f"{_local(store, name)} = {f'pack(0.0, {lanes})' if lanes else '0.0'}")
            ends.append(f"{self._place(Operand(name, 'predator'), store)} = {_local(store, name)}")
        step = f", {self._stride}" if self._stride else ""
        return [
            *self._fetch("predator", f"groups[{self._rows('i')}]"),
            *(f"{name} = {place}" for name, place in self._predator_reads.items()),
            *starts,
            f"for j in range(groups[i].first_link, groups[i].end_link{step}):",
            *indent(self._in_row("j") + statements),
            *ends,
        ]

    def _rows(self, index: str) -> str:
        return f"{index}:{index} + {self._stride}" if self._stride else index

    def _in_row(self, index: str) -> list[str]:
        axis = self._loop.axis
        lines = self._fetch(axis, rows := f"{axis}s[{self._rows(index)}]")
        for name, end in ENDS.items():
            if end.path[0] is axis and name != "predator":
                pointing = f"links[{index}]" if name == "prey" else rows
                lines += self._fetch(name, f"{end.path[1]}s[{pointing}.{name}]")
        return lines

    def _fetch(self, record: str, source: str) -> list[str]:
        return [f"{s}{record} = {s}{source}" for s in Store if (s, record) in self._records]


def _local(store: Store, quantity: str) -> str:
    return f"{store}{quantity}{'_' * (quantity in _TAKEN)}"


def _shortened(slope: Expr) -> Expr:
    """The product rule leaves a ratio's slope as terms that largely cancel."""
    if not (slope.is_Add and slope.is_rational_function() and not slope.has(sympy.Piecewise)):
        return slope
    return min(slope, sympy.factor(slope), key=sympy.count_ops)
