"""Print one loop of a schedule: its values and, by the chain rule, its tangents."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum

import sympy
from sympy import Expr

from skebub.symbolic.axes import ENDS
from skebub.symbolic.derivatives import Operand, partials, summand
from skebub.symbolic.flavours import Flavour
from skebub.symbolic.generator.printer import KernelPrinter, unwrapped
from skebub.symbolic.generator.schedule import Loop, Schedule
from skebub.symbolic.language import Axis, Formula, Role, month, where


class Store(StrEnum):
    """A set of records that kernels work on. The value prefixes its names in the code."""

    VALUES = ""
    LANES = "lane_"
    TANGENTS = "d_"

    def record(self, source: str, flavour: Flavour) -> str:
        """Code for one of its records. With lanes, each field of that is a pack."""
        packed = flavour.lanes and self is not Store.VALUES
        return f"packed({self}{source})" if packed else f"{self}{source}"


def stores(flavour: Flavour) -> list[Store]:
    wanted = {
        Store.VALUES: True,
        Store.LANES: flavour.value_lanes,
        Store.TANGENTS: flavour.tangents,
    }
    return [store for store in Store if wanted[store]]


def indent(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


class LoopPrinter:
    """Prints what a loop does for the area, for row `i`, or for the links to group `i`'s prey."""

    def __init__(self, loop: Loop, schedule: Schedule, flavour: Flavour) -> None:
        self._loop, self._schedule, self._flavour = loop, schedule, flavour
        self._statements: list[str] = []
        self._records: set[tuple[Store, str]] = set()
        self._running_sums: list[tuple[Store, str]] = []
        self._predator_reads: dict[str, str] = {}
        self._slopes: Counter[str] = Counter()
        self._printer = KernelPrinter(
            locate=lambda each: self._value(Operand.of(each)),
            is_pack=lambda each: self._store(Operand.of(each).quantity) is Store.LANES,
        )

    def lines(self) -> list[str]:
        for formula in self._loop.formulas:
            self._print_formula(formula)
        if self._loop.axis is Axis.AREA:
            return self._statements
        if self._loop.axis is Axis.LINK:
            return self._over_links()
        return self._in_row("i")

    def _print_formula(self, formula: Formula) -> None:
        store = self._store(formula.target)
        if formula.meaning:
            self._statements.append(f"# {formula.meaning}")
        # The tangent comes first: it needs the operands as they are before the formula writes.
        if self._flavour.tangents and formula.target in self._schedule.varying:
            terms = [
                self._chain(formula, operand, slope)
                for operand, slope in partials(formula, self._schedule.varying).items()
            ]
            self._assign(formula, Store.TANGENTS, " + ".join(terms) or "0.0")
        self._assign(formula, store, self._code(summand(formula)))

    def _chain(self, formula: Formula, operand: Operand, slope: Expr) -> str:
        """One term of the chain rule. The slope is named, so lanes can share it."""
        tangent = self._read(operand, Store.TANGENTS)
        if slope.is_Number:
            return tangent if slope == 1 else f"({self._code(slope)})*{tangent}"
        name = f"d{formula.name}_d{operand.label}"
        self._slopes[name] += 1
        if self._slopes[name] > 1:
            name += f"_{self._slopes[name]}"
        self._statements.append(f"{name} = {self._code(slope)}")
        return f"{name}*{tangent}"

    def _assign(self, formula: Formula, store: Store, code: str) -> None:
        if not formula.is_sum:
            self._statements.append(f"{self._place(Operand(formula.target), store)} = {code}")
            return
        if not formula.adds_elsewhere:
            # A local total stays in a register; one in memory would stall on each link.
            self._running_sums.append((store, formula.target))
            self._statements.append(f"{store}{formula.target} += {code}")
            return
        total = self._place(Operand(formula.target, formula.expression.end.__name__), store)
        self._statements.append(f"{total} += {code}")

    def _code(self, expression: Expr) -> str:
        if expression.is_Integer:
            return repr(float(expression))
        guarded = expression.replace(lambda each: each.is_Mul, self._unless_switched_off)
        return unwrapped(self._printer.doprint(guarded))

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

    def _store(self, quantity: str) -> Store:
        in_lanes = self._flavour.value_lanes and quantity in self._schedule.varying
        return Store.LANES if in_lanes else Store.VALUES

    def _value(self, operand: Operand) -> str:
        if operand.quantity == month.name:
            return month.name
        return self._read(operand, self._store(operand.quantity))

    def _read(self, operand: Operand, store: Store) -> str:
        if operand.end == "predator":
            # Read once, ahead of the links: the compiler cannot tell that they leave it alone.
            self._predator_reads[f"{store}{operand.label}"] = self._place(operand, store)
            return f"{store}{operand.label}"
        return self._place(operand, store)

    def _place(self, operand: Operand, store: Store) -> str:
        quantity = self._schedule.quantities[operand.quantity]
        if store is not Store.VALUES and quantity.name in self._schedule.passing:
            return f"{store}{quantity.name}"
        record = operand.end or quantity.axis.value
        self._records.add((store, record))
        return f"{store}{record}.{quantity.name}" + "[month - 1]" * quantity.seasonal

    def _over_links(self) -> list[str]:
        totals = {
            f"{store}{name}": self._place(Operand(name, "predator"), store)
            for store, name in self._running_sums
        }
        self._records.add((Store.VALUES, "predator"))
        return [
            *self._fetch("predator", "groups[i]"),
            *(f"{name} = {place}" for name, place in self._predator_reads.items()),
            *(f"{name} = 0.0" for name in totals),
            "for j in range(predator.first_link, predator.end_link):",
            *indent(self._in_row("j")),
            *(f"{place} = {name}" for name, place in totals.items()),
        ]

    def _in_row(self, index: str) -> list[str]:
        axis = self._loop.axis
        lines = self._fetch(axis, row := f"{axis}s[{index}]")
        for name, end in ENDS.items():
            if end.path[0] is axis and name != "predator":
                lines += self._fetch(name, f"{end.path[1]}s[{row}.{name}]")
        return lines + self._statements

    def _fetch(self, record: str, source: str) -> list[str]:
        return [
            f"{store}{record} = {store.record(source, self._flavour)}"
            for store in Store
            if (store, record) in self._records
        ]
