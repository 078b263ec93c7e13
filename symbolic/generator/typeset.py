"""Print formulas for people: as plain text in the field's words, or as LaTeX in symbols."""

import re

from sympy import Expr, Symbol
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from skebub.symbolic.axes import ENDS, SUMS
from skebub.symbolic.derivatives import Operand
from skebub.symbolic.generator.printer import KernelPrinter, unwrapped
from skebub.symbolic.language import System, month

_END_INDEX = {name: rf"\mathrm{{{name}}}" for name in ENDS} | {"predator": "i", "prey": "j"}


class _Text(KernelPrinter):
    extremes = ("min", "max")

    def __init__(self) -> None:
        super().__init__(self._name)

    @staticmethod
    def _name(symbol: Symbol) -> str:
        operand = Operand.of(symbol)
        return f"{operand.end}({operand.quantity})" if operand.end else operand.quantity

    def _print_Float(self, number: Expr) -> str:
        return StrPrinter({"full_prec": False}).doprint(number)


class _Latex(LatexPrinter):
    def __init__(self, system: System) -> None:
        super().__init__({"ln_notation": True, "mul_symbol": r"\,"})
        self._system = system

    def _print_Symbol(self, symbol: Symbol, style: str = "plain") -> str:
        operand = Operand.of(symbol)
        if operand.quantity == month.name:
            return "k"
        quantity = self._system.quantities[operand.quantity]
        letter = quantity.latex or rf"\mathrm{{{escape_latex(quantity.name)}}}"
        return f"{{{letter}}}_{{{_END_INDEX[operand.end]}}}" if operand.end else f"{{{letter}}}"

    def _print_Function(self, call: Expr, exp: str | None = None) -> str:
        name = call.func.__name__
        if name in _END_INDEX:
            text = f"{self._print(call.args[0])}_{{{_END_INDEX[name]}}}"
            return f"{{{text}}}^{{{exp}}}" if exp else text
        if name in SUMS:
            rows = name.removeprefix("sum_over_")
            index = {"prey": "j", "predators": "i"}.get(rows, rf"\mathrm{{{rows}}}")
            return rf"\sum_{{{index}}} {self.parenthesize(call.args[0], PRECEDENCE['Add'])}"
        return super()._print_Function(call, exp)


def text(expression: Expr) -> str:
    return unwrapped(_Text().doprint(expression))


def latex(expression: Expr, system: System) -> str:
    """On a link, i is the predator and j the prey; k is the month."""
    return _Latex(system).doprint(expression)


def escape_latex(words: str) -> str:
    special = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    special |= {"−": "$-$", "°": r"$^\circ$", "²": "$^2$", "×": r"$\times$", "·": r"$\cdot$"}
    pattern = "[" + re.escape("".join(special) + "#$%&_{}") + "]"
    return re.sub(pattern, lambda found: special.get(found[0], "\\" + found[0]), words)
