"""Print one sympy expression as Python that numba compiles."""

from collections.abc import Callable

import sympy
from sympy import Expr, Symbol
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter


class KernelPrinter(StrPrinter):
    """Prints each symbol as the place that `locate` gives for it."""

    def __init__(self, locate: Callable[[Symbol], str]) -> None:
        super().__init__()
        self._locate = locate

    def _call(self, function: str, *arguments: Expr) -> str:
        return f"{function}({', '.join(self._print(each) for each in arguments)})"

    def _print_Symbol(self, symbol: Symbol) -> str:
        return self._locate(symbol)

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    _print_NumberSymbol = _print_Exp1 = _print_GoldenRatio = _print_Float
    _print_EulerGamma = _print_Catalan = _print_TribonacciConstant = _print_Float

    def _print_Integer(self, number: Expr) -> str:
        return str(number.p) if abs(number.p) < 2**53 else self._print_Float(number)

    def _print_Rational(self, number: Expr) -> str:
        fits = max(abs(number.p), number.q) < 2**53
        return f"{number.p}/{number.q}" if fits else self._print_Float(number)

    def _print_Abs(self, expression: Expr) -> str:
        return self._call("abs", *expression.args)

    def _print_Min(self, expression: Expr) -> str:
        return self._call("min", *expression.args)

    def _print_Max(self, expression: Expr) -> str:
        return self._call("max", *expression.args)

    def _print_Heaviside(self, expression: Expr) -> str:
        return self._call("heaviside", expression.args[0])

    def _print_sign(self, expression: Expr) -> str:
        return f"(2*{self._call('heaviside', *expression.args)} - 1)"

    def _print_Piecewise(self, expression: sympy.Piecewise) -> str:
        *cases, (otherwise, _) = expression.args
        text = "".join(
            f"{self._print(value)} if {self._print(when)} else " for value, when in cases
        )
        return f"({text}{self._print(otherwise)})"

    def _print_Relational(self, relation: Expr) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, condition: Expr) -> str:
        return self._connect(" and ", condition)

    def _print_Or(self, condition: Expr) -> str:
        return self._connect(" or ", condition)

    def _print_Not(self, condition: Expr) -> str:
        return f"not ({self._print(condition.args[0])})"

    def _connect(self, word: str, condition: Expr) -> str:
        parts = (self.parenthesize(each, PRECEDENCE["And"]) for each in condition.args)
        return word.join(sorted(parts))


def unwrapped(code: str) -> str:
    """Code without a pair of brackets around the whole of it."""
    depth = 0
    for character in code[:-1]:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return code
    return code[1:-1] if code.startswith("(") else code
